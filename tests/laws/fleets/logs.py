"""Failure logs, whose counts come from the judge's own walk."""

from tests.laws.fleets.fleet import LOG_END, LOG_START, METERS
from tests.laws.judge.field_data import WHERE, as_logged, eras
from tests.laws.judge.rates import Correction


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
    add_log(fleet, truth, months=dice.choice([None, 24, 60, 150]))
    fleet.set(
        "reliability",
        prior_weight=dice.spread(0.5, 20),
        sub_items_recorded=dice.maybe(0.5, coverage != "systems"),
        depot_recorded=dice.maybe(0.4, coverage == "all"),
    )
    for item, row in fleet.items.items():
        if dice.chance(0.3):
            row["in_failure_log"] = item in truth


def add_usage(fleet, months):
    """It is all booked to one period, so that a long log is no more rows than a short one."""
    for row in fleet.tables["deployments"]:
        use = {
            meter.recorded: row["quantity"] * row[meter.planned] * months for meter in METERS if meter.planned in row
        }
        where = {column: row[column] for column in ("site_id", "system_id")}
        fleet.add("usage", **where, period_start=LOG_START, period_end=LOG_END, **use)


def add_log(fleet, truth, months):
    """What `months` of planned use remove, of the items in `truth` and as far back as their coverage reaches.

    With no `months`, no use is recorded.
    """
    if months:
        add_usage(fleet, months)
    for first, _, past, length in eras(fleet):
        rates = as_logged(past).rates
        for item, correction in truth.items():
            if count := round(correction.factor * length * rates.predicted_removals(item, WHERE[correction.coverage])):
                day = "2015-01-15" if first == LOG_START else "2024-12-15"
                fleet.add("failures", date=day, item_id=item, quantity=count)
    if len(fleet.by("failures", "date")) < 2:
        fleet.tables["failures"].clear()
        fleet.tables["usage"].clear()
