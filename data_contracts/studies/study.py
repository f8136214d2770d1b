"""A study's declaration."""

from dataclasses import dataclass

from data_contracts.schema import Table
from data_contracts.settings.kinds import Setting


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
