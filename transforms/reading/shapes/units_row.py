"""A row of units below the header."""

import re
from dataclasses import replace

from data_contracts.currencies import CURRENCY
from data_contracts.headers import squash
from data_contracts.schema import Kind
from transforms.reading.cells import shown
from transforms.reading.headers import Headers
from transforms.reading.sheet import Sheet

_SAY_NOTHING = frozenset(
    ("", "ea", "each", "pc", "pcs", "no", "qty", "count", "number", "unit", "units", "text", "id", "na")
)


def without_units_row(sheet: Sheet, headers: Headers) -> Sheet:
    """The first row is one of units if it names nothing, and has a unit where a number belongs."""
    if sheet.body.is_empty() or sheet.header_row is None:
        return sheet
    units, is_certain = {}, False
    for at, header in enumerate(sheet.header):
        cell = shown(sheet.body[str(at)][0] or "").strip()
        bracketed = re.fullmatch(r"[(\[](.*[^\d.,].*)[)\]]", cell)
        unit = bracketed[1].strip() if bracketed else cell
        alone, joined = headers.match(header), headers.match(header, unit)
        found = joined or alone
        if not cell or not found:
            continue
        column, says_nothing = headers.table[found.column], squash(unit) in _SAY_NOTHING and not CURRENCY.search(unit)
        if not column.is_numeric:
            if not (bracketed or says_nothing or (column.kind is Kind.DATE and not re.search(r"\d", cell))):
                return sheet
        elif re.fullmatch(r"[\W\d_]*\d[\W\d_]*", CURRENCY.sub("", unit)) and not bracketed:
            return sheet
        elif not says_nothing:
            units[at] = unit
            is_certain |= bool(bracketed) or not (found.fault or found.unit_assumed)
    return replace(sheet, body=sheet.body.slice(1), units=units) if is_certain else sheet
