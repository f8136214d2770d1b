"""A fleet as plain data: the rows and settings that a user would type."""

import copy
import csv
import json
from collections import defaultdict
from dataclasses import dataclass, field

BASELINE = "baseline"


@dataclass
class Fleet:
    seed: int
    tables: dict = field(default_factory=lambda: defaultdict(list))
    """By table name, its rows. An empty cell is a missing key."""
    settings: dict = field(default_factory=dict)
    """By full name, such as `spares.policy`."""
    scenarios: dict = field(default_factory=dict)
    """By name, the settings that it overrides."""

    def copy(self):
        return copy.deepcopy(self)

    def add(self, table, **cells):
        """A cell of None is left empty."""
        self.tables[table].append({column: value for column, value in cells.items() if value is not None})
        return self.tables[table][-1]

    def set(self, section, **values):
        """A value of None unsets it."""
        for name, value in values.items():
            self.settings[f"{section}.{name}"] = value
        self.settings = {name: value for name, value in self.settings.items() if value is not None}

    def by(self, table, column):
        return {row[column]: row for row in self.tables[table]}

    @property
    def items(self):
        return self.by("items", "item_id")

    @property
    def bases(self):
        return [row["site_id"] for row in self.tables["sites"] if row.get("kind") != "depot"]

    @property
    def depot(self):
        return next((row["site_id"] for row in self.tables["sites"] if row.get("kind") == "depot"), "DEPOT")

    def contents(self, parent):
        return {row["item_id"]: row["quantity"] for row in self.tables["structure"] if row["parent_id"] == parent}

    def write(self, folder):
        (folder / "inputs").mkdir(parents=True)
        for name, rows in self.tables.items():
            if rows:
                with (folder / "inputs" / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
                    writer = csv.DictWriter(file, list(dict.fromkeys(column for row in rows for column in row)))
                    writer.writeheader()
                    writer.writerows(rows)
        lines = _assignments(self.settings)
        for name, overrides in self.scenarios.items():
            lines += [f"\n[scenarios.{name}]", *_assignments(overrides)]
        (folder / "fleetcost.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return folder


def _assignments(settings):
    return [f"{name} = {json.dumps(value)}" for name, value in settings.items()]
