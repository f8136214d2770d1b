"""Meter readings that were given as `usage`."""

from dataclasses import replace

import polars as pl

from data_contracts.inputs.field import METER_READINGS
from data_contracts.issues import WARNING, Issue
from data_contracts.meter_headers import says_running_total
from data_contracts.meters import USED
from transforms.reading.headers import Headers
from transforms.reading.sheet import Sheet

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


def doubt_running_totals(rows: pl.DataFrame) -> list[Issue]:
    stream = [name for name in ("site_id", "system_id", "asset_id") if name in rows.columns]
    for name in (name for name in USED if name in rows.columns):
        step = pl.col(name).diff()
        steps = rows.sort("period_start").select(step.over(stream) if stream else step).to_series().drop_nulls()
        if len(steps) >= _FEWEST_RISES and (steps > 0).all():
            message = "The figures rise in every period. If they are running totals, they belong in meter_readings."
            return [Issue(message, column_name=name, severity=WARNING)]
    return []
