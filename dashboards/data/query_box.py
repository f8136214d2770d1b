"""A user's query in a process of its own, which can be ended whatever the query is doing."""

import io
from pathlib import Path
from typing import Any

import polars as pl

from dashboards.data.sandbox import unique_names, user_query
from dashboards.data.warehouse import Warehouse
from data_contracts.confinement import Limits, run_apart, serve
from data_contracts.issues import Issue, Refusal

_MOST_RESULT_BYTES = 50_000_000


def run_query(project: Path, query: str, limits: Limits) -> pl.DataFrame:
    """One row more than the limit, if there are more."""
    return pl.read_ipc(io.BytesIO(run_apart(__name__, {"project": str(project), "query": query}, limits)))


def _column(name: str, kind: str, cells: list[Any]) -> pl.Series:
    if kind.startswith(("DECIMAL", "DOUBLE", "FLOAT")) and not kind.endswith("]"):
        return pl.Series(name, [None if cell is None else float(cell) for cell in cells], pl.Float64)
    if all(cell is None or (isinstance(cell, int) and abs(cell) < 2**63) for cell in cells):
        return pl.Series(name, cells, pl.Boolean if kind == "BOOLEAN" else pl.Int64)
    return pl.Series(name, [None if cell is None else str(cell) for cell in cells], pl.String)


def _answer(project: str, query: str, limits: Limits) -> bytes:
    with Warehouse(Path(project)) as warehouse, user_query(warehouse, query, limits) as result:
        names, kinds = unique_names(result), [str(column[1]) for column in result.description]
        rows = result.fetchmany(limits.rows + 1)
    frame = pl.DataFrame([_column(name, kinds[at], [row[at] for row in rows]) for at, name in enumerate(names)])
    if frame.estimated_size() > _MOST_RESULT_BYTES:
        raise Refusal(Issue(f"The result is over {_MOST_RESULT_BYTES // 10**6} MB. Narrow it, or use fleetcost sql."))
    return frame.write_ipc(None).getvalue()


if __name__ == "__main__":
    serve(_answer)
