"""A user's query in a process of its own, which can be ended whatever the query is doing."""

import io
import json
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import polars as pl
import psutil

from dashboards.sandbox import TOO_BIG, Limits, unique_names, user_query
from dashboards.warehouse import Warehouse
from data_contracts.issues import Issue, Refusal

_REFUSED = 3
_START_SECONDS = 5
_OWN_MEGABYTES = 300
_MOST_RESULT_BYTES = 50_000_000


def run_query(project: Path, query: str, limits: Limits) -> pl.DataFrame:
    """One row more than the limit, if there are more."""
    request: bytes | None = json.dumps({"project": str(project), "query": query, "limits": asdict(limits)}).encode()
    deadline, pipe = time.monotonic() + limits.seconds + _START_SECONDS, subprocess.PIPE
    # -P keeps files in the working folder from being imported.
    with subprocess.Popen([sys.executable, "-P", "-m", __name__], stdin=pipe, stdout=pipe, stderr=pipe) as process:
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    output, _ = process.communicate(request, timeout=0.05)
                    break
                request = None
                # DuckDB's own limits miss a single huge value, and a single long call.
                with suppress(psutil.Error):
                    family = [parent := psutil.Process(process.pid), *parent.children()]
                    if (
                        sum(each.memory_info().rss for each in family)
                        > (limits.memory_megabytes + _OWN_MEGABYTES) * 1e6
                    ):
                        raise Refusal(Issue(TOO_BIG))
                if time.monotonic() > deadline:
                    raise Refusal(Issue(limits.too_slow))
        finally:
            with suppress(psutil.Error):
                # On Windows, a virtual environment's interpreter is a launcher with a child.
                for child in psutil.Process(process.pid).children() if process.poll() is None else ():
                    child.kill()
            process.kill()
    if process.returncode:
        raise Refusal(Issue(output.decode() if process.returncode == _REFUSED else "The query could not be finished."))
    return pl.read_ipc(io.BytesIO(output))


def _column(name: str, kind: str, cells: list[Any]) -> pl.Series:
    if kind.startswith(("DECIMAL", "DOUBLE", "FLOAT")) and not kind.endswith("]"):
        return pl.Series(name, [None if cell is None else float(cell) for cell in cells], pl.Float64)
    if all(cell is None or (isinstance(cell, int) and abs(cell) < 2**63) for cell in cells):
        return pl.Series(name, cells, pl.Boolean if kind == "BOOLEAN" else pl.Int64)
    return pl.Series(name, [None if cell is None else str(cell) for cell in cells], pl.String)


def _answer(project: str, query: str, limits: dict[str, Any]) -> pl.DataFrame:
    with Warehouse(Path(project)) as warehouse, user_query(warehouse, query, Limits(**limits)) as result:
        names, kinds = unique_names(result), [str(column[1]) for column in result.description]
        rows = result.fetchmany(limits["rows"] + 1)
    frame = pl.DataFrame([_column(name, kinds[at], [row[at] for row in rows]) for at, name in enumerate(names)])
    if frame.estimated_size() > _MOST_RESULT_BYTES:
        raise Refusal(Issue(f"The result is over {_MOST_RESULT_BYTES // 10**6} MB. Narrow it, or use fleetcost sql."))
    return frame


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(_answer(**json.load(sys.stdin.buffer)).write_ipc(None).getvalue())
    except Refusal as refusal:
        sys.stdout.buffer.write(str(refusal).encode())
        sys.exit(_REFUSED)
