"""Meter readings that were given as `usage`."""

from dataclasses import replace

import polars as pl

from data_contracts.inputs.field import METER_READINGS
from data_contracts.meter_headers import says_running_total
from data_contracts.meters import USED
from transforms.reading.headers import Headers
from transforms.reading.sheet import Sheet

RUNNING_TOTALS = (
    "The figures only ever rise. If they are running totals, they are wrongly added up: give each period's own, "
    "or for a meter, a row for each reading in meter_readings."
)
_PERIOD = ("period_start", "period_end")
_FEWEST_RISES = 8
"""Use that varies at random rises this many times in a row in one file of several hundred."""


def as_readings(sheet: Sheet, headers: Headers) -> Headers | None:
    """The headers of `meter_readings`, if the sheet has no periods and its figures are plainly from meters."""
    found = {header: match.column for header in sheet.header if (match := headers.match(header))}
    amounts = [header for header, column in found.items() if column in USED]
    if {*found.values(), *headers.source.fill} >= set(_PERIOD) or not all(map(says_running_total, amounts)):
        return None
    source = headers.source
    names = {own: "date" if to in _PERIOD else to for own, to in {**headers.project_names, **source.columns}.items()}
    dated = {header: "date" for header, column in found.items() if column in _PERIOD}
    fill = {name: value for name, value in source.fill.items() if name not in _PERIOD}
    readings = Headers(replace(source, table=METER_READINGS, columns=dated | names, fill=fill), {})
    columns = {header: match.column for header in sheet.header if (match := readings.match(header))}
    totals = [header for header, column in columns.items() if column in (*USED, "reading")]
    return readings if any(map(says_running_total, totals)) else None


def always_rising(rows: pl.DataFrame, table: str, by_month: bool) -> str | None:
    """A column of usage, or of failures by month, whose figures never fall."""
    stream = [name for name in ("item_id", "site_id", "system_id", "asset_id") if name in rows.columns]
    names = {"usage": USED, "failures": ("quantity",) * by_month}.get(table, ())
    for name in (name for name in names if name in rows.columns):
        step, ordered = pl.col(name).diff(), rows.sort("period_start" if table == "usage" else "date")
        steps = ordered.select(step.over(stream) if stream else step).to_series().drop_nulls()
        rises = (steps > 0).sum()
        if rises >= max(_FEWEST_RISES, len(steps) * (0.9 if table == "usage" else 0.5)) and (steps >= 0).all():
            return name
    return None
