"""Repair levels for a whole fleet at once."""

import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.fleets import load_fleet, write_fleet
from benchmarks.measure import Line
from engine.decisions import decide


def run(scratch: Path) -> Iterator[Line]:
    for posture in ("local", "centralised"):
        shape = {"items": 135, "bases": 94, "systems": 30, "systems_per_base": 6, "systems_per_item": 5}
        folder = write_fleet(
            scratch / posture, **shape, repair_level="auto", settings=f'maintenance.posture = "{posture}"'
        )
        inputs, started = load_fleet(folder), time.perf_counter()
        decided = decide(inputs.fleet, inputs.parameters)
        seconds, search = time.perf_counter() - started, decided.level_search
        assert search is not None
        yield Line(
            f"Repair levels, 135 items at 94 sites, {posture}",
            "0.5% gap in 30 s",
            f"{search.choice.gap:.2%} in {seconds:.1f} s; {search.saving / decided.cost:.1%} cheaper than item by item",
            search.choice.gap <= 0.005 and seconds <= 30,
        )
