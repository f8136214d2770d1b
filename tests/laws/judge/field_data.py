"""What a failure log says of each item's rate (reliability.md, "The correction")."""

import copy
from collections import Counter

from tests.laws.fleets.fleet import CHANGED, DAY_BEFORE_CHANGE, HOURS, LOG_DAYS, LOG_END, LOG_START, days
from tests.laws.judge.figures import Figures
from tests.laws.judge.rates import Correction, Rates, units_within
from tests.laws.judge.walk import Walk

WHERE = {
    "none": (),
    "systems": ("system",),
    "base_shops": ("system", "base"),
    "all": ("system", "base", "depot"),
}
"""By coverage: where the removals that the log lists are made."""


def as_logged(fleet, corrections=None):
    """The past: the baseline's settings with no multipliers, and `auto` taken as the nearest level allowed."""
    past = fleet.copy().as_logged()
    past.set("multipliers", operating_hours=None, failure_rates=None)
    return Figures(past, corrections=corrections)


def eras(fleet):
    """Before the day of change and after: the first and last day, the fleet as it ran, and its months of planned use.

    The generator records use in proportion to today's plan. With none recorded, what was in service ran as planned.
    """
    usage, plan = fleet.tables["usage"], fleet.tables["deployments"]
    months = sum(row[HOURS.recorded] for row in usage) / sum(row["quantity"] * row[HOURS.planned] for row in plan)
    today = as_logged(fleet).rates
    in_use = {item for row in plan for item in units_within(fleet, row["system_id"])}
    for first, last in ((LOG_START, DAY_BEFORE_CHANGE), (CHANGED, LOG_END)):
        past = fleet.on(first)
        past.at_risk = {item: today.at_risk(item) for item in fleet.items}
        past.concentration = {
            item: today.concentration(item) for item in in_use if past.contents(item) == fleet.contents(item)
        }
        if usage:
            past.tables["deployments"] = plan
        whole_years = int(last[:4]) - int(first[:4]) + 1
        yield first, last, past, months * days(first, last) / LOG_DAYS if usage else 12 * whole_years


def corrections(fleet, coverage):
    """The generator states the prior weight."""
    if not fleet.tables["failures"]:
        return {}
    counts, expected = Counter(), Counter()
    for row in fleet.tables["failures"]:
        counts[row["item_id"]] += row["quantity"]
    for *_, past, months in eras(fleet):
        rates = as_logged(past).rates
        expected.update(
            {item: months * rates.predicted_removals(item, WHERE[reach]) for item, reach in coverage.items()}
        )
    weight = fleet.settings["reliability.prior_weight"]
    return with_repairs(
        fleet,
        {
            item: Correction((weight + counts[item]) / (weight + expected[item]) if expected[item] else 1, reach)
            for item, reach in coverage.items()
        },
    )


def at_true_rates(figures, factors):
    corrections = {
        item: each._replace(factor=each.factor * factors[item]) for item, each in figures.corrections.items()
    }
    world = copy.copy(figures)
    world.rates = Rates(as_logged(figures.fleet), with_repairs(figures.fleet, corrections))
    world.streams = figures.streams_at(factors)
    return world


def with_repairs(fleet, corrections):
    """Fill in each item's `repairs`. Parents are listed first, and are all that it depends on."""
    predicted = Walk(as_logged(fleet)).totals
    corrections = {item: corrections.get(item, Correction()) for item in fleet.items}
    for item in filter(fleet.contents, fleet.items):
        corrected = Walk(as_logged(fleet, corrections)).totals
        # One that was never repaired may be at another level, and would then be as often as it is removed.
        counts = [[("repairs", item)], [("taken out", item, place) for place in WHERE["all"]]]
        ratios = [
            sum(corrected[key] for key in keys) / before
            for keys in counts
            if (before := sum(predicted[key] for key in keys))
        ]
        corrections[item] = corrections[item]._replace(repairs=ratios[0] if ratios else corrections[item].factor)
    return corrections
