"""The last step: the staging warehouse becomes the published one."""

from importlib.metadata import version
from typing import Any

import dagster as dg
import polars as pl

from data_contracts.attempts import Status
from data_contracts.ddl import SCHEMAS
from data_contracts.results import RESULT_TABLES
from data_contracts.settings.values import Settings
from pipelines.project import utc_now
from pipelines.run import notices
from pipelines.run.assets.wiring import RunBuild, uses
from pipelines.run.warehouse.history import record_run
from pipelines.run.warehouse.previous import Previous, keep_for_the_next
from transforms.evidence import FieldData
from transforms.results.solved import Solved
from transforms.validation.verdict import Verdict

_ALERTS = dg.AssetKey(["main", "reliability_alerts"])
_TABLES = [dg.AssetKey(["main", name]) for name, table in RESULT_TABLES.items() if not table.query and name != "runs"]
_TABLES += [dg.AssetKey(["scenario_inputs", name]) for name in SCHEMAS["scenario_inputs"]]


def _new_alerts(alerts: pl.DataFrame, previous: Previous | None) -> list[dict[str, Any]]:
    if previous:
        alerts = alerts.join(previous.read("main", "reliability_alerts"), on=["item_id", "period_start"], how="anti")
    return alerts.to_dicts()


@dg.asset(
    group_name="published",
    kinds={"duckdb"},
    ins=uses("settings", "verdict", "field_data", "scenarios") | {"alerts": dg.AssetIn(_ALERTS)},
    deps=[key for key in _TABLES if key != _ALERTS],
)
def warehouse(
    context: dg.AssetExecutionContext,
    build: RunBuild,
    settings: Settings,
    verdict: Verdict,
    field_data: FieldData,
    scenarios: list[Solved],
    alerts: pl.DataFrame,
) -> None:
    """warehouse.duckdb: every table above, the views and the run history, swapped in all at once."""
    build.report("Publishing")
    run = {
        "started_at": build.started_at,
        "finished_at": utc_now(),
        "product_version": version("fleetcost"),
        "study_name": settings["study.name"],
        "currency": verdict.currency,
        "as_of": settings["study.as_of"],
        "field_data_to": field_data.last_day,
        "settings": settings.text,
    }
    build.run_id = record_run(build.staging, build.previous, run, settings["history.keep_runs"])
    notice = notices.of_alerts(build.project, build.run_id, _new_alerts(alerts, build.previous))
    build.staging.publish(build.project.warehouse)
    build.status, build.notice = Status.PUBLISHED, notice
    keep_for_the_next(build.cache, run, field_data, scenarios)
    build.cache.forget_the_rest()
    context.add_output_metadata({"run": build.run_id, "path": dg.MetadataValue.path(build.project.warehouse)})
