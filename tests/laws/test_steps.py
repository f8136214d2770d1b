"""How far a steady state errs just after a step, when the pipelines have yet to fill or empty."""

import statistics

import pytest

from tests.laws.fleets.fleet import Fleet
from tests.laws.judge.figures import HOURS_PER_YEAR, Figures
from tests.laws.judge.simulation import History
from tests.laws.product import Published

STOCK = {("UNIT", "BASE"): 6}


def rigs(hours, cycle_days):
    """20 systems, with so long an MTBF that 6 spares are as short whatever the turnaround."""
    fleet = Fleet(0)
    fleet.add("sites", site_id="BASE")
    fleet.add("systems", system_id="RIG")
    fleet.add(
        "items",
        item_id="UNIT",
        repair_level="base",
        repair_hours=1,
        mtbf_hours=cycle_days * 50,
        base_repair_days=cycle_days,
    )
    fleet.add("structure", parent_id="RIG", item_id="UNIT", quantity=1)
    fleet.add("deployments", site_id="BASE", system_id="RIG", quantity=20, operating_hours_per_month=hours)
    fleet.add("prices", item_id="UNIT", unit_price=1000)
    fleet.add("labour_rates", level="base", hourly_rate=50)
    fleet.add("stock", item_id="UNIT", site_id="BASE", quantity=STOCK["UNIT", "BASE"])
    fleet.set("spares", policy="current")
    fleet.set("maintenance", wearout_fraction=0, beyond_base_fraction=0, base_damage_factor=1)
    return fleet


def after_a_step(before, after, cycle_days, histories):
    """The steady down time at each pace, and the simulated one in the year after the step with its standard error."""
    fleets = [rigs(hours, cycle_days) for hours in (before, after)]
    old, new = map(Figures, fleets)
    history, downs = History(old, STOCK, 1), []
    for _ in range(histories):
        history.run_for(2 * 24 * cycle_days, old)
        downs.append(history.run_for(HOURS_PER_YEAR, new)["down", "BASE", "RIG"])
    steady = [1 - Published(each).summary()["availability"] for each in fleets]
    return *steady, statistics.fmean(downs), statistics.stdev(downs) / histories**0.5


@pytest.mark.parametrize(("before", "after"), [(300, 600), (600, 300)])
def test_the_year_after_a_step_errs_by_less_than_the_step_times_the_turnaround(before, after):
    old, new, simulated, error = after_a_step(before, after, 90, 700)
    lag = (simulated - new) / (old - new)
    assert 2 * error / abs(old - new) < lag < 90 / 365


if __name__ == "__main__":
    for days in (30, 90):
        for paces in ((300, 600), (600, 300)):
            print(
                days,
                paces,
                "steady before, steady after, simulated, error:",
                *(f"{each:.2%}" for each in after_a_step(*paces, days, 4000)),
            )
