"""A run after a small change, which reuses what the last one worked out."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks.fleets import write_large_fleet
from benchmarks.measure import Line, fleetcost, import_seconds


def run(scratch: Path) -> Iterator[Line]:
    fleetcost("demo", satcom := scratch / "satcom")
    pairs = []
    for years in (11, 12, 13):
        with (satcom / "fleetcost.toml").open("a") as settings:
            settings.write(f"\n[scenarios.for_{years}_years]\nstudy.life_years = {years}\n")
        pairs.append((import_seconds(1), fleetcost("run", satcom).seconds))
    imports, seconds = map(min, zip(*pairs, strict=True))
    measured = f"{seconds / imports:.1f} times ({seconds:.1f} s against {imports:.1f} s)"
    yield Line("`satcom` with one more scenario", "3 times the import", measured, seconds <= 3 * imports)

    large = write_large_fleet(scratch / "large")
    first, prices = fleetcost("run", large), pl.read_csv(large / "inputs" / "prices.csv")
    prices[0, "unit_price"] *= 2
    prices.write_csv(large / "inputs" / "prices.csv")
    second = fleetcost("run", large)
    share = second.seconds / first.seconds
    measured = f"{share:.0%} ({second.seconds:.0f} s against {first.seconds:.0f} s); {second.gibibytes:.1f} GiB"
    yield Line("The large fleet with one price changed", "Half of its first run", measured, share <= 0.5)
