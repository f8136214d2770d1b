"""`sql`."""

import csv
import io
import json
import math
import sys
from decimal import Decimal
from pathlib import Path
from typing import Any

from dashboards.data.sandbox import unique_names, user_query
from dashboards.data.warehouse import Warehouse, stream_rows
from pipelines.commands.terminal import say, show_table

_TABLE_ROWS = 1000


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}" if abs(value) >= 1000 else f"{value:.6g}"
    return "NULL" if value is None else str(value)


def _jsonable(value: Any) -> Any:
    if isinstance(value, Decimal):
        return float(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def sql(folder: Path, query: str, output: str) -> None:
    with Warehouse(folder) as warehouse, user_query(warehouse, query) as result:
        names = [column[0] for column in result.description]
        if output == "table":
            rows = result.fetchmany(_TABLE_ROWS + 1)
            numeric = {at for row in rows for at, value in enumerate(row) if isinstance(value, int | float | Decimal)}
            show_table(names, ([_cell(value) for value in row] for row in rows[:_TABLE_ROWS]), numeric)
            if len(rows) > _TABLE_ROWS:
                say(f"These are the first {_TABLE_ROWS:,} rows. Add --format csv to get them all.", "yellow")
            return
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="\n")
        stream = stream_rows(result)
        if output == "csv":
            writer = csv.writer(sys.stdout, lineterminator="\n")
            writer.writerow(names)
            writer.writerows(stream)
            return
        keys = unique_names(result)
        sys.stdout.write("[")
        for at, row in enumerate(stream):
            record = json.dumps(dict(zip(keys, map(_jsonable, row), strict=True)), default=str, ensure_ascii=False)
            sys.stdout.write(f"{',' if at else ''}\n{record}")
        sys.stdout.write("\n]\n")
