"""The only way from the laws into the product: a fleet goes in as files, and result tables come out.

A whole run takes seconds, most of them in Dagster and Great Expectations, so this route leaves both out.
`test_whole_run.py` checks that it gives what a whole run publishes.
"""

import copy
import re
import tempfile
from functools import cache, cached_property, partial
from pathlib import Path
from unittest import mock

import duckdb

from dashboards.advice.actions import actions
from dashboards.data.results import Results
from data_contracts.ddl import SCHEMAS, create_statements
from engine.spares.trade_off import trade_off
from pipelines.project import Project
from tests.laws.fleets.fleet import BASELINE
from tests.projects import modelled
from transforms.results import SCENARIO_TABLES, learned, provenance, reliability, repair, scenarios, uncertainty
from transforms.results.cautions import cautions
from transforms.results.simulation import simulate
from transforms.results.solved import for_each_scenario
from transforms.results.spares import spares
from transforms.solve import solve_all
from transforms.studies import ANALYSES
from transforms.workers import Workers


def _no_faults(_name, rules, _rows):
    return [[] for _ in rules]


def _quietly(_step):
    pass


class _TradeOffWhenRead:
    """Few laws read the spares curve, which takes as long as the rest."""

    def __init__(self, *arguments):
        self._make = cache(partial(trade_off, *arguments))

    def __getattr__(self, name):
        return getattr(self._make(), name)


class Published:
    """One fleet's result tables, each made when it is first read."""

    scenario = BASELINE

    def __init__(self, fleet):
        with (
            tempfile.TemporaryDirectory() as folder,
            mock.patch("transforms.validation.contracts._failing_rows", _no_faults),
        ):
            fleet.write(Path(folder))
            self._known, self._editions = modelled(Path(folder))
            self._inputs = self._known.given
            self._settings = Project(Path(folder)).settings()
        with mock.patch("engine.life_cycle.trade_off", _TradeOffWhenRead):
            self._solved = solve_all(self._known, self._settings.scenarios, self._editions, Workers(), _quietly)
        self._tables, self._loaded = {}, set()

    def of(self, scenario):
        """The same tables, with that scenario's rows unless another is named."""
        other = copy.copy(self)
        other.scenario = scenario
        return other

    def rows(self, name, scenario=None):
        scenario = scenario or self.scenario
        return [row for row in self.table(name).to_dicts() if row.get("scenario", scenario) == scenario]

    def column(self, name, column, by, scenario=None):
        """By the values of one other column, or of several with spaces between their names."""
        keys = by.split()
        rows = self.rows(name, scenario)
        return {(tuple(row[key] for key in keys) if keys[1:] else row[by]): row[column] for row in rows}

    def summary(self, scenario=None):
        return self.rows("summary", scenario)[0]

    def stock(self, scenario=None):
        return self.column("spares", "quantity", "item_id site_id", scenario)

    def steady_costs(self, scenario=None):
        """The rows of `costs`, but for those of a surplus that is used up."""
        return [row for row in self.rows("costs", scenario) if row["cost_name"] is None]

    def _stages(self, scenario):
        return next(each for each in self._solved if each.inputs.scenario.name == scenario).stages

    def stretches(self, scenario=BASELINE):
        """For each: the stock by item and site, and by item how much of it is kept up."""
        items = self._inputs["items"]["item_id"]
        return [
            (
                {
                    (item, site): units
                    for item, site, units in spares(each).select("item_id", "site_id", "quantity").rows()
                },
                dict(zip(items, each.outcome.stage.kept, strict=True)),
            )
            for each in self._stages(scenario)
        ]

    def availability_by_stretch(self):
        return [float(each.outcome.exposure.mean(each.outcome.availability)) for each in self._stages(BASELINE)]

    def actions(self):
        """Those of the baseline's overview."""
        return actions(Results({"currency": None}, self._query))

    def cautions(self):
        """The kinds that the model raises, in the baseline."""
        return set(cautions([], self._solved[:1])["kind"])

    def table(self, name):
        if name not in self._tables:
            self._tables |= self._make(name)
        return self._tables[name]

    def study(self, name):
        """Its tables, in the baseline."""
        return ANALYSES[name].run(self._inputs, self._settings, self._solved, [])

    def _make(self, name):
        if name in SCENARIO_TABLES:
            return {name: for_each_scenario(SCENARIO_TABLES[name], self._solved)}
        if name in uncertainty.TABLES:
            tables = uncertainty.uncertainty_tables(self._solved, Workers(), _quietly)
            return dict(zip(uncertainty.TABLES, tables, strict=True))
        baseline = self._solved[0]
        others = {
            "failure_rates": lambda: reliability.failure_rates(baseline.tables, self._known, baseline.inputs.rates),
            "items": lambda: self._inputs["items"],
            "every_level": lambda: repair.with_every_level_priced(self._solved, Workers()),
            "scenarios": lambda: scenarios.scenarios(self._settings),
            "scenario_names": lambda: scenarios.scenario_names(self._solved),
            "learned_values": lambda: learned.learned_values(self._known),
            "scenario_settings": lambda: provenance.scenario_settings(self._settings),
            "simulated_availability": lambda: simulate(self._solved, Workers(), _quietly),
        }
        return {name: others[name]()}

    @cached_property
    def _warehouse(self):
        connection = duckdb.connect(config={"threads": 1})
        for statement in create_statements():
            connection.execute(statement)
        return connection

    def _query(self, query, **values):
        """Loads the tables that it names."""
        for prefix, name in set(re.findall(r"(?:FROM|JOIN) (inputs\.)?(\w+)", query)) - self._loaded:
            schema = "inputs" if prefix else "main"
            if name in SCHEMAS[schema] and (rows := self._inputs[name] if prefix else self.table(name)).height:
                declared = rows.select(column for column in SCHEMAS[schema][name].names if column in rows)
                self._warehouse.register("new_rows", declared)
                self._warehouse.execute(f"INSERT INTO {schema}.{name} BY NAME FROM new_rows")
            self._loaded.add((prefix, name))
        used = {name: value for name, value in values.items() if re.search(rf"\${name}\b", query)}
        return self._warehouse.sql(query, params=used or None).pl()
