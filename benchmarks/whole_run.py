"""`fleetcost run` from start to finish, on fleets of several sizes, and the demo."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks.fleets import write_fleet, write_large_fleet
from benchmarks.measure import Line, Usage, fleetcost, import_seconds
from pipelines.api import query


def _first_run(folder: Path) -> Usage:
    (folder / "warehouse.duckdb").unlink(missing_ok=True)
    shutil.rmtree(folder / ".fleetcost", ignore_errors=True)
    return fleetcost("run", folder)


def _scaling(work: str, whole: Usage, tenth: Usage) -> Line:
    time, memory = whole.seconds / tenth.seconds, whole.gibibytes / tenth.gibibytes
    return Line(
        work, "10 times each", f"{time:.1f} times the time; {memory:.1f} times the memory", max(time, memory) <= 10
    )


def run(scratch: Path) -> Iterator[Line]:
    small = write_fleet(scratch / "small", items=135, bases=93, systems=30, systems_per_base=4, systems_per_item=6)
    pairs = [(import_seconds(1), _first_run(small).seconds) for _ in range(3)]
    imports, seconds = map(min, zip(*pairs, strict=True))
    measured = f"{seconds / imports:.1f} times ({seconds:.1f} s against {imports:.1f} s)"
    yield Line(
        "A run with 135 items, 94 sites and 30 systems",
        "3 times the libraries' import",
        measured,
        seconds <= 3 * imports,
    )

    large = write_large_fleet(scratch / "large")
    whole = _first_run(large)
    points = query(large, "SELECT count(*) FROM spares").item()
    yield Line(
        f"A run with {points:,} stock points, its spares curve and 5 million failure records",
        "2 minutes; 6 GiB",
        f"{whole.seconds:.0f} s; {whole.gibibytes:.1f} GiB",
        whole.seconds < 120 and whole.gibibytes < 6,
    )
    # The items are scaled with no records, whose cost would hide theirs.
    many, few = (_first_run(write_large_fleet(scratch / str(items), items, records=0)) for items in (20_000, 2_000))
    yield _scaling("20,000 items against 2,000, with no records", many, few)
    yield _scaling(
        "5 million records against 500,000", whole, _first_run(write_large_fleet(scratch / "tenth", records=500_000))
    )

    seconds = fleetcost("demo", scratch / "demo").seconds
    yield Line("`fleetcost demo`", "1 minute", f"{seconds:.0f} s", seconds < 60)
