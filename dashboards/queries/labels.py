"""SQL fragments that put people's words in place of codes."""

from data_contracts.ddl import literal
from data_contracts.results.cost import ELEMENTS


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
    return f"(SELECT {kind}_id, {named(f'{kind}_id', 'name')} AS {kind} FROM inputs.{kind}s)"


ITEMS, SITES, SYSTEMS = map(names_of, ("item", "site", "system"))
