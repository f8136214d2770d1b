"""Which fleets the laws are tried on, and what the judge is told of the product's answer."""

import os
from functools import cache

import pytest

from tests.laws.fleets.fleet import BASELINE
from tests.laws.fleets.generator import generate
from tests.laws.judge.field_data import corrections
from tests.laws.judge.figures import Figures
from tests.laws.judge.learned import jobs, with_learned_logistics
from tests.laws.product import Published


def on_fleets(count):
    """Try a law on that many seeds, or on those of FLEETCOST_LAW_FLEETS: a count such as 200, or a range such as 40-49."""
    first, dash, last = os.environ.get("FLEETCOST_LAW_FLEETS", str(count)).partition("-")
    return pytest.mark.parametrize("seed", range(int(first), int(last) + 1) if dash else range(int(first)))


@cache
def as_generated(seed):
    """The fleet and the product's tables, which several laws share. Copy the fleet before changing it."""
    fleet = generate(seed)
    return fleet, Published(fleet)


def figures_for(fleet, published, scenario=BASELINE):
    """The judge's own figures, given the product's choice of repair levels, its verdict on what a log covers, and its trust in the log."""
    learned = published.rows("learned_values")
    fleet = with_learned_logistics(Figures(fleet), learned)
    lumps = published.column("failure_rates", "variance_to_mean", "item_id")
    levels = published.column("repair_levels", "repair_level", "item_id", scenario)
    coverage = published.column("failure_rates", "coverage", "item_id") if fleet.tables["failures"] else {}
    return Figures(fleet, scenario, levels, corrections(fleet, coverage), jobs(fleet, learned), lumps)
