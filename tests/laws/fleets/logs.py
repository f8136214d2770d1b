"""Failure logs, whose counts come from the judge's own walk."""

from tests.laws.judge.field_data import WHERE, as_logged, logged_removals, with_repairs
from tests.laws.judge.rates import Correction
from tests.laws.judge.walk import Walk


def field_log(fleet, dice):
    """Some items fail more or less often than predicted, and the log leaves some out."""
    if dice.chance(0.55):
        return
    coverage = dice.choice(["systems", "base_shops", "all", "all"])
    truth = {
        item: Correction(dice.spread(0.5, 2) if dice.chance(0.6) else 1, coverage)
        for item in fleet.items
        if dice.chance(0.85)
    }
    add_log(fleet, truth, months=dice.choice([24, 60, 240]))
    fleet.set(
        "reliability",
        prior_weight=dice.spread(0.5, 20),
        sub_items_recorded=dice.maybe(0.5, coverage != "systems"),
    )
    for item, row in fleet.items.items():
        if dice.chance(0.3):
            row["in_failure_log"] = item in truth


def add_log(fleet, truth, months):
    """What `months` of planned hours remove, of the items in `truth` and as far back as their coverage reaches.

    The hours are all booked to one year, so that a long log is no more rows than a short one.
    """
    figures = as_logged(fleet, with_repairs(fleet, truth))
    for row in fleet.tables["deployments"]:
        fleet.add(
            "usage",
            site_id=row["site_id"],
            system_id=row["system_id"],
            period_start="2024-01-01",
            period_end="2024-12-31",
            operating_hours=round(row["quantity"] * row["operating_hours_per_month"] * months, 1),
        )
    walk = Walk(figures)
    for item, correction in truth.items():
        if count := round(logged_removals(walk, item, WHERE[correction.coverage], months)):
            fleet.add("failures", date="2024-06-15", item_id=item, quantity=count)
    if not fleet.tables["failures"]:
        fleet.tables["usage"].clear()
