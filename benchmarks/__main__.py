"""`python -m benchmarks [NAME ...]` prints a Markdown table, and exits 1 if a target is missed."""

import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

NAMES = (
    "whole_run",
    "rerun",
    "years",
    "engine_core",
    "reading",
    "spares_curve",
    "optimiser",
    "simulation",
    "repair_levels",
    "pages",
    "what_if",
    "idle",
    "service",
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}\n")
    print("| Work | Target | Measured | Met |\n| --- | --- | --- | --- |")
    missed = False
    for name in names or NAMES:
        with tempfile.TemporaryDirectory() as scratch:
            for line in importlib.import_module(f"benchmarks.{name}").run(Path(scratch)):
                print(
                    f"| {line.work} | {line.target} | {line.measured} | {'yes' if line.met else '**no**'} |", flush=True
                )
                missed |= not line.met
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
