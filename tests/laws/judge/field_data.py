"""What a failure log says of each item's rate (reliability.md, "The correction")."""

from collections import Counter

from tests.laws.judge.figures import HOURS_PER_MONTH, Figures
from tests.laws.judge.rates import Correction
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
    past = fleet.copy()
    past.set("multipliers", operating_hours=None, failure_rates=None)
    return Figures(past, corrections=corrections)


def logged_removals(walk, item, places, months):
    return sum(walk.totals["taken out", item, place] for place in places) * months * HOURS_PER_MONTH


def corrections(fleet, coverage):
    """The generator states the prior weight, and logs hours in proportion to the planned ones."""
    if not fleet.tables["failures"]:
        return {}
    planned = sum(row["quantity"] * row["operating_hours_per_month"] for row in fleet.tables["deployments"])
    months = sum(row["operating_hours"] for row in fleet.tables["usage"]) / planned
    counts = Counter()
    for row in fleet.tables["failures"]:
        counts[row["item_id"]] += row["quantity"]
    weight, predicted, found = fleet.settings["reliability.prior_weight"], Walk(as_logged(fleet)), {}
    for item, reach in coverage.items():
        expected = logged_removals(predicted, item, WHERE[reach], months)
        found[item] = Correction((weight + counts[item]) / (weight + expected) if expected else 1, reach)
    return with_repairs(fleet, found)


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
