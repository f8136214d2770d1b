"""The few things most worth doing, each with what it would save."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from dashboards import formats
from dashboards.queries import changes, spares
from dashboards.queries.labels import ITEMS
from dashboards.results import Results

MOST_ACTIONS = 5
_MOST_DOWN_TIME = 1.25
"""A saving is not put forward if it multiplies the down time by more than this."""
_DECISIONS = ("maintenance.posture", "repair.")
"""Settings that a manager chooses. A scenario that also changes prices or rates is a forecast, not an action."""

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
    selection: dict[str, str] = field(default_factory=dict)


def actions(results: Results) -> list[Action]:
    """Each is valued alone. They overlap, so their values do not add up."""
    found = [*_stock(results), *_decisions(results), *_reliability(results)]
    return sorted((each for each in found if each.worth >= 1), key=lambda each: -each.worth)[:MOST_ACTIONS]


def _stock(results: Results) -> Iterator[Action]:
    if chosen := results.row(spares.SAVING):
        yield Action(chosen["saving"], "Choose spares by value for money: as little waiting, for less stock.", "spares")
    if results.setting("spares.start_from_stock") == "true":
        # Owned units are then placed because they are free, and not in place of purchases.
        return
    for action, units, price in results.frame(spares.ACTION_TOTALS).rows():
        if action == "move":
            yield Action(
                price,
                f"Move {formats.counted(units, 'spare')} that you own between sites, and buy that many fewer.",
                "spares",
            )


def _keeps_the_service(results: Results, scenario: str) -> bool:
    """The minimums and the fill rate hold, and any lost service costs less than is saved."""
    here, there = results.summary, results.of(scenario).summary
    least = min(float(results.setting("spares.target_fill_rate") or 0), here["fill_rate"] or 0)
    dearer = (there["cost_with_lost_service"] or 0) > (here["cost_with_lost_service"] or 0)
    return (
        (there["fill_rate"] or 0) >= least - 1e-12 and not dearer and not results.row(_BROKEN_MINIMUMS, other=scenario)
    )


def _decisions(results: Results) -> Iterator[Action]:
    here = results.summary
    for other in results.frame(changes.SCENARIOS).rows(named=True):
        differing = results.frame(changes.SETTING_DIFFERENCES, other=other["scenario"])["setting"]
        bearable = 1 - other["availability"] <= _MOST_DOWN_TIME * (1 - here["availability"])
        is_decision = len(differing) and all(name.startswith(_DECISIONS) for name in differing)
        if bearable and is_decision and _keeps_the_service(results, other["scenario"]):
            before, after = (formats.availability(each["availability"]) for each in (here, other))
            words = f"Adopt the scenario {other['scenario']}. Availability goes from {before} to {after}."
            selection = {"scenario": other["scenario"], "against": results.scenario}
            yield Action(here["life_cycle_cost"] - other["life_cycle_cost"], words, "compare", selection)


def _reliability(results: Results) -> Iterator[Action]:
    for row in results.frame(_RELIABILITY).rows(named=True):
        words = (
            f"Halve the failures of {row['item']}, whose repairs and replacements cost most."
            if row["change"] == "halve"
            else f"Bring {row['item']} back to its predicted reliability. It fails {row['correction']:.1f} times as often."
        )
        yield Action(row["saving"], words, "item", {"item": row["item_id"]})
