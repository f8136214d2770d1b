"""One step for each study, with an asset for each of its result tables."""

from collections.abc import Iterator

import dagster as dg
import polars as pl

from data_contracts.issues import Issue
from data_contracts.settings.values import Settings
from data_contracts.studies.study import Study
from pipelines.run.assets.wiring import IN_MEMORY, RunBuild, input_tables, result_outs, uses
from transforms.results.solved import Solved
from transforms.scenarios.editions import Editions
from transforms.studies import ANALYSES
from transforms.studies.analysis import Analysis


def warnings_key(study: Study) -> dg.AssetKey:
    return dg.AssetKey(["model", f"{study.name}_warnings"])


def _study_assets(analysis: Analysis) -> dg.AssetsDefinition:
    study = analysis.study
    warnings = dg.AssetOut(
        key=warnings_key(study),
        dagster_type=list[Issue],
        io_manager_key=IN_MEMORY,
        description="What the study warns of.",
    )

    @dg.multi_asset(
        name=f"{study.name}_study",
        outs=result_outs(*(table.name for table in study.results)) | {"warnings": warnings},
        ins=uses("settings", "editions", "scenarios")
        | input_tables([*(table.name for table in study.inputs), *study.also_reads]),
        group_name="studies",
        can_subset=True,
    )
    def run_study(
        build: RunBuild, settings: Settings, editions: Editions, scenarios: list[Solved], **tables: pl.DataFrame
    ) -> Iterator[dg.Output[pl.DataFrame] | dg.Output[list[Issue]]]:
        if analysis.is_asked(tables):
            build.report(f"Running the {study.title.lower()} study")
        found: list[Issue] = []
        for name, rows in analysis.run(tables, settings, scenarios, found, editions.by_name).items():
            yield dg.Output(rows, name)
        yield dg.Output(found, "warnings")

    return run_study


study_assets = [_study_assets(analysis) for analysis in ANALYSES.values()]
