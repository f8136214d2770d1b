"""What the scenarios are, their own tables, and the fleet solved again for their steps and sweeps."""

from collections.abc import Iterator

import dagster as dg
import polars as pl

from data_contracts.ddl import SCHEMAS
from data_contracts.settings.values import Settings
from pipelines.run.assets.wiring import VERDICT, RunBuild, result_asset, result_outs, table_out, uses
from transforms.known import Known
from transforms.results import scenarios as tables
from transforms.results.solved import Solved
from transforms.results.sweeps import sweeps
from transforms.scenarios.courses import Appraiser
from transforms.scenarios.editions import Editions

_OWN = list(SCHEMAS["scenario_inputs"])


@result_asset("scenarios", "provenance", ins=uses("settings"), deps=[VERDICT])
def defined(settings: Settings) -> pl.DataFrame:
    return tables.scenarios(settings)


@dg.multi_asset(
    outs={name: table_out("scenario_inputs", name) for name in _OWN} | result_outs("scenario_names"),
    ins=uses("scenarios"),
    group_name="scenario_inputs",
    can_subset=True,
)
def own_tables(scenarios: list[Solved]) -> Iterator[dg.Output[pl.DataFrame]]:
    yield from (dg.Output(tables.scenario_inputs(name, scenarios), name) for name in _OWN)
    yield dg.Output(tables.scenario_names(scenarios), "scenario_names")


@dg.multi_asset(
    outs=result_outs("scenario_changes", "sweeps", "sweep_turns"),
    ins=uses("editions", "reliability", "scenarios"),
    group_name="results",
    can_subset=True,
)
def variations(
    build: RunBuild, editions: Editions, reliability: Known, scenarios: list[Solved]
) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    appraiser = Appraiser(reliability, editions.editor, build.workers)
    return tables.scenario_changes(scenarios, appraiser), *sweeps(scenarios, appraiser, build.report)
