"""One asset for each result table."""

from collections.abc import Iterator

import dagster as dg
import polars as pl

from data_contracts.issues import Issue
from data_contracts.settings.values import Settings
from data_contracts.studies import STUDIES
from pipelines.run.assets.studies import warnings_key
from pipelines.run.assets.wiring import VERDICT, RunBuild, result_asset, result_outs, uses
from transforms.changes import explain_changes
from transforms.evidence import FieldData
from transforms.frames import issues_frame
from transforms.known import Known
from transforms.results import SCENARIO_TABLES, ages, cost, learned, provenance, repair, track_record, uncertainty
from transforms.results import assumptions as assumption_table
from transforms.results import cautions as caution_table
from transforms.results import reliability as reliability_tables
from transforms.results.model_warnings import model_warnings
from transforms.results.simulation import simulate
from transforms.results.solved import Solved, for_each_scenario
from transforms.scenarios.editions import Editions
from transforms.validation.verdict import Verdict


def _scenario_asset(name: str) -> dg.AssetsDefinition:
    @result_asset(name, "results", ins=uses("scenarios"))
    def table(build: RunBuild, scenarios: list[Solved]) -> pl.DataFrame:
        build.report("Writing the results")
        return for_each_scenario(SCENARIO_TABLES[name], scenarios)

    return table


scenario_assets = [_scenario_asset(name) for name in SCENARIO_TABLES if name != "repair_levels"]


@result_asset("installed_items", "results", ins=uses("scenarios"))
def installed_items(scenarios: list[Solved]) -> pl.DataFrame:
    return cost.installed_items([each for each in scenarios if not each.inputs.scenario.changes_tables])


@result_asset("scenario_installed_items", "results", ins=uses("scenarios"))
def scenario_installed_items(scenarios: list[Solved]) -> pl.DataFrame:
    altered = [each for each in scenarios if each.inputs.scenario.changes_tables]
    return for_each_scenario(lambda each: cost.installed_items([each]), altered)


@result_asset("repair_levels", "results", ins=uses("scenarios"))
def repair_levels(build: RunBuild, scenarios: list[Solved]) -> pl.DataFrame:
    build.report("Pricing the other repair levels")
    return repair.with_every_level_priced(scenarios, build.workers)


@result_asset("failure_rates", "results", ins=uses("reliability", "scenarios"))
def failure_rates(reliability: Known, scenarios: list[Solved]) -> pl.DataFrame:
    return (
        reliability_tables.failure_rates(scenarios[0].tables, reliability, scenarios[0].inputs.rates)
        if scenarios
        else pl.DataFrame()
    )


@result_asset("input_files", "provenance", ins=uses("verdict"))
def input_files(verdict: Verdict) -> pl.DataFrame:
    return verdict.files


@result_asset("simulated_availability", "results", ins=uses("scenarios"))
def simulated_availability(build: RunBuild, scenarios: list[Solved]) -> pl.DataFrame:
    return simulate(scenarios, build.workers, build.report)


@dg.multi_asset(outs=result_outs(*uncertainty.TABLES), ins=uses("scenarios"), group_name="results", can_subset=True)
def ranges(build: RunBuild, scenarios: list[Solved]) -> Iterator[dg.Output[pl.DataFrame]]:
    tables = uncertainty.uncertainty_tables(scenarios, build.workers, build.report)
    yield from map(dg.Output, tables, uncertainty.TABLES)


@result_asset(
    "data_issues",
    "provenance",
    ins=uses("verdict", "scenarios")
    | {"simulated": dg.AssetIn(simulated_availability.key)}
    | {study.name: dg.AssetIn(warnings_key(study)) for study in STUDIES},
)
def data_issues(
    verdict: Verdict, scenarios: list[Solved], simulated: pl.DataFrame, **studies: list[Issue]
) -> pl.DataFrame:
    of_studies = dict.fromkeys(issue for study in STUDIES for issue in studies[study.name])
    found = pl.concat([verdict.issues, *model_warnings(scenarios, simulated), issues_frame(list(of_studies))])
    return found.sort("minor", maintain_order=True)


@result_asset("assumptions", "provenance", ins=uses("settings", "verdict", "field_data", "scenarios"))
def assumptions(
    build: RunBuild, settings: Settings, verdict: Verdict, field_data: FieldData, scenarios: list[Solved]
) -> pl.DataFrame:
    build.report("Weighing the defaults")
    return assumption_table.assumptions(settings, verdict.assumptions, field_data, scenarios, verdict.files)


_TRACK_RECORD = {name: dg.AssetIn(["main", name]) for name in ("backtest", "cost_backtest", "replayed_fill_rates")}


@result_asset("cautions", "provenance", ins=uses("verdict", "editions", "scenarios") | _TRACK_RECORD)
def cautions(verdict: Verdict, editions: Editions, scenarios: list[Solved], **record: pl.DataFrame) -> pl.DataFrame:
    poor = track_record.poor_track_record(*(record[name] for name in _TRACK_RECORD))
    return caution_table.cautions([*verdict.cautions, *poor], scenarios, editions)


@result_asset("scenario_settings", "provenance", ins=uses("settings"), deps=[VERDICT])
def scenario_settings(settings: Settings) -> pl.DataFrame:
    return provenance.scenario_settings(settings)


@result_asset("backtest", "results", ins=uses("reliability"))
def backtest(reliability: Known) -> pl.DataFrame:
    return track_record.backtest(reliability)


@result_asset("cost_backtest", "results", ins=uses("reliability"))
def cost_backtest(reliability: Known) -> pl.DataFrame:
    return track_record.cost_backtest(reliability)


@result_asset("learned_values", "results", ins=uses("reliability"))
def learned_values(reliability: Known) -> pl.DataFrame:
    return learned.learned_values(reliability)


@result_asset("replayed_fill_rates", "results", ins=uses("scenarios"))
def replayed_fill_rates(scenarios: list[Solved]) -> pl.DataFrame:
    return track_record.replayed_fill_rates(scenarios[0]) if scenarios else pl.DataFrame()


@result_asset("weibull_fits", "results", ins=uses("scenarios"))
def weibull_fits(scenarios: list[Solved]) -> pl.DataFrame:
    return ages.weibull_fits(scenarios[0]) if scenarios else pl.DataFrame()


@result_asset("reliability_alerts", "results", ins=uses("settings") | {"backtest": dg.AssetIn(backtest.key)})
def reliability_alerts(settings: Settings, backtest: pl.DataFrame) -> pl.DataFrame:
    return track_record.reliability_alerts(backtest, settings.baseline)


@dg.multi_asset(
    outs=result_outs("cost_changes", "item_cost_changes"),
    ins=uses("field_data", "scenarios"),
    group_name="results",
    can_subset=True,
)
def changes(build: RunBuild, field_data: FieldData, scenarios: list[Solved]) -> tuple[pl.DataFrame, pl.DataFrame]:
    previous = build.previous.as_run(build.cache) if build.previous else None
    return explain_changes(previous, field_data, scenarios, build.report)
