"""Mappings to offer for headers that the reader does not know. They are too loose to apply unasked."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from data_contracts.inputs import INPUT_TABLES
from data_contracts.schema import Column, Kind
from pipelines.adding.request import Request
from transforms.reading.dates import TIME_OF_DAY, read_date, read_month
from transforms.reading.numbers import read_number

Samples = Mapping[str, list[str]]
"""By header: some of its cells."""
HEADER, VALUE = "HEADER", "VALUE"
"""Blanks in an offered command."""

_PLAIN_WORDS = {"id", "no", "num", "number", "of", "code", "type", "name", "per", "in", "to", "total", "each"}
_LOOSE_WORDS = {
    "asset_id": "bus tram train trainset car loco locomotive aircraft truck veh equip turbine",
    "site_id": "depot garage yard division shed warehouse store storeroom airport workshop",
    "system_id": "model class series variant",
    "item_id": "article spare product",
}
_NOT_ITS_OWN = {
    "parent_id": {"item", "part", "system"},
    "system_id": {"asset", "equipment", "fleet"},
    "quantity": {"units"},
    "unit_price": {"unit"},
}
_OFTEN_ONE_A_FILE = ("site_id", "system_id", "parent_id", "level")


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())) - _PLAIN_WORDS


def _could_hold(column: Column, cell: str) -> bool:
    if column.kind is Kind.DATE:
        return not cell.isdigit() and (any(read_date(re.sub(TIME_OF_DAY, "", cell))) or bool(read_month(cell)))
    return not column.is_numeric or any(each is not None for each in read_number(cell)[:2])


def likeliest_header(column: Column, spare: Samples) -> str | None:
    """One that holds the column's kind of value, and unless that is a date, is made mostly of the column's words."""
    own = _words(" ".join([column.name, *column.aliases, *column.late_aliases, _LOOSE_WORDS.get(column.name, "")]))
    own -= _NOT_ITS_OWN.get(column.name, set())
    scores = {
        header: len(own & _words(header)) / (len(_words(header)) or 1) + (column.kind is Kind.DATE)
        for header, cells in spare.items()
        if cells and all(_could_hold(column, cell) for cell in cells)
    }
    least = 1 if column.kind is Kind.ID and not column.required else 0.5
    return max((header for header in scores if scores[header] >= least), key=scores.__getitem__, default=None)


def completed(request: Request, wanted: Iterable[str], spare: Samples, with_blanks: bool = True) -> Request:
    """With a mapping for each wanted column that some header suggests, and otherwise a blank."""
    table, spare = INPUT_TABLES[request.table or ""], dict(spare)
    for name in (name for name in dict.fromkeys(wanted) if name in table.names):
        if header := likeliest_header(table[name], spare):
            del spare[header]
            request = replace(request, columns=(*request.columns, (header, name)))
        elif with_blanks and name in _OFTEN_ONE_A_FILE:
            request = replace(request, fill=(*request.fill, (name, VALUE)))
        elif with_blanks:
            request = replace(request, columns=(*request.columns, (HEADER, name)))
    return request


def has_blanks(request: Request) -> bool:
    return any(word in (HEADER, VALUE) for pair in (*request.columns, *request.fill) for word in pair)
