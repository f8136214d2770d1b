"""Record this run, and carry over the headline tables of the runs that are kept."""

from typing import Any

import polars as pl

from data_contracts.ddl import SCHEMAS
from data_contracts.results.provenance import FORMAT_VERSION, RUNS
from pipelines.run.warehouse.previous import Previous
from pipelines.run.warehouse.staging import Staging
from transforms.frames import from_records


def record_run(staging: Staging, previous: Previous | None, run: dict[str, Any], runs_kept: int) -> int:
    """Returns the new run's id."""
    earlier = (previous.read("main", "runs") if previous else from_records(RUNS)).sort("run_id", descending=True)
    run_id = (earlier["run_id"][0] if earlier.height else 0) + 1
    kept = earlier.head(runs_kept - 1)
    this = from_records(RUNS, [run | {"run_id": run_id, "format_version": FORMAT_VERSION}])
    staging.write("main", "runs", pl.concat([this, kept]))
    for name in SCHEMAS["history"]:
        if previous:
            staging.write(
                "history",
                name,
                previous.read("history", name).join(kept, on="run_id", how="semi", maintain_order="left"),
            )
        staging.write("history", name, staging.read("main", name).with_columns(run_id=run_id))
    return run_id
