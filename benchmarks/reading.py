"""Reading and validating millions of failure records."""

from collections.abc import Iterator
from pathlib import Path

import duckdb

from benchmarks.fleets import write_fleet
from benchmarks.measure import Line, best_of, python

_READ_AND_VALIDATE = """
import sys, time, pathlib, data_contracts.suites
from pipelines.project import Project
from transforms.reading.reader import read_inputs
from transforms.validation.verdict import validate
project, started = Project(pathlib.Path(sys.argv[1])), time.perf_counter()
verdict = validate(read_inputs(project.folder, project.settings()), project.settings())
assert verdict.tables["failures"].height == int(sys.argv[2])
print(time.perf_counter() - started)
"""


def run(scratch: Path) -> Iterator[Line]:
    records = 5_000_000
    folder = write_fleet(scratch / "records", items=2000, bases=50, systems=20, systems_per_base=5, records=records)
    path = str(folder / "inputs" / "failures.csv")
    bare = best_of(3, lambda: duckdb.connect().execute("CREATE TABLE t AS FROM read_csv(?)", [path]).close())
    used = python("-c", _READ_AND_VALIDATE, folder, records)
    seconds = float(used.output)
    yield Line(
        "Read and validate 5 million failure records",
        "10 times DuckDB's bare load; 4 GiB",
        f"{seconds / bare:.1f} times ({seconds:.1f} s against {bare:.2f} s; {used.seconds:.1f} s with imports); {used.gibibytes:.1f} GiB",
        seconds <= 10 * bare and used.gibibytes < 4,
    )
