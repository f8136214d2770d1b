"""A study's declaration."""

from dataclasses import dataclass

from data_contracts.schema import Column, Table, category, number, text
from data_contracts.settings.kinds import Setting
from data_contracts.shared_columns import SCENARIO

STATED, FLEET, DEFAULT = "stated", "fleet", "default"


@dataclass(frozen=True)
class Study:
    name: str
    """Also its section of the settings."""
    title: str
    inputs: tuple[Table, ...]
    """It runs when the first has rows."""
    settings: tuple[Setting, ...]
    results: tuple[Table, ...]
    also_reads: tuple[str, ...] = ()
    """Tables of the fleet."""


def inputs_used(study: str, *keys: Column) -> Table:
    """The result table that says where a study's figures came from."""
    return Table(
        f"{study}_inputs",
        "Each figure that the fleet can supply: the value used, with the scenario's multipliers, and where it came from.",
        key=("scenario", *(each.name for each in keys), "name"),
        columns=(
            SCENARIO,
            *keys,
            text("name", "The setting or column."),
            number("value", "as named", "What was used."),
            category("source", "What you state comes first, then the fleet's.", (STATED, FLEET, DEFAULT)),
        ),
    )
