"""A fleet that differs in each of thirty years, against the same fleet left as it is."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import polars as pl

from benchmarks.fleets import write_fleet
from benchmarks.measure import Line, fleetcost

_YEARS, _MOST_RUNS = 30, 5
_STUDY = f"study.as_of = 2026-01-01\nstudy.life_years = {_YEARS}\n"
_POLICIES = {
    "the rule, and 200 samples": "uncertainty.samples = 200",
    "an optimised target": 'spares = { policy = "optimised", target_availability = 0.95 }',
}


def _with_deliveries(folder: Path) -> Path:
    """One more system in every deployment, each year."""
    path = folder / "inputs" / "deployments.csv"
    rows = pl.read_csv(path)
    batches = (rows.with_columns(quantity=1, start_date=date(2026 + year, 1, 1)) for year in range(1, _YEARS))
    pl.concat([rows, *batches], how="diagonal_relaxed").write_csv(path)
    return folder


def run(scratch: Path) -> Iterator[Line]:
    for number, (name, settings) in enumerate(_POLICIES.items()):
        constant, changing = (
            write_fleet(scratch / f"{kind}{number}", 135, 93, 30, 4, systems_per_item=6, settings=_STUDY + settings)
            for kind in ("constant", "changing")
        )
        one, thirty = (
            fleetcost("run", each, "--workers", 1).seconds for each in (constant, _with_deliveries(changing))
        )
        yield Line(
            f"Thirty different years against one, with {name}",
            f"{_MOST_RUNS} times",
            f"{thirty / one:.1f} times ({thirty:.0f} s against {one:.0f} s)",
            thirty <= _MOST_RUNS * one,
        )
