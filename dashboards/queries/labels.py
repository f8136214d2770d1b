"""SQL fragments that put people's words in place of codes."""

from data_contracts import shared_columns
from data_contracts.ddl import literal
from data_contracts.results.cost import ELEMENTS
from data_contracts.schema import Table


def named(identifier: str, name: str) -> str:
    """The name beside the id, as `formats.named` has it."""
    return f"""CASE WHEN {name} IS NULL THEN {identifier}
        WHEN {name} = {identifier} OR list_contains(string_split({name}, ' '), {identifier}) THEN {name}
        ELSE {name} || ' (' || {identifier} || ')' END"""


def worded(column: str, words: dict[str, str]) -> str:
    cases = " ".join(f"WHEN {literal(code)} THEN {literal(word)}" for code, word in words.items())
    return f"CASE {column} {cases} ELSE {column} END"


ELEMENT = worded("element", ELEMENTS)


def names_of(kind: str) -> str:
    """A table of `<kind>_id` and its label `<kind>`, to join on."""
    return f"(SELECT {kind}_id, {named(f'{kind}_id', 'name')} AS {kind} FROM {shared_columns.names_of(kind)})"


ITEMS, SITES, SYSTEMS = map(names_of, ("item", "site", "system"))

LEVELS = {"base": "Repair at base", "depot": "Repair at the depot", "discard": "Discard"}
STOCKS = {"backorder_limit": "The rule", "optimised": "Optimised", "current": "Held today", "least_cost": "Least cost"}


def setting_value(column: str) -> str:
    return worded(column, {"true": "yes", "false": "no"} | {code: words.lower() for code, words in STOCKS.items()})


def in_words(column: str) -> str:
    """`price_floor` as `Price floor`."""
    return f"upper({column}[1]) || replace({column}[2:], '_', ' ')"


def whole_table(table: Table) -> str:
    """One scenario's rows of a study's table, with its codes in words."""
    columns = (
        f'{in_words(column.name)} AS "{column.name}"' if column.choices else f'"{column.name}"'
        for column in table.columns
        if column.name != "scenario"
    )
    return f"SELECT {', '.join(columns)} FROM {table.name} WHERE scenario = $scenario ORDER BY rowid"
