"""From one sheet of text to typed records of one table."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import polars as pl

from data_contracts.headers import LEVEL, HeaderMatch, squash
from data_contracts.issues import WARNING, Caution, Issue, Refusal, listed
from data_contracts.meters import USED
from data_contracts.rules import FAULT
from data_contracts.schema import FRACTION, Table
from transforms.frames import FILE, ROW
from transforms.reading import selection, unused
from transforms.reading.assignment import Assignment, assign
from transforms.reading.cells import RAW, Converted, convert_cells
from transforms.reading.headers import Headers
from transforms.reading.parts import Part
from transforms.reading.records import AMOUNT, records
from transforms.reading.shapes import months, movements, sums
from transforms.reading.shapes.indented import with_parents
from transforms.reading.shapes.running_totals import RUNNING_TOTALS, always_rising, as_readings
from transforms.reading.shapes.units_row import without_units_row
from transforms.reading.sheet import WANTED, Sheet, plain

_MOST_SLIPS = 0.05
_USAGE_KEY = ("site_id", "system_id", "asset_id", "period_start", "period_end")


@dataclass
class Reading:
    table: Table
    part: Part
    notes: list[Issue] = field(default_factory=list)
    currencies: list[Issue] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)


def interpret(
    sheet: Sheet, headers: Headers, conventions: Mapping[str, Any], part: Part, seen: selection.Seen
) -> Reading:
    """`part` says where the sheet is from, and has no rows yet."""
    sheet = without_units_row(sheet, headers)
    notes = list(sheet.notes)
    if headers.table.name == "usage" and (readings := as_readings(sheet, headers)):
        headers = readings
        message = "The figures are running totals, so the file is read as meter_readings and not as usage."
        notes.append(Issue(message, row_number=sheet.header_row, severity=WARNING))
    source, table = headers.source, headers.source.table
    assigned = assign(sheet, headers, part.label)
    rows, set_aside, spare = _text_records(sheet, headers, assigned, seen)
    is_indented, fill = LEVEL.name in assigned.positions and table.name == "structure", dict(source.fill)
    left_out = rows.height - rows[WANTED].sum() if WANTED in rows.columns else 0
    if WANTED in rows.columns and not is_indented:
        rows = rows.filter(WANTED).drop(WANTED)
    rows, matches = _one_record_a_row(rows, table, assigned)
    seen.headers.update(sheet.header)
    seen.columns.update(matches)

    likely = unused.likely_conventions(sheet, spare, rows, bool(source.layout)) if source.name else {}
    likely |= months.likely_date_order(rows, {name: sheet.header[at] for name, at in assigned.positions.items()})
    converted = _convert(selection.with_values(rows, source), headers, matches, conventions, sheet, likely, assigned)
    rows = converted.rows
    if table.field_data:
        rows = _without_slips_in_guesses(rows, table, assigned, notes)
    if assigned.month_cells:
        what = assigned.month_cells.column
        rows = rows.filter(pl.col(what).is_not_null() | sums.is_faulty(rows))
        if table.name == "failures":
            rows, subtotals = months.without_subtotals(rows)
            rows, doubts = months.with_silent_ends(rows, assigned.months.values())
            set_aside, notes = set_aside + subtotals, notes + doubts
    if is_indented:
        rows, doubts = with_parents(rows, fill.pop("parent_id", None), source.quantities)
        notes += doubts
        left_out, rows = rows.height - rows[WANTED].sum(), rows.filter(WANTED).drop(WANTED)
    rows = selection.filled(rows, source, fill)
    if table.name == "usage":
        rows, doubts = (rows, []) if "period_end" in rows.columns else months.with_ends(rows)
        notes += doubts
    if source.sum:
        rows = sums.add_up(rows, *((_USAGE_KEY, USED) if table.name == "usage" else (table.key, ["quantity"])))
    cautions = []
    if (rising := always_rising(rows, table.name, bool(assigned.months))) and not source.month_cells:
        notes.append(Issue(RUNNING_TOTALS, column_name=rising, severity=WARNING))
        if assigned.months or "asset_id" in rows.columns:
            cautions.append(Caution("running_totals", f"{part.label}: {RUNNING_TOTALS}"))
    if source.net:
        rows = movements.signed(rows)

    part = replace(
        part,
        rows=rows.with_columns(pl.lit(part.label).alias(FILE)),
        rows_read=rows.height + sum(note.set_aside for note in set_aside),
        rows_left_out=int(left_out),
        headers={name: sheet.header[at] for name, at in assigned.positions.items() if name in table.names},
        guesses=frozenset(assigned.guesses),
        failed_guesses=tuple(replace(each, file=part.label, table_name=table.name) for each in assigned.failed_guesses),
        only_listed=source.only_listed,
    )
    strange = [at for at in spare if not headers.is_of_layout(sheet.header[at])]
    absent = [name for name in table.names if name not in rows.columns]
    notes += assigned.warnings + unused.unused_note(sheet, strange, absent, headers) + set_aside
    notes += [] if sheet.shows_formats else _doubts_of_format(table, matches, rows)
    marks = converted.currencies + unused.currency_column(sheet, table, rows, spare)
    marks += [Issue("", None, sheet.header_row, name, each.currency) for name, each in matches.items() if each.currency]
    has_count = "quantity" in matches or "quantity" in fill
    counts = list(unused.possible_counts(sheet, spare, rows)) if table.name == "failures" and not has_count else []
    cautions += [_count_not_read(part.label, counts, headers)] if counts else []
    if table.name == "deployments" and "end_date" not in matches:
        cautions += unused.retirements(sheet, spare, rows, part.label)
    return Reading(table, part, notes, marks, cautions)


def _text_records(
    sheet: Sheet, headers: Headers, assigned: Assignment, seen: selection.Seen
) -> tuple[pl.DataFrame, list[Issue], list[int]]:
    """The records; a note on each other row; and the positions of the columns that nothing reads or ignores."""
    source, positions, body = headers.source, assigned.positions, sheet.body
    positions |= {f"{AMOUNT}{at}": at for at in (*assigned.months, *assigned.addends)}
    when = positions.get(months.WIDE_TABLES.get(source.table.name, ""))
    lacks_year = any(month.isalpha() for month in assigned.months.values())
    lacks_year |= when is not None and squash(sheet.header[when]) == "month"
    if lacks_year and (year := months.year_column(sheet)) is not None:
        positions[months.YEAR] = year
    if (wanted := selection.wanted(sheet, headers, seen)) is not None:
        body = body.with_columns(wanted.alias(WANTED))
    carried = {}
    if returns := list(selection.tests("returns", sheet, headers, seen)):
        carried[movements.IS_RETURN] = pl.any_horizontal(returns)
    if source.order and (at := selection.position_of(source.order, "order", sheet, headers)) is not None:
        carried[movements.ORDER] = plain(pl.col(str(at))).str.replace(r"^0+(.)", "$1")
    rows, notes = records(replace(sheet, body=body.with_columns(**carried)), headers.table, positions)
    spare = [
        at
        for at, header in enumerate(sheet.header)
        if header and at not in positions.values() and not headers.is_ignored(header) and not headers.selects(header)
    ]
    return rows, notes, spare


def _one_record_a_row(
    rows: pl.DataFrame, table: Table, assigned: Assignment
) -> tuple[pl.DataFrame, dict[str, HeaderMatch]]:
    matches = {match.column: match for match in assigned.matches.values()}
    if assigned.addends:
        rows = sums.stacked(rows, [f"{AMOUNT}{at}" for at in assigned.addends])
    if cells := assigned.month_cells:
        when, by_name = months.WIDE_TABLES[table.name], {f"{AMOUNT}{at}": text for at, text in assigned.months.items()}
        rows = months.one_row_a_month(rows, by_name, when, cells.column)
        matches |= {when: HeaderMatch(when), cells.column: cells}
    if months.YEAR in rows.columns:
        rows = months.with_year(rows, months.WIDE_TABLES[table.name])
    if table.name == "usage" and "period_start" in rows.columns:
        rows = months.with_months_as_ends(rows)
        matches |= {"period_end": HeaderMatch("period_end")} if "period_end" in rows.columns else {}
    return rows, matches


def _convert(
    rows: pl.DataFrame,
    headers: Headers,
    matches: dict[str, HeaderMatch],
    conventions: Mapping[str, Any],
    sheet: Sheet,
    likely: Mapping[str, str | None],
    assigned: Assignment,
) -> Converted:
    try:
        return convert_cells(rows, headers.table, matches, conventions, sheet.delimiter, likely)
    except Refusal as refusal:
        # The file's conventions may be clear without the guessed columns. If not, this raises again.
        guesses = sorted(assigned.guesses & matches.keys())
        for name in guesses:
            del matches[name]
        converted = convert_cells(rows.drop(guesses), headers.table, matches, conventions, sheet.delimiter, likely)
        assigned.failed_guesses += [replace(refusal.issues[0], column_name=name) for name in guesses]
        return converted


def _without_slips_in_guesses(
    rows: pl.DataFrame, table: Table, assigned: Assignment, notes: list[Issue]
) -> pl.DataFrame:
    """A record that counted before a column was read still counts: a few faulty cells are left empty, and more, all."""
    for name in sorted(assigned.guesses):
        if FAULT + name not in rows.columns or not table[name].late:
            continue
        faults = rows.drop_nulls(FAULT + name)
        row, message, cell = faults.select(ROW, FAULT + name, RAW + name).row(0)
        rows = rows.drop(FAULT + name, RAW + name)
        if faults.height > _MOST_SLIPS * rows.height:
            assigned.failed_guesses.append(Issue(message, None, row, name, cell))
            rows = rows.drop(name)
        else:
            message += f" Such cells are read as empty: {faults.height:,}, from this row on."
            notes.append(Issue(message, None, row, name, cell, severity=WARNING))
    return rows


def _doubts_of_format(table: Table, matches: Mapping[str, HeaderMatch], rows: pl.DataFrame) -> Iterator[Issue]:
    """For a workbook whose cells come with neither their formats nor their errors."""
    numeric = [name for name in matches if name in rows.columns and table[name].is_numeric]
    for name in numeric:
        scale, cells = matches[name].scale, rows[name]
        if table[name].unit == FRACTION and scale < 1 and (cells > 0).any() and (cells <= scale).all():
            message = (
                "The header says percent, and no cell is above 1. If the cells show a % sign they are read a hundred "
                "times too small, because this kind of workbook does not tell: save it as .xlsx."
            )
            yield Issue(message, column_name=name, severity=WARNING)
    if gaps := [name for name in numeric if 0 < rows[name].null_count() < rows.height]:
        message = f"Some cells of {listed(gaps)} are empty. In this kind of workbook, an error such as #N/A reads as empty too."
        yield Issue(message, severity=WARNING, minor=True)


def _count_not_read(label: str, names: list[str], headers: Headers) -> Caution:
    message = (
        f"{label} has no count column, so each row is one removal, but there are whole numbers under "
        f'{listed([repr(name) for name in names])}. If that is the count, map it to "quantity" under {headers.setting}; '
        'if not, map it to "ignore".'
    )
    return Caution("count_not_read", message)
