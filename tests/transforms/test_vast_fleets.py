"""What saves memory on a vast fleet, forced on a small one."""

import pytest
from polars.testing import assert_frame_equal

from engine import sharing
from tests.projects import result
from tests.years import plan
from transforms.results import cost
from transforms.results import solved as solved_module


def test_costs_that_are_summed_as_they_come_are_the_same(tmp_path, monkeypatch):
    found = plan(tmp_path, (10, "", ""), (5, "2027-01-01", ""), (5, "2028-01-01", ""))
    at_once = result(found, "costs")
    monkeypatch.setattr(cost, "_ROWS_BEFORE_SUMMING", 0)
    assert_frame_equal(result(found, "costs"), at_once)


def test_a_vast_fleets_saving_is_judged_on_one_stretch_and_comes_near(tmp_path, monkeypatch):
    found = plan(tmp_path, (10, "", ""), (1, "2027-01-01", ""), (1, "2028-01-01", ""))
    whole = result(found, "reliability_savings")["saving"].item()
    monkeypatch.setattr(solved_module, "_MOST_POINTS_TWICE", 0)
    rough = result(found, "reliability_savings")["saving"].item()
    assert rough != whole
    assert rough == pytest.approx(whole, rel=0.15)


def test_stretches_that_share_their_arrays_cost_the_same(tmp_path, monkeypatch):
    rows = (10, "", ""), (5, "2027-01-01", "")
    apart = plan(tmp_path, *rows)
    monkeypatch.setattr(sharing, "_WORTH_SHARING", 0)
    first, second = (shared := plan(tmp_path, *rows)).outcome.life.stages
    assert first.plan.demand.points.item is second.plan.demand.points.item
    assert (shared.cost, shared.availability) == (apart.cost, apart.availability)
