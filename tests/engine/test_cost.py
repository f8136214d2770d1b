import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.cost.charges import life_cycle_cost, lump, total
from engine.cost.discounting import Timing, year_edges
from engine.cost.elements import price
from engine.cost.per_removal import whole_material_costs
from engine.support_plan import plan_support
from tests.fleets import COSTED, NO_DAMAGE, fleet, parameters, random_fleet


def costs(built, given):
    ledger = price(plan_support(built, built.items.repair_level, given))
    return {element: total(charges, given.study) for element, charges in ledger.items()}


def test_a_year_of_even_spending_is_discounted_continuously():
    rate = math.log(1.05)
    expected = [0, (1 - 1 / 1.05) / rate, (1 / 1.05 - 1 / 1.05**2) / rate, (1 / 1.05**2 - 1 / 1.05**2.5) / rate]
    assert lump(Timing.YEARLY, 1).by_period(year_edges(2.5), 0.05) == pytest.approx(expected)


def test_a_life_under_a_year_has_no_recurring_training():
    assert lump(Timing.AFTER_FIRST_YEAR, 1).by_period(year_edges(0.5), 0).sum() == 0


def test_base_repairs_are_paid_at_the_rate_of_the_shop_that_makes_them():
    # One removal a month at each of two bases, 2 h a repair, for 120 months.
    built = fleet(
        [1 / 730], bases=2, items={"repair_hours": 2.0}, sites={"hourly_rate": [10.0, 100.0, 0.0], "hub": [0, 0, 2]}
    )
    plain = NO_DAMAGE | {
        "maintenance.wearout_fraction": 0,
        "maintenance.beyond_base_fraction": 0,
        "maintenance.base_time_factor": 1,
    }
    assert costs(built, parameters(plain))["off_equipment_repair"] == pytest.approx(120 * 2 * (10 + 100))
    hubs = parameters(plain, maintenance__posture="centralised")
    assert costs(built, hubs)["off_equipment_repair"] == pytest.approx(120 * 2 * (10 + 10))


@given(st.integers(0, 10_000), st.sampled_from(["local", "centralised"]))
def test_every_removal_is_repaired_or_scrapped(seed, posture):
    built = random_fleet(seed, sub_items=3)
    points = plan_support(built, built.items.repair_level, parameters(maintenance__posture=posture)).demand.points
    arising = np.bincount(points.item, points.removals_per_month)
    assert np.bincount(points.item, points.repairs_per_month + points.condemned_per_month) == pytest.approx(arising)


@given(st.integers(0, 10_000))
def test_discounting_never_raises_the_cost(seed):
    built = random_fleet(seed)
    plain, discounted = (parameters(COSTED, study__discount_rate=rate) for rate in (0, 0.07))
    ledger = price(plan_support(built, built.items.repair_level, plain))
    assert life_cycle_cost(ledger, discounted.study) < life_cycle_cost(ledger, plain.study)


def test_material_cost_rolls_up_through_sub_items_each_at_its_own_level():
    # 0 holds 1 (in 60% of repairs) and 2 (40%); 1 holds 3 (100%). 2 and 3 are thrown away, and 1 goes to the depot.
    built = fleet(
        [1 / 730, 0, 0, 0],
        items={
            "repair_level": [0, 1, 2, 2],
            "unit_price": [9000.0, 2000.0, 300.0, 50.0],
            "repair_hours": [1.0, 3.0, 0.0, 0.0],
            "weight_kg": [0.0, 2.0, 1.0, 0.0],
        },
        sites={"hourly_rate": [50.0, 80.0], "shipping_cost_per_kg": 5.0, "packed_weight_ratio": 1.0},
        sub_items=[(0, 1, 0.6), (0, 2, 0.4), (1, 3, 1.0)],
    )
    given = parameters(NO_DAMAGE, maintenance__wearout_fraction=0, maintenance__depot_time_factor=1)
    at_the_base = 0.6 * (3 * 80 + 2 * 2 * 5 + 50) + 0.4 * (300 + 5)
    # One in a hundred goes to the depot, where what comes out of it is shipped nowhere.
    per_repair = 0.99 * at_the_base + 0.01 * (0.6 * (3 * 80 + 50) + 0.4 * 300)
    demand = plan_support(built, built.items.repair_level, given).demand
    assert whole_material_costs(built, demand, given.maintenance) == pytest.approx([per_repair, 50, 0, 0])
    found = costs(built, given)
    assert found["replacements"] == pytest.approx(120 * per_repair)
    assert found["hardware"] == 9000
