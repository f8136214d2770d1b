"""One step for each study, with an asset for each of its result tables."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from data_contracts.settings.values import Settings
from pipelines.run.assets.wiring import RunBuild, input_tables, result_outs, uses
from transforms.studies import ANALYSES
from transforms.studies.analysis import Analysis


def _study_assets(analysis: Analysis) -> dg.AssetsDefinition:
    study = analysis.study

    @dg.multi_asset(
        name=f"{study.name}_study",
        outs=result_outs(*(table.name for table in study.results)),
        ins=uses("settings", "scenarios") | input_tables([*(table.name for table in study.inputs), *study.also_reads]),
        group_name="studies",
    )
    def run_study(build: RunBuild, settings: Settings, scenarios: Any, **tables: Any) -> Iterator[dg.Output[Any]]:
        if analysis.is_asked(tables):
            build.report(f"Running the {study.title.lower()} study")
        for name, rows in analysis.run(tables, settings, scenarios, build.study_warnings).items():
            yield dg.Output(rows, name)

    return run_study


study_assets = [_study_assets(analysis) for analysis in ANALYSES.values()]
