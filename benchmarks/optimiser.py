"""Whole runs that optimise the spares of deep fleets, against the time that the libraries take to import."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.deep_fleets import with_every_feature, write_deep_fleet
from benchmarks.measure import Line, fleetcost, import_seconds
from pipelines.api import query

_TARGET = "target_availability = 0.85"
_GAP = 0.03
_RESULTS = """
    SELECT investment, 1 - least_investment / investment AS gap, availability, (SELECT count(*) FROM spares) AS points,
        (SELECT min(availability) FROM availability) AS worst, (SELECT life_cycle_cost FROM summary) AS cost
    FROM stock_positions WHERE chosen
"""


def _fleet(folder: Path, spares: str, units: int = 300, bases: int = 29, more: str = "") -> Path:
    return write_deep_fleet(folder, units, bases, f'{more}\nspares = {{ policy = "optimised", {spares} }}')


def _run(folder: Path) -> dict[str, Any]:
    usage = fleetcost("run", folder)
    return vars(usage) | query(folder, _RESULTS).row(0, named=True)


def run(scratch: Path) -> Iterator[Line]:
    # The first run on a machine also compiles the search.
    _run(_fleet(scratch / "first", _TARGET, units=12))
    imports = import_seconds()

    def timed(
        work: str, found: dict[str, Any], times: int, target: str = "", measured: str = "", met: bool = True
    ) -> Line:
        ratio = found["seconds"] / imports
        words = f"{ratio:.1f} times ({found['seconds']:.0f} s against {imports:.1f} s){measured}"
        return Line(work, f"{times} times the import{target}", words, met and ratio <= times)

    fleet = _run(_fleet(scratch / "fleet", _TARGET))
    yield timed("85% for a deep fleet: 1,425 items on three levels at 30 sites", fleet, 4)
    tight, loose = (_run(_fleet(scratch / str(each), f"min_availability = {each}")) for each in (0.8, 0.7))
    worst = "; the worst within half a point", f"; {tight['worst']:.2%}", 0.8 <= tight["worst"] <= 0.805
    yield timed("The same with 80% at every place", tight, 8, *worst)
    share = loose["investment"] / tight["investment"]
    yield Line("The same with 70% at every place", "Costs no more", f"{share:.0%} of the cost", share <= 1)
    for limit in (30, 5):
        more = f"repair = {{ reconsider_levels = true, time_limit_seconds = {limit} }}"
        found = _run(_fleet(scratch / f"levels{limit}", _TARGET, more=more))
        over = found["seconds"] - fleet["seconds"]
        words = f"; {over:.0f} s more; the cost is {1 - found['cost'] / fleet['cost']:.1%} lower"
        work = f"85%, with repair levels reconsidered within {limit} s"
        yield timed(work, found, 25, "; the limit and one import more than without", words, over <= limit + imports)
    large = _run(_fleet(scratch / "large", _TARGET, units=1500, bases=39))
    near = "; within 0.05 points", f"; {large['availability']:.3%}", 0.85 <= large["availability"] <= 0.8505
    yield timed("85%, with 7,125 items at 40 sites", large, 10, *near)
    gaps = [each["gap"] for each in (fleet, tight, loose, large)]
    yield Line(
        "The bound on those investments",
        f"Within {_GAP:.0%}",
        ", ".join(f"{each:.1%}" for each in gaps),
        max(gaps) <= _GAP,
    )

    found = _run(with_every_feature(_fleet(scratch / "all", _TARGET, units=4212, bases=99), years=10))
    yield Line(
        f"85%, with 20,007 items at 100 sites ({found['points']:,} stock points), redundancy, lumps and ten changing years",
        "5 minutes; 6 GiB",
        f"{found['seconds']:.0f} s; {found['gibibytes']:.1f} GiB; the bound is within {found['gap']:.1%}",
        found["seconds"] < 300 and found["gibibytes"] < 6,
    )
