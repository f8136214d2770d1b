"""Reading and validating millions of failure records."""

from collections.abc import Iterator
from pathlib import Path

import duckdb
import polars as pl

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


_SOURCE = """
[sources.repairs]
table = "failures"
files = "orders.csv"
columns = { "Posting Date" = "date" }
keep = { "Work Type" = ["Repair"] }
"""


def run(scratch: Path, records: int = 5_000_000) -> Iterator[Line]:
    folder = write_fleet(scratch / "records", items=2000, bases=50, systems=20, systems_per_base=5, records=records)
    log, export = folder / "inputs" / "failures.csv", folder / "inputs" / "orders.csv"
    yield _measure(f"Read and validate {records / 1e6:g} million failure records", folder, log, records)

    kind = pl.when(pl.int_range(pl.len()) % 10 == 0).then(pl.lit("Planned service")).otherwise(pl.lit("Repair"))
    orders = pl.scan_csv(log, infer_schema=False).rename({"date": "Posting Date"})
    orders.with_columns(kind.alias("Work Type")).sink_csv(export)
    log.unlink()
    with (folder / "fleetcost.toml").open("a") as settings:
        settings.write(_SOURCE)
    yield _measure("The same through a source with `keep`", folder, export, records - records // 10)


def _measure(work: str, folder: Path, file: Path, counted: int) -> Line:
    bare = best_of(3, lambda: duckdb.connect().execute("CREATE TABLE t AS FROM read_csv(?)", [str(file)]).close())
    used = python("-c", _READ_AND_VALIDATE, folder, counted)
    seconds = float(used.output)
    return Line(
        work,
        "10 times DuckDB's bare load; 4 GiB",
        f"{seconds / bare:.1f} times ({seconds:.1f} s against {bare:.2f} s; {used.seconds:.1f} s with imports); {used.gibibytes:.1f} GiB",
        seconds <= 10 * bare and used.gibibytes < 4,
    )
