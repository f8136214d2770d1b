"""A column for each month, and periods that are given by their start alone."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date

import polars as pl

from data_contracts.headers import HeaderMatch, in_own_meter, match_header, squash
from data_contracts.issues import WARNING, Issue, Refusal
from data_contracts.meter_headers import HOURS
from data_contracts.settings.sources import Source
from transforms.frames import ROW
from transforms.reading.conventions import DATE_ORDER
from transforms.reading.dates import TIME_OF_DAY, month_end, read_date, read_month
from transforms.reading.sheet import Sheet, plain

WIDE_TABLES = {"failures": "date", "usage": "period_start"}
"""The tables that may have a column for each month, and the column that the month fills."""
YEAR = "year"

_START, _END = pl.col("period_start"), pl.col("period_end")
_REMARK = r"\s*[(\[].*"
_STEPS = {1: "day", 7: "week"}


def month_columns(header: Sequence[str]) -> dict[int, str]:
    """By position, as 2024-01. Dates stand for months if each is the first or last day of a different one."""
    texts = {at: re.sub(_REMARK, "", cell.strip()) for at, cell in enumerate(header) if re.search(r"\d\d", cell[:40])}
    months = {at: month for at, text in texts.items() if (month := read_month(text))}
    readings = {at: read_date(re.sub(TIME_OF_DAY, "", text)) for at, text in texts.items() if at not in months}
    for order in (0, 1):
        days = {at: day for at, pair in readings.items() if (day := pair[order])}
        is_whole = len(days) == sum(map(any, readings.values()))
        if is_whole and all(day.day == 1 or day == month_end(day) for day in days.values()):
            found = {at: f"{day:%Y-%m}" for at, day in sorted((months | days).items())}
            if len(set(found.values())) == len(found):
                return found
    return {}


def year_column(sheet: Sheet) -> int | None:
    return next((at for at, header in enumerate(sheet.header) if squash(header) == YEAR), None)


def months_of(sheet: Sheet) -> dict[int, str]:
    """Beside a column of years, a month's name will do."""
    named = {at: header for at, header in enumerate(sheet.header) if header.isalpha() and read_month(f"{header} 2000")}
    return month_columns(sheet.header) or (named if year_column(sheet) is not None else {})


def cell_meaning(sheet: Sheet, source: Source, label: str, first: int) -> tuple[HeaderMatch, list[Issue]]:
    """What the cells under the months count."""
    if source.table.name == "failures":
        return HeaderMatch("quantity"), []
    if source.month_cells and (stated := match_header(source.table, source.month_cells)):
        return stated, []
    clues = (sheet.units.get(first, ""), sheet.header[first], sheet.title, label)
    found = (in_own_meter(source.table, HOURS.used, re.sub(r"\d", " ", clue)) for clue in clues)
    meant = next(filter(None, found), HeaderMatch(HOURS.used))
    unit = meant.column if meant.scale == 1 else "miles"
    message = (
        f"The figures under the months are read as {unit}. If they count something else, give a source month_cells."
    )
    return replace(meant, note=None), [Issue(message, row_number=sheet.header_row, severity=WARNING)]


def one_row_a_month(rows: pl.DataFrame, months: Mapping[str, str], when: str, what: str) -> pl.DataFrame:
    """`months` gives the month of each column of `rows` that has one. An empty cell is no record."""
    others = [name for name in rows.columns if name not in months]
    long = rows.unpivot(list(months), index=others, variable_name=when, value_name=what).drop_nulls(what)
    month = pl.col(when).replace_strict(dict(months), return_dtype=pl.String)
    return long.with_columns(month.alias(when)).sort(ROW, maintain_order=True)


def without_subtotals(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Issue]]:
    """An item's row with no site is a subtotal if it is the sum of its other rows in every month."""
    if "site_id" not in rows.columns or not rows["site_id"].has_nulls():
        return rows, []
    nowhere, count = pl.col("site_id").is_null(), pl.col("quantity")
    of_sites = count.filter(~nowhere).sum().over("item_id", "date")
    rows = rows.with_columns(agrees=nowhere & ((count - of_sites).abs() < 1e-9), some=count > 0)
    is_subtotal = pl.col("agrees").all().over(ROW) & (pl.col("some").sum().over(ROW) > 2)
    message = "The row is the total of its item's other rows. It is not counted."
    found = rows.filter(is_subtotal)[ROW].unique(maintain_order=True)
    notes = [Issue(message, row_number=row, severity=WARNING, set_aside=True, minor=True) for row in found]
    return rows.filter(~is_subtotal).drop("agrees", "some"), notes


def with_silent_ends(rows: pl.DataFrame, headers: Iterable[str]) -> tuple[pl.DataFrame, list[Issue]]:
    """Where a sheet leaves its noughts empty, its first and last months are part of the log even if nothing failed."""
    months = sorted(month for header in headers if (month := read_month(header)))
    if not months or rows.is_empty() or (rows["quantity"] == 0).any():
        return rows, []
    dates = rows["date"].drop_nulls().sort()
    silent = [month for month in {months[0], months[-1]} if len(dates) and not dates[0] <= month <= dates[-1]]
    spanned = sum(dates[0] <= month <= dates[-1] for month in months) if silent else 0
    # Filled in up to some month and empty after it, it is a form for the rest of the year.
    if not silent or (months[0] not in silent and rows.height == spanned * rows[ROW].n_unique()):
        return rows, []
    noughts = [rows.head(1).with_columns(pl.col("quantity") * 0, date=pl.lit(month)) for month in sorted(silent)]
    message = (
        f"Empty cells are read as no removals, so the log runs from {months[0]:%B %Y} to {months[-1]:%B %Y}. "
        'If some of those months are not reported, map their headers to "ignore".'
    )
    return pl.concat([rows, *noughts]), [Issue(message, severity=WARNING)]


def with_year(rows: pl.DataFrame, when: str) -> pl.DataFrame:
    """Join a month's name or number to the year that stands in another column."""
    month = plain(pl.col(when))
    joined = pl.concat_str(month, plain(pl.col(YEAR)), separator="-")
    is_bare = month.str.contains(r"^(\d\d?|\p{L}+\.?)$")
    return rows.with_columns(pl.when(is_bare).then(joined).otherwise(pl.col(when)).alias(when)).drop(YEAR)


def likely_date_order(rows: pl.DataFrame, headers: Mapping[str, str]) -> dict[str, str]:
    """Under "Month", 01/02/2024 and 01/03/2024 are February and March."""
    for name in (
        name for name, header in headers.items() if squash(header) == "month" and name in WIDE_TABLES.values()
    ):
        readings = [read_date(re.sub(TIME_OF_DAY, "", text)) for text in rows[name].drop_nulls().unique()]
        for order, option in enumerate(DATE_ORDER.options):
            if {day.day for pair in readings if (day := pair[order])} == {1}:
                return {DATE_ORDER.setting: option}
    return {}


def with_months_as_ends(rows: pl.DataFrame) -> pl.DataFrame:
    """Before the cells are converted: a period that starts as a month, and has no end, ends as that month."""
    months = [text for text in rows["period_start"].drop_nulls().unique() if read_month(text)]
    if not months:
        return rows
    end = pl.when(_START.is_in(months)).then(_START)
    return rows.with_columns(period_end=_END.fill_null(end) if "period_end" in rows.columns else end)


def with_ends(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Issue]]:
    """For a file with no ends: starts that are each a month, a week or a day apart show how long the periods are."""
    starts: list[date] = rows["period_start"].drop_nulls().unique().to_list()
    if all(start.day == 1 for start in starts):
        is_quarterly = len(starts) > 1 and len({start.month % 3 for start in starts}) == 1
        if not is_quarterly:
            return rows.with_columns(period_end=_START.dt.month_end()), []
    stream = [name for name in ("site_id", "system_id", "asset_id") if name in rows.columns]
    gaps = rows.select(*stream, _START).drop_nulls("period_start").unique().sort(_START)
    gap = _START.diff().dt.total_days()
    days = gaps.select(gap.over(stream) if stream else gap).to_series().drop_nulls()
    step = days.min()
    if isinstance(step, int) and step in _STEPS and (days == step).sum() * 2 > len(days):
        message = f"The file has no period_end, so each row is read as one {_STEPS[step]}."
        return rows.with_columns(period_end=_START + pl.duration(days=step - 1)), [Issue(message, severity=WARNING)]
    message = (
        "The column period_end is missing, and the periods are not months, weeks or days. Add it. "
        "If the figures are running totals, as on a meter, they belong in meter_readings."
    )
    raise Refusal(Issue(message, column_name="period_end"))
