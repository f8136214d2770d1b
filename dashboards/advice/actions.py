"""The few things most worth doing, each with what it would save."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import polars as pl

from dashboards.advice import questions
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.queries import changes, spares
from dashboards.queries.labels import ITEMS
from data_contracts.requests import Question

MOST_ACTIONS = 5
_DECISIONS = ("maintenance.posture", "repair.")
_OF_STOCK = tuple(
    f"spares.{name}" for name in ("policy", "start_from_stock", "backorder_limit", "budget", "yearly_budget")
)
_AIMS = tuple(f"spares.{name}" for name in ("target_availability", "min_availability", "target_fill_rate"))
"""Settings that a manager chooses. A scenario that also changes prices, rates or tables is a forecast, not an action."""
_OF_CHECKS = ("uncertainty.", "simulation.")
_AS_AVAILABLE, _CLEARLY_MORE_AVAILABLE = 1e-9, 0.005

_UNPRICED = "FROM availability JOIN given.systems USING (system_id) WHERE down_cost_per_hour IS NULL LIMIT 1"
_RELIABILITY = f"FROM reliability_savings JOIN {ITEMS} USING (item_id) WHERE scenario = $scenario"
_BROKEN_MINIMUMS = """
    FROM availability_targets here JOIN availability_targets other
        ON here.site_id IS NOT DISTINCT FROM other.site_id AND here.system_id IS NOT DISTINCT FROM other.system_id
    WHERE here.scenario = $scenario AND other.scenario = $other
        AND other.availability < least(here.minimum, here.availability) - 1e-12 LIMIT 1
"""


@dataclass(frozen=True)
class Action:
    worth: float
    words: str
    page: str
    question: Question
    """Tries it."""
    selection: dict[str, str] = field(default_factory=dict)


def actions(results: Results) -> list[Action]:
    """Each is valued alone. They overlap, so their values do not add up."""
    found = [*_stock(results), *_decisions(results), *_reliability(results)]
    return sorted((each for each in found if each.worth >= 1), key=lambda each: -each.worth)[:MOST_ACTIONS]


def _asking(results: Results, section: questions.Section) -> Question:
    return Question(results.scenario, section, results.scenario)


def _stock(results: Results) -> Iterator[Action]:
    if chosen := results.row(spares.SAVING):
        words = "Choose spares by value for money: as little waiting, for less stock."
        # That stock may keep on its shelves what this one uses up in place of new units.
        worth = (chosen["saving"] or 0) - results.row(spares.SURPLUS_USED_UP)["credit"]
        yield Action(worth, words, "spares", _asking(results, questions.as_available_for_less(results)))


def _keeps_the_aims(results: Results, scenario: str) -> bool:
    here, there = results.summary, results.of(scenario).summary
    return not results.row(_BROKEN_MINIMUMS, other=scenario) and all(
        (there[figure] or 0) >= min(float(results.setting(aim) or 0), here[figure] or 0) - 1e-12
        for figure, aim in (("fill_rate", "spares.target_fill_rate"), ("availability", "spares.target_availability"))
    )


def _decisions(results: Results) -> Iterator[Action]:
    """A scenario must be as available, unless the difference has a price."""
    here = results.summary
    is_priced = here["lost_service_cost"] is not None and not results.row(_UNPRICED)
    for name in results.frame(changes.SCENARIOS)["scenario"]:
        other, differing = results.of(name), results.frame(changes.SETTING_DIFFERENCES, other=name)
        there, settings = other.summary, [each for each in differing["setting_name"] if not each.startswith(_OF_CHECKS)]
        # A minimum that the other scenario drops could not be checked.
        drops_a_minimum = ("spares.min_availability", False) in differing.select(
            "setting_name", pl.col("this_value").is_null()
        ).rows()
        if (
            not settings
            or results.changes_tables
            or other.changes_tables
            or drops_a_minimum
            or not all(each.startswith(_DECISIONS + _OF_STOCK + _AIMS) for each in settings)
        ):
            continue
        regained = here["lost_service_cost"] - there["lost_service_cost"] if is_priced else 0
        is_as_available = there["availability"] >= here["availability"] - _AS_AVAILABLE
        # Holding fewer of the spares that are owned anyway is no decision worth putting forward.
        buys_less = (there["still_to_buy"] or 0) < (here["still_to_buy"] or 0)
        is_better = regained > 0 or there["availability"] > here["availability"] + _CLEARLY_MORE_AVAILABLE
        matters = buys_less or is_better or any(each.startswith(_DECISIONS) for each in settings)
        if (is_priced or is_as_available) and matters and _keeps_the_aims(results, name):
            before, after = (formats.availability(each["availability"]) for each in (here, there))
            words = f"Adopt {formats.scenario_in_a_sentence(name)}. Availability goes from {before} to {after}"
            words += ", and the price of that is in this figure." if is_priced else "."
            selection = {"scenario": name, "against": results.scenario}
            yield Action(
                results.to_go - other.to_go + regained,
                words,
                "compare",
                Question(name, {}, results.scenario),
                selection,
            )


def _reliability(results: Results) -> Iterator[Action]:
    for row in results.frame(_RELIABILITY).rows(named=True):
        words = (
            f"Halve the failures of {row['item']}, whose repairs and replacements cost most."
            if row["change"] == "halve"
            else f"Bring {row['item']} back to its predicted reliability. It fails {row['correction']:.1f} times as often."
        )
        item = row["item_id"]
        section = (
            questions.reliability(results, item, 2)
            if row["change"] == "halve"
            else questions.as_predicted(results, item)
        )
        yield Action(row["saving"], words, "item", _asking(results, section), {"item": item})
