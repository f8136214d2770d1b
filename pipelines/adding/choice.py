"""Which table, layout and sheet an export is taken for, and what else it might be."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from data_contracts.inputs import FLEET_TABLES, INPUT_TABLES
from data_contracts.layouts import LAYOUTS
from pipelines.adding.request import NO_LAYOUT, Request
from transforms.reading.recognition import Guess

_NEAR = 1
"""A guess that trails the best by no more than one header is worth a mention."""


@dataclass(frozen=True)
class Choice:
    request: Request
    """With the guess filled in."""
    others: list[Guess]
    """Other tables that the sheet may be, and other sheets that may be tables."""
    is_tied: bool = False
    """The headers fit another table as well, and the wrong one would move the figures."""


def choose(request: Request, guesses: Sequence[Guess]) -> Choice:
    """The request has no table only if nothing fits."""
    table = request.table or LAYOUTS.get(request.layout or "", {}).get("table")
    if not table:
        # A study's table may have all the columns of `items` and `prices`, so it needs a header that is its own.
        usual = {header for each in guesses if each.table in FLEET_TABLES for header in each.columns}
        guesses = [each for each in guesses if each.table in FLEET_TABLES or each.columns.keys() - usual]
    fitting = [each for each in guesses if _fits(each, request, table)]
    supplied = {column for _, column in request.columns} | {column for column, _ in request.fill}
    fitting.sort(
        key=lambda each: (not supplied >= set(each.missing), -_score(each) - len(supplied & set(each.missing)))
    )
    if not fitting:
        return Choice(replace(request, table=table), [])
    best = fitting[0]
    # A log is often split into a sheet for each year.
    alike = {each.sheet for each in fitting if (each.table, each.columns) == (best.table, best.columns)}
    reads_all = len(alike) > 1 and INPUT_TABLES[best.table].field_data
    chosen = replace(
        request,
        table=best.table,
        layout=request.layout or best.layout,
        sheet=request.sheet or (None if reads_all else best.sheet),
    )
    read = alike if reads_all and not request.sheet else {best.sheet}
    whole = [each for each in guesses if not each.missing and len(each.columns) > 1]
    rivals = [each for each in whole if each.sheet == best.sheet and each.table != best.table and not table]
    # A parts list often holds prices and stock too. A log's costs and quantities are neither.
    has_more = not INPUT_TABLES[best.table].field_data and not best.layout
    rivals = [
        each
        for each in rivals
        if each.score >= best.score - _NEAR or (has_more and each.columns.keys() - best.columns.keys())
    ]
    others = {each.table: each for each in reversed(rivals)}.values()
    sheets = {each.sheet: each for each in reversed(whole) if each.sheet not in read}.values()
    is_tied = any(_is_tie(best, each) for each in rivals)
    return Choice(chosen, [*reversed(others), *reversed(sheets)], is_tied)


def _score(guess: Guess) -> float:
    """Most exports have a part number and a description, so at equal scores `items` is the less likely."""
    return guess.score - 0.5 * (guess.table == "items")


def _is_tie(best: Guess, rival: Guess) -> bool:
    if {best.table, rival.table} <= {"items", "prices", "structure"}:
        return False
    # A log with a column of costs has one header more of prices than of failures.
    may_be_a_log = (best.table, rival.table) == ("prices", "failures")
    return _score(rival) >= _score(best) - _NEAR * may_be_a_log


def _fits(guess: Guess, request: Request, table: str | None) -> bool:
    if request.sheet and guess.sheet and request.sheet.casefold() not in guess.sheet.casefold():
        return False
    if request.layout and (guess.layout or NO_LAYOUT) != request.layout:
        return False
    if table:
        return guess.table == table
    named = {column for _, column in request.columns} | {column for column, _ in request.fill}
    known = {name for each in INPUT_TABLES.values() for name in each.names}
    is_likely = guess.table in FLEET_TABLES or not guess.missing
    return is_likely and named & known <= set(INPUT_TABLES[guess.table].names)
