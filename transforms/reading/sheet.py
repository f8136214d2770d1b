"""What every file format is reduced to: a header, and the cells below it as text."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import polars as pl

from data_contracts import limits
from data_contracts.headers import HeaderMatch, match_header, squash
from data_contracts.issues import WARNING, Issue, Refusal, did_you_mean
from data_contracts.schema import Table

# Workbooks and Parquet know the type of some cells. These prefixes keep that, so that 1.234 held as a number is
# never mistaken for a thousand and something, nor a part number that Excel turned into a date for a part number.
NUMBER_MARK = "\x01"
DATE_MARK = "\x02"
BROKEN_MARK = "\x03"
"""Precedes the reason why the cell has no value."""
FORMAT_MARK = "|"
"""In a number cell, precedes the percent or currency sign that its format shows."""

ROW_FAULT = "fault::row"
SHORT_ROW = "short"


@dataclass(frozen=True)
class Sheet:
    header: Sequence[str]
    header_row: int | None
    body: pl.DataFrame
    """A text column for each header, named by position; the row number; and perhaps `ROW_FAULT` and `SHORT_ROW`."""
    delimiter: str | None = None
    bare: bool = False
    """No cell has padding, quotes or accents, so millions of rows can skip their tidying."""


class NoHeader(Refusal):
    """Nothing in the sheet looks like this table."""


def too_wide(columns: int) -> Refusal:
    return Refusal(Issue(f"It has too many columns: {columns:,}, and the limit is {limits.COLUMNS:,}."))


def too_long() -> Refusal:
    return Refusal(Issue(f"It has too many rows: the limit is {limits.ROWS_PER_FILE:,} in one file. Split it."))


@dataclass(frozen=True)
class Headers:
    """Understands the headers of one table, with the user's own names for its columns."""

    table: Table
    own_names: Mapping[str, str]

    def match(self, header: str) -> HeaderMatch | None:
        if not 0 < len(header) < 200:
            return None
        target = next((to for own, to in self.own_names.items() if squash(own) == squash(header)), None)
        if target is None:
            return match_header(self.table, header)
        mapped = match_header(self.table, target)
        if mapped and mapped.exact and self.table[mapped.column].is_numeric:
            return self._with_own_unit(mapped, header)
        return mapped and replace(mapped, exact=True, unit_assumed=False)

    def _with_own_unit(self, mapped: HeaderMatch, header: str) -> HeaderMatch:
        """A header that is mapped by hand may still say its unit: "Masse (lb)" = "weight_kg" is in pounds."""
        remark = re.search(r"[(\[](.*)[)\]]", header)
        unit = remark[1] if remark else re.split(r"[ _]", header)[-1]
        stems = (mapped.column.rpartition("_")[0], mapped.column, "failure rate")
        for found in (match_header(self.table, f"{stem} ({unit})") for stem in stems if remark or len(unit) > 1):
            if found and not found.fault and found.column == mapped.column:
                return replace(found, exact=True)
        return replace(mapped, unit_assumed=bool(remark))

    def score(self, cells: Sequence[str]) -> int:
        return len({found.column for cell in cells[: limits.COLUMNS] if (found := self.match(cell))})

    def find(self, rows: Sequence[Sequence[str]]) -> int:
        """Position of the row that names the most columns; with none, of the first that holds the most."""
        scores = [self.score(cells) for cells in rows]
        if not any(scores):
            scores = [sum(bool(cell.strip()) for cell in cells) for cells in rows]
        return scores.index(max(scores))

    def is_guess(self, found: HeaderMatch) -> bool:
        """The header only resembles a column that the first release did not read, so a fault in it must not stop the run."""
        return self.table[found.column].late and not found.exact

    def assign(self, sheet: Sheet) -> tuple[dict[int, HeaderMatch], list[Issue], list[Issue]]:
        """The column that each position holds, warnings about the rest, and why any guess cannot be used."""
        row, setting = sheet.header_row, f"[columns.{self.table.name}] in fleetcost.toml"
        candidates: dict[str, dict[int, HeaderMatch]] = {}
        for at, header in enumerate(sheet.header):
            if found := self.match(header):
                candidates.setdefault(found.column, {})[at] = found
        chosen: dict[int, HeaderMatch] = {}
        errors: list[Issue] = []
        warnings, failed_guesses = [], errors.copy()
        for column, options in candidates.items():
            rank = {at: (self._is_own(sheet.header[at]), found.exact, not found.fault) for at, found in options.items()}
            best = [at for at in options if rank[at] == max(rank.values())]
            header, found = sheet.header[best[0]], options[best[0]]
            chosen[best[0]] = found
            faults = failed_guesses if self.is_guess(found) else errors
            if len(best) > 1:
                names = " and ".join(f"'{sheet.header[at]}'" for at in best)
                faults.append(
                    Issue(f"{names} both mean {column}. Rename one, or choose under {setting}.", None, row, column)
                )
            elif found.fault:
                faults.append(Issue(f"The header '{header}' cannot be used. {found.fault}", None, row, column, header))
            elif found.unit_assumed:
                message = f"The header '{header}' gives no known unit, so it is read as {self.table[column].unit}."
                warnings.append(Issue(message, None, row, column, header, severity=WARNING))

        unused = [header for at, header in enumerate(sheet.header) if at not in chosen and header]
        missing = [name for name in self.table.required_names if name not in candidates]
        missing += [group[0] for group in self.table.needs_one_of if candidates.keys().isdisjoint(group)]
        for name in missing:
            seen = ", ".join(header[:40] for header in sheet.header[:12] if header)
            message = f"The required column {name} is missing (the headers are: {seen}).{did_you_mean(name, unused)}"
            errors.append(Issue(f"{message} Rename a header, or map it under {setting}.", None, row, name))
        if errors:
            raise (NoHeader if missing else Refusal)(*errors)
        absent = [name for name in self.table.names if name not in candidates]
        for header in unused:
            hint = did_you_mean(header, absent, cutoff=0.75)
            message = f"The column '{header}' is not used." + (hint and f"{hint} Rename it, or map it under {setting}.")
            warnings.append(Issue(message, None, row, header, severity=WARNING))
        failed = {each.column_name for each in failed_guesses}
        return {at: found for at, found in chosen.items() if found.column not in failed}, warnings, failed_guesses

    def _is_own(self, header: str) -> bool:
        return any(squash(own) == squash(header) for own in self.own_names)


def trim_header(cells: Sequence[str]) -> list[str]:
    """The header up to its last name, within the limit on columns."""
    names = [cell.strip().strip("\ufeff") for cell in cells]
    while names and not names[-1]:
        names.pop()
    if len(names) > limits.COLUMNS:
        raise too_wide(len(names))
    return names
