"""Which of a sheet's columns holds each of the table's, and what is missing."""

import re
from dataclasses import dataclass, field

from data_contracts.headers import LEVEL, HeaderMatch
from data_contracts.inputs.field import JOB_DETAILS
from data_contracts.issues import WARNING, Issue, Refusal, did_you_mean, listed
from data_contracts.meter_headers import says_exposure
from data_contracts.meters import EXPOSURES, USED
from data_contracts.schema import Kind
from transforms.reading.dates import read_date
from transforms.reading.headers import Headers
from transforms.reading.shapes.months import WIDE_TABLES, cell_meaning, months_of
from transforms.reading.sheet import DATE_MARK, NoHeader, Sheet

_ONCE_REQUIRED = {
    "failures": {"date"},
    "usage": {"site_id", "system_id", "period_start", "period_end", "operating_hours"},
    "deployments": {"quantity", "operating_hours_per_month"},
}
"""The first release passed over a sheet without these."""
_SAMPLE_ROWS = 20
_Candidates = dict[str, dict[int, HeaderMatch]]


@dataclass
class Assignment:
    matches: dict[int, HeaderMatch] = field(default_factory=dict)
    """By position."""
    addends: list[int] = field(default_factory=list)
    """Further columns that are part of the quantity."""
    months: dict[int, str] = field(default_factory=dict)
    month_cells: HeaderMatch | None = None
    guesses: set[str] = field(default_factory=set)
    """Columns that the first release did not read under these headers, so a fault in one must not stop the run."""
    failed_guesses: list[Issue] = field(default_factory=list)
    warnings: list[Issue] = field(default_factory=list)

    @property
    def positions(self) -> dict[str, int]:
        return {match.column: at for at, match in self.matches.items()}


def assign(sheet: Sheet, headers: Headers, label: str) -> Assignment:
    table, source, done = headers.table, headers.source, Assignment()
    candidates: _Candidates = {}
    for at, header in enumerate(sheet.header):
        if found := headers.match(header, sheet.units.get(at, "")):
            candidates.setdefault(found.column, {})[at] = found
    supplied = {*source.fill, *_supplied_by_shape(sheet, headers, label, candidates, done)}
    if table.name == "failures":
        _drop_false_exposures(sheet, headers, candidates)

    errors = _missing(sheet, headers, supplied | candidates.keys())
    lacks_columns = bool(errors)
    best = {column: _best(sheet, headers, options) for column, options in candidates.items()}
    done.guesses = {
        name for name, [at, *_] in best.items() if _is_guess(sheet.header[at], candidates[name][at], headers)
    }
    for group in (*((name,) for name in table.required_names), *table.needs_one_of):
        if not set(group) & (supplied | candidates.keys() - done.guesses):
            done.guesses -= set(group)
    for column, (at, *rivals) in best.items():
        found = candidates[column][at]
        if source.sum and column == "quantity" and headers.is_mapped(sheet.header[at]):
            level = min(headers.rank(sheet.header[at]), -1)
            mapped = [each for each in candidates[column] if headers.is_mapped(sheet.header[each]) and each != at]
            done.addends, rivals = [each for each in mapped if level < -1 or headers.rank(sheet.header[each]) >= -1], []
        if fault := _fault(sheet, headers, found, at, rivals):
            (done.failed_guesses if column in done.guesses else errors).append(fault)
            continue
        done.matches[at] = found
        if found.note or found.unit_assumed:
            note = found.note or f"gives no known unit, so it is read as {table[column].unit}."
            header = sheet.header[at]
            done.warnings.append(
                Issue(f"The header '{header}' {note}", None, sheet.header_row, column, header, severity=WARNING)
            )
    if errors:
        raise (NoHeader if lacks_columns else Refusal)(*errors)
    return done


def is_novel(sheet: Sheet, headers: Headers) -> bool:
    """The first release would not have taken the sheet for this table."""
    known = {found.column for header in sheet.header if (found := headers.match(header)) and not found.late}
    needed = {*headers.table.required_names, *_ONCE_REQUIRED.get(headers.table.name, ())}
    return not known >= needed - headers.source.fill.keys()


def _supplied_by_shape(
    sheet: Sheet, headers: Headers, label: str, candidates: _Candidates, done: Assignment
) -> list[str]:
    """The columns that the sheet's shape gives. Headers that it overrides are taken out of `candidates`."""
    if levels := candidates.get(LEVEL.name):
        if "parent_id" not in candidates or any(headers.is_mapped(sheet.header[at]) for at in levels):
            return ["parent_id"]
        del candidates[LEVEL.name]
    when = WIDE_TABLES.get(headers.table.name)
    if when and when not in candidates and (months := months_of(sheet)):
        done.months = {at: month for at, month in months.items() if not headers.is_ignored(sheet.header[at])}
    if not when or not done.months:
        return []
    done.month_cells, done.warnings = cell_meaning(sheet, headers.source, label, min(done.months))
    between = [sheet.header[at] for at in range(min(done.months), max(done.months)) if at not in done.months]
    if strays := [repr(header) for header in between if re.search(r"\d", header) and not headers.is_ignored(header)]:
        message = f"{listed(strays)} stands among the months, but is not read as one."
        done.warnings.append(Issue(message, row_number=sheet.header_row, severity=WARNING))
    for name in ("quantity", "failure_id", "period_end", *USED, *EXPOSURES, *JOB_DETAILS):
        candidates.pop(name, None)
    return [when, done.month_cells.column]


def _drop_false_exposures(sheet: Sheet, headers: Headers, candidates: _Candidates) -> None:
    """Plain hours or miles are exposure only in a table of totals. In a log they are labour, or an odometer."""
    if candidates.keys().isdisjoint(EXPOSURES):
        return
    has_count = "quantity" in candidates
    is_log = "date" in candidates or "date" in headers.source.fill or _has_dates(sheet, headers)
    for name in candidates.keys() & EXPOSURES:
        for at in list(candidates[name]):
            header = sheet.header[at]
            is_plain = header == name or headers.is_mapped(header)
            if not is_plain and not (has_count and (says_exposure(header) or not is_log)):
                del candidates[name][at]
        if not candidates[name]:
            del candidates[name]


def _has_dates(sheet: Sheet, headers: Headers) -> bool:
    """Under a header that is not known to mean the date."""
    for at, header in enumerate(sheet.header):
        if headers.is_ignored(header) or headers.match(header):
            continue
        cells = [cell.split()[0] for cell in sheet.body[str(at)].head(_SAMPLE_ROWS) if cell and cell.split()]
        dated = [
            cell
            for cell in cells
            if re.search(rf"{DATE_MARK}|[-/.].+[-/.]", cell) and any(read_date(cell[:11].partition("T")[0]))
        ]
        if re.search(r"(?i)date\b|datum", header) or len(dated) * 2 > len(cells):
            return True
    return False


def _best(sheet: Sheet, headers: Headers, options: dict[int, HeaderMatch]) -> list[int]:
    rank = {
        at: (headers.rank(sheet.header[at]), not found.late, found.exact, not found.fault)
        for at, found in options.items()
    }
    return [at for at in options if rank[at] == max(rank.values())]


def _is_guess(header: str, found: HeaderMatch, headers: Headers) -> bool:
    is_late = found.late or headers.table[found.column].late
    return headers.table[found.column].detail or (is_late and header != found.column and headers.rank(header) < -1)


def _fault(sheet: Sheet, headers: Headers, found: HeaderMatch, at: int, rivals: list[int]) -> Issue | None:
    header, row = sheet.header[at], sheet.header_row
    if rivals:
        names = [sheet.header[each] for each in (at, *rivals)]
        advice = f"Rename one, or choose under {headers.setting}." if len(set(names)) > 1 else "Rename one."
        return Issue(f"{' and '.join(map(repr, names))} both mean {found.column}. {advice}", None, row, found.column)
    if found.fault:
        shown = f"{header} ({sheet.units[at]})" if at in sheet.units else header
        return Issue(f"The header '{shown}' cannot be used. {found.fault}", None, row, found.column, header)
    return None


def _missing(sheet: Sheet, headers: Headers, present: set[str]) -> list[Issue]:
    table, issues = headers.table, []
    groups = [*((name,) for name in table.required_names), *table.needs_one_of]
    unused = [header for header in sheet.header if header and not headers.match(header)]
    seen = ", ".join(header[:40] for header in [header for header in sheet.header if header][:12])
    for name, *others in (group for group in groups if present.isdisjoint(group)):
        message = f"The required column {name} is missing (the headers are: {seen}).{did_you_mean(name, unused)}"
        message += f" {' or '.join(others)} will do in its place." if others else ""
        if name == "period_start":
            message += (
                " If the figures are running totals, as on a meter, they belong in meter_readings: give the file that"
                " name, or make that its source's table."
            )
        if unused or name == "period_start":
            message += f" If a header means {name}, map it under {headers.setting}."
        if table[name].kind in (Kind.ID, Kind.CATEGORY) or name == "quantity":
            message += f" If it is the same in every row, give it as fill.{name} of a source."
        issues.append(Issue(message, None, sheet.header_row, name))
    return issues
