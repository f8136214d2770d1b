"""The engine's inputs and outcomes."""

import polars as pl

from data_contracts.inputs import FLEET_TABLES
from data_contracts.settings.values import Settings
from pipelines.run.assets.wiring import RunBuild, input_tables, model_asset, uses
from transforms import to_engine
from transforms.evidence import FieldData
from transforms.known import Known
from transforms.results.solved import Solved
from transforms.scenarios.editions import Editions
from transforms.solve import solve_all
from transforms.validation.verdict import Verdict


@model_asset(ins=uses("verdict"), deps=[["inputs", "failures"], ["inputs", "usage"]])
def field_data(verdict: Verdict) -> FieldData:
    """Removals and operating hours by month, as the checks summed them."""
    assert verdict.field is not None
    return verdict.field


@model_asset(ins=input_tables(name for name, table in FLEET_TABLES.items() if not table.field_data))
def fleet(**tables: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The sites, systems, items, prices and rates."""
    return dict(to_engine.in_model_order(tables))


@model_asset(ins=uses("settings", "fleet", "field_data"))
def reliability(build: RunBuild, settings: Settings, fleet: dict[str, pl.DataFrame], field_data: FieldData) -> Known:
    """Predictions and stated figures beside the field's evidence."""
    return Known(fleet, field_data, settings.baseline, build.cache)


@model_asset(ins=uses("settings", "editions", "reliability"), kinds={"numpy"})
def scenarios(build: RunBuild, settings: Settings, editions: Editions, reliability: Known) -> list[Solved]:
    """Repair levels, spares, costs and availability in every scenario."""
    return solve_all(reliability, settings.scenarios, editions, build.workers, build.report)
