"""The way to the pipeline, and its answer to a what-if in the shape of published results."""

from functools import cache
from typing import Any

import duckdb
import polars as pl

from dashboards.data.results import Results
from dashboards.data.warehouse import frame_from
from data_contracts.confinement import OFFLINE
from data_contracts.requests import Desk, Trial
from data_contracts.results.scenarios import PAYBACKS

DESK: list[Desk] = []
"""The server is given one as it starts. With none, the pages only show what is published."""


def desk() -> Desk | None:
    return DESK[-1] if DESK else None


def trial_results(trial: Trial, published: Results) -> Results:
    """So that the queries and sentences of Compare serve it too."""

    connection = duckdb.connect(config=OFFLINE | {"threads": 1})
    for name, rows in trial.tables.items():
        connection.register("given", rows)
        connection.execute(f"CREATE TABLE {name} AS FROM given")
    connection.execute(f"CREATE VIEW {PAYBACKS.name} AS {PAYBACKS.query}")

    @cache
    def fetch(query: str, /, **values: Any) -> pl.DataFrame:
        return frame_from(connection, query, values)

    return Results(published.run, fetch, trial.name)
