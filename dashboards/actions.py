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

_REMOVAL_COSTS = """(SELECT item_id, sum(cost) AS cost FROM costs
    WHERE scenario = $scenario AND element IN ('off_equipment_repair', 'replacements') GROUP BY item_id)"""
_WORSE_THAN_PREDICTED = f"""
    SELECT item_id, item, correction, cost * (1 - 1 / correction) AS worth
    FROM failure_rates JOIN {_REMOVAL_COSTS} USING (item_id) JOIN {ITEMS} USING (item_id)
    WHERE mtbf_upper_hours < predicted_mtbf_hours AND correction > 1 ORDER BY worth DESC, item_id LIMIT 2
"""
_COSTLIEST_FAILURES = (
    f"SELECT item_id, item, cost FROM {_REMOVAL_COSTS} JOIN {ITEMS} USING (item_id) ORDER BY cost DESC, item_id LIMIT 1"
)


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


def _decisions(results: Results) -> Iterator[Action]:
    here = results.summary
    for other in results.frame(changes.SCENARIOS).rows(named=True):
        differing = results.frame(changes.SETTING_DIFFERENCES, other=other["scenario"])["setting"]
        bearable = 1 - other["availability"] <= _MOST_DOWN_TIME * (1 - here["availability"])
        if bearable and len(differing) and all(name.startswith(_DECISIONS) for name in differing):
            before, after = (formats.availability(each["availability"]) for each in (here, other))
            words = f"Adopt the scenario {other['scenario']}. Availability goes from {before} to {after}."
            selection = {"scenario": other["scenario"], "against": results.scenario}
            yield Action(here["life_cycle_cost"] - other["life_cycle_cost"], words, "compare", selection)


def _reliability(results: Results) -> Iterator[Action]:
    worse = results.frame(_WORSE_THAN_PREDICTED).rows(named=True)
    for row in worse:
        words = (
            f"Bring {row['item']} back to its predicted reliability. It fails {row['correction']:.1f} times as often."
        )
        yield Action(row["worth"], words, "item", {"item": row["item_id"]})
    if not worse and (row := results.row(_COSTLIEST_FAILURES)):
        words = f"Halve the failures of {row['item']}, whose repairs and replacements cost most."
        yield Action(row["cost"] / 2, words, "item", {"item": row["item_id"]})
