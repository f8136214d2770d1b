"""A fleet as plain data: the rows and settings that a user would type."""

import copy
import csv
import json
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from tests.laws.fleets.dice import Dice

BASELINE = "baseline"
LOG_START, DAY_BEFORE_CHANGE, CHANGED, LOG_END = "2015-01-01", "2018-12-31", "2019-01-01", "2024-12-31"
OUT_OF_FORCE = " out of force"
"""After a table's name: its rows that have ended, or have yet to start."""
SCHEDULED_JOBS = "scheduled jobs"
"""Rows of `failures` that are no failures."""


class Meter(NamedTuple):
    """Its columns."""

    mtbf: str
    planned: str
    recorded: str
    total: str


HOURS = Meter("mtbf_hours", "operating_hours_per_month", "operating_hours", "unit_hours")
KM = Meter("mtbf_km", "km_per_month", "km", "unit_km")
METERS = (HOURS, KM, Meter("mtbf_cycles", "cycles_per_month", "cycles", "unit_cycles"))


def days(first, last):
    return (date.fromisoformat(last) - date.fromisoformat(first)).days + 1


LOG_DAYS = days(LOG_START, LOG_END)


@dataclass
class Fleet:
    seed: int
    tables: dict = field(default_factory=lambda: defaultdict(list))
    """By table name, its rows. An empty cell is a missing key."""
    settings: dict = field(default_factory=dict)
    """By full name, such as `spares.policy`."""
    scenarios: dict = field(default_factory=dict)
    """By name, the settings that it overrides."""
    forms: list = field(default_factory=list)
    """How it is written down."""
    at_risk: dict = field(default_factory=dict)
    """For the fleet as it once was: by item, the share of its failures that today's life limits leave."""
    concentration: dict = field(default_factory=dict)
    """Likewise, the factor on its sub-items' shares, which is settled over the planned use."""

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

    def with_every_row(self):
        fleet = self.copy()
        for name in ("deployments", "structure"):
            fleet.tables[name] += fleet.tables.pop(name + OUT_OF_FORCE, [])
        return fleet

    def on(self, day):
        fleet = self.with_every_row()
        for name in ("deployments", "structure"):
            rows = fleet.tables[name]
            rows[:] = [row for row in rows if row.get("start_date", day) <= day <= row.get("end_date", day)]
        return fleet

    def as_logged(self):
        """Without the tasks that started after the log."""
        fleet = copy.copy(self)
        fleet.tables = self.tables | {
            "scheduled_tasks": [row for row in self.tables["scheduled_tasks"] if "start_date" not in row]
        }
        return fleet

    def unchanging(self):
        """As if it had always been what it is."""
        fleet = self.copy()
        for name in ("deployments", "structure", "scheduled_tasks"):
            fleet.tables.pop(name + OUT_OF_FORCE, None)
            for row in fleet.tables[name]:
                row.pop("start_date", None)
        return fleet

    def write(self, folder):
        written = self.with_every_row()
        if self.tables["failures"]:
            written.tables["failures"] += written.tables[SCHEDULED_JOBS]
        written.tables.pop(SCHEDULED_JOBS, None)
        for form in self.forms:
            form(written, Dice(f"{self.seed} {form.__name__}"))
        return written._save(folder)

    def _save(self, folder):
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
    return [f"{name} = {_toml(value)}" for name, value in settings.items()]


def _toml(value):
    if isinstance(value, dict):
        return f"{{{', '.join(_assignments(value))}}}"
    return f"[{', '.join(map(_toml, value))}]" if isinstance(value, list) else json.dumps(value)
