"""A project's settings once understood."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from fnmatch import fnmatchcase
from typing import Any

from data_contracts.settings.declarations import PER_FILE, SETTINGS
from data_contracts.settings.kinds import convert
from data_contracts.settings.scenarios import Change, Sweep
from data_contracts.settings.sources import Source

SETTINGS_FILE = "fleetcost.toml"
BASELINE = "baseline"
GOALS = ("spares.budget", "spares.target_availability")
"""Alternatives: a scenario that sets one does not inherit the other."""


@dataclass(frozen=True)
class Scenario:
    name: str
    today: date
    given: Mapping[str, Any] = field(default_factory=dict)
    overrides: Mapping[str, Any] = field(default_factory=dict)
    changes: tuple[Change, ...] = ()
    description: str = ""
    one_off_cost: float = 0
    sweep: Sweep | None = None
    file: str = SETTINGS_FILE
    section: Mapping[str, Any] = field(default_factory=dict)
    """As it was written."""

    @property
    def changes_tables(self) -> bool:
        return bool(self.changes or self.one_off_cost)

    def swept_to(self, value: float) -> "Scenario":
        assert self.sweep is not None
        name = self.sweep.name
        if self.sweep.change:
            return replace(self, sweep=None, changes=(*self.changes, self.sweep.changed_to(value)))
        kept = {each: own for each, own in self.overrides.items() if not (name in GOALS and each in GOALS)}
        return replace(self, sweep=None, overrides=kept | {name: convert(SETTINGS[name], value)})

    def __getitem__(self, setting: str) -> Any:
        default = self.today if setting == "study.as_of" else SETTINGS[setting].default
        if setting in GOALS and not self.overrides.keys().isdisjoint(GOALS):
            return self.overrides.get(setting)
        return self.overrides.get(setting, self.given.get(setting, default))

    @property
    def baseline(self) -> "Scenario":
        return Scenario(BASELINE, self.today, self.given)

    def source(self, setting: str) -> str:
        return "scenario" if setting in self.overrides else "settings" if setting in self.given else "default"


@dataclass(frozen=True)
class Settings:
    text: str
    scenarios: tuple[Scenario, ...]
    """The baseline first."""
    columns: Mapping[str, Mapping[str, str]]
    """By table: a header, and the column that it means."""
    file_overrides: Mapping[str, Mapping[str, Any]]
    sources: tuple[Source, ...] = ()
    scenario_files: Mapping[str, str] = field(default_factory=dict)
    """By path in the project: the text of each file that holds only scenarios."""

    @property
    def table_files(self) -> list[str]:
        """The paths that scenarios take whole tables from, as they give them."""
        return sorted({change.file for each in self.scenarios for change in each.changes if change.file})

    @property
    def baseline(self) -> Scenario:
        return self.scenarios[0]

    def __getitem__(self, setting: str) -> Any:
        return self.baseline[setting]

    def for_file(self, path: str) -> dict[str, Any]:
        """The reading conventions for one file, given its path below `inputs/`."""
        conventions = {name: self[f"files.{name}"] for name in PER_FILE}
        for pattern, overrides in self.file_overrides.items():
            wanted = pattern.casefold().removeprefix("inputs/")
            if wanted == path.casefold() or fnmatchcase(path.casefold(), wanted):
                conventions |= overrides
        return conventions


def line_of(text: str, name: str, skip: int = 0) -> int | None:
    """tomllib keeps no positions, so follow the headings to the line that spells this name, or else the most of it.

    `skip` is for a heading that is repeated.
    """
    heading, nearest, longest = "", None, 0
    for number, line in enumerate(text.splitlines(), 1):
        bare = re.sub(r"\s*\.\s*", ".", re.sub(r"[\"']", "", line)).strip()
        if bare.startswith("["):
            heading = spelt = bare.strip("[").partition("]")[0].strip()
        else:
            spelt = f"{heading}.{bare.partition('=')[0].strip()}".lstrip(".")
        if spelt == name:
            if not skip:
                return number
            skip, nearest, longest = skip - 1, number, len(name)
        if name.startswith(f"{spelt}.") and len(spelt) > longest:
            nearest, longest = number, len(spelt)
    return nearest
