"""What a scenario may say besides settings: changes to the tables, and a sweep over one value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from data_contracts.issues import Issue, listed
from data_contracts.settings.sources import Key

SCENARIOS_FOLDER, SCENARIO_SUFFIX = "scenarios", ".scenario.toml"
KEPT_MARK = "# Kept from the What-if page, which can also remove it. Edit it as you would fleetcost.toml."
MOST_CHANGES, MOST_SWEPT = 200, 25

SCENARIO_KEYS = {
    "description": Key("What it is, in words. Pages show it.", '"A pump that lasts twice as long"'),
    "one_off_cost": Key("What bringing it about costs. It is paid at the outset, and is part of its cost.", "50000"),
    "changes": Key("Changes to the tables, in order. Each is a `[[scenarios.NAME.changes]]` section.", "[...]"),
    "sweep": Key("One value to try over a range, as a `[scenarios.NAME.sweep]` section.", "{...}"),
}
CHANGE_KEYS = {
    "table": Key("The table to change. Any but the field data.", '"items"'),
    "where": Key("The rows: for each column a value, or a list of them. Left out, every row.", '{ item_id = "PUMP" }'),
    "set": Key('New values for those rows. "" empties a cell.', '{ repair_level = "base" }'),
    "scale": Key("Factors on their numbers.", "{ mtbf_hours = 2 }"),
    "remove": Key("Take them out.", "true"),
    "add": Key("A new row, or a list of them.", '{ site_id = "EAST" }'),
    "file": Key("A file to read in place of the whole table, by its path in the project.", '"bids/rival.xlsx"'),
    "description": Key("The change, in words.", '"The new pump"'),
}
SWEEP_KEYS = {
    "values": Key(f"From 2 to {MOST_SWEPT} numbers to try.", "[0.5, 1, 2, 4]"),
    "setting": Key("The setting that takes them.", '"spares.budget"'),
    "table": Key("Or the table, which is changed after the scenario's own changes.", '"items"'),
    "where": CHANGE_KEYS["where"],
    "set": Key("Its column that takes them.", '"repair_hours"'),
    "scale": Key("Or its column that they multiply.", '"mtbf_hours"'),
}

Cells = Mapping[str, Any]
"""By column. None is an empty cell."""


@dataclass(frozen=True)
class Written:
    """Where something stands in the user's settings."""

    file: str
    line: int | None
    name: str

    def issue(self, message: str, **more: Any) -> Issue:
        return Issue(message, self.file, self.line, self.name, **more)


def in_words(name: str) -> str:
    """A table's, column's or setting's name, for people who do not write them."""
    section, _, own = name.rpartition(".")
    words = f"{own} ({section})" if section else own.removesuffix("_id")
    return words.replace("_", " ").replace("mtbf", "MTBF")


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "empty" if value is None else f"{value:,.12g}" if isinstance(value, int | float) else str(value)


@dataclass(frozen=True)
class Change:
    table: str
    written: Written
    where: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    set: Cells = field(default_factory=dict)
    scale: Mapping[str, float] = field(default_factory=dict)
    remove: bool = False
    add: tuple[Cells, ...] = ()
    file: str = ""
    description: str = ""

    @property
    def rows(self) -> str:
        named = (f"{in_words(name)} {listed([*map(_shown, values)])}" for name, values in self.where.items())
        return " and ".join(named) or "every row"

    def __str__(self) -> str:
        table = in_words(self.table).capitalize()
        if self.description or self.file:
            return self.description or f"{table} from {self.file}"
        if self.add:
            return f"{table}: add {listed([' '.join(map(_shown, [*row.values()][:2])) for row in self.add])}"
        done = [f"{in_words(name)} × {_shown(factor)}" for name, factor in self.scale.items()]
        done += [f"{in_words(name)} to {_shown(value)}" for name, value in self.set.items()]
        return f"{table}, {self.rows}: {'remove' if self.remove else ', '.join(done)}"


@dataclass(frozen=True)
class Sweep:
    values: tuple[float, ...]
    """Rising."""
    name: str
    """Of the setting, or of the column."""
    is_whole: bool
    change: Change | None = None
    """With the first value."""

    def changed_to(self, value: float) -> Change:
        assert self.change is not None
        cells = {self.name: value}
        return replace(self.change, scale=cells) if self.change.scale else replace(self.change, set=cells)

    def __str__(self) -> str:
        if self.change is None:
            return (words := in_words(self.name))[:1].upper() + words[1:]
        what = f"Factor on the {in_words(self.name)}" if self.change.scale else in_words(self.name)
        return f"{what[:1].upper()}{what[1:]} of {self.change.rows}"
