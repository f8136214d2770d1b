"""The pages, grouped by the question that they answer, and which of them have anything to show."""

from collections.abc import Callable
from dataclasses import dataclass

from dashboards.data.desk import desk
from dashboards.data.results import Results
from dashboards.sentences.studies import answered

_FLEET = "FROM summary"


@dataclass(frozen=True)
class Page:
    group: str
    is_worth_listing: Callable[[Results], object]


def _any(query: str) -> Callable[[Results], bool]:
    return lambda results: bool(results.row(f"{query} LIMIT 1"))


def _has_studies(results: Results, of_repair: bool) -> bool:
    return any((name == "orla") == of_repair for each in results.scenarios for name in answered(results.of(each)))


def can_add_data(_: Results | None = None) -> bool:
    return bool((found := desk()) and found.editable)


_COST, _HOLD, _UP, _OPTIONS, _TRUST = (
    "What will it cost?",
    "What to hold and repair?",
    "How available is it?",
    "What else could we do?",
    "What does it rest on?",
)
PLACES = {
    "overview": Page("", lambda _: True),
    "budget": Page(_COST, _any("FROM spending")),
    "drivers": Page(_COST, _any(_FLEET)),
    "item": Page(_COST, _any(_FLEET)),
    "ranges": Page(_COST, _any("FROM cost_ranges")),
    "spares": Page(_HOLD, _any(_FLEET)),
    "repair": Page(_HOLD, lambda results: _any(_FLEET)(results) or _has_studies(results, True)),
    "availability": Page(_UP, _any(_FLEET)),
    "reliability": Page(
        _UP,
        _any(
            "SELECT 1 FROM failure_rates WHERE coalesce(exposure, unit_hours) > 0 UNION SELECT 1 FROM replacement_ages"
        ),
    ),
    "what-if": Page(_OPTIONS, lambda results: desk() and _any(_FLEET)(results)),
    "compare": Page(_OPTIONS, lambda results: len(results.scenarios) > 1 or _any("FROM cost_changes")(results)),
    "studies": Page(_OPTIONS, lambda results: _has_studies(results, False)),
    "record": Page(
        _TRUST,
        _any(
            "SELECT 1 FROM backtest WHERE corrected_removals NOTNULL "
            "UNION SELECT 1 FROM learned_values UNION SELECT 1 FROM replayed_fill_rates"
        ),
    ),
    "data": Page(_TRUST, lambda _: True),
    "add": Page(_TRUST, can_add_data),
    "sql": Page(_TRUST, lambda _: True),
}


def listed(results: Results | None) -> set[str]:
    """The others still open from a link, and say what they lack."""
    if results is None:
        return {"overview", *["add"] * can_add_data()}
    return {path for path, page in PLACES.items() if page.is_worth_listing(results)}
