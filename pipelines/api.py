"""The public Python interface. Everything else in these packages may change from one release to the next."""

import os
from collections.abc import Callable
from pathlib import Path

import polars as pl

from dashboards.data.sandbox import user_frame
from dashboards.data.warehouse import Warehouse
from dashboards.exports.saving import save
from data_contracts.issues import Issue, Refusal
from pipelines.project import Project
from pipelines.workers.compute import Compute

__all__ = ["Issue", "Refusal", "check", "export", "query", "run"]

Location = str | os.PathLike[str]


def check(folder: Location) -> list[Issue]:
    """Read and validate, changing nothing. Returns the warnings and the rows set aside, or raises `Refusal`."""
    from pipelines.run.validating import verdict_on

    verdict = verdict_on(Project(Path(folder)), lambda _: None)
    if refusal := verdict.refusal():
        raise refusal
    return [Issue(**row) for row in verdict.issues.rows(named=True)]


def run(
    folder: Location,
    *,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> int:
    """Publish new results and return their `run_id`, or raise `Refusal`.

    `workers=None` uses every core.
    """
    from pipelines.run.runner import run_project

    if workers is not None and workers < 1:
        raise ValueError("workers must be at least 1, or None for every core")
    return run_project(Project(Path(folder).resolve()), progress or (lambda _: None), Compute(workers, scheduler))


def query(folder: Location, sql: str, /, **values: object) -> pl.DataFrame:
    """One read-only statement on the published results. `$name` in it takes the value of that name."""
    with Warehouse(Path(folder)) as warehouse:
        return user_frame(warehouse, sql, values)


def export(folder: Location, file: Location, *, scenario: str = "baseline") -> list[str]:
    """Write an `.xlsx` workbook or an `.html` brief. Returns a notice for each table too long for a sheet."""
    return save(Path(folder), Path(file), scenario, lambda _: None)
