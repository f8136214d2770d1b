"""The last step: the staging warehouse becomes the published one."""

from importlib.metadata import version

import dagster as dg

from data_contracts.attempts import Status
from data_contracts.results import RESULT_TABLES
from data_contracts.settings.values import Settings
from pipelines.run.assets.wiring import RunBuild, uses
from pipelines.project import utc_now
from pipelines.run.warehouse.history import record_run
from transforms.evidence import FieldData

_TABLES = [dg.AssetKey(["main", name]) for name, table in RESULT_TABLES.items() if not table.query and name != "runs"]


@dg.asset(group_name="published", kinds={"duckdb"}, ins=uses("settings", "field_data"), deps=_TABLES)
def warehouse(context: dg.AssetExecutionContext, build: RunBuild, settings: Settings, field_data: FieldData) -> None:
    """warehouse.duckdb: every table above, the views and the run history, swapped in all at once."""
    if any(tuple(key.path) not in build.staging.written for key in _TABLES):
        raise dg.Failure("A warehouse is published whole. Materialise all of fleetcost's assets in one run.")
    build.report("Publishing")
    run = {
        "started_at": build.started_at,
        "finished_at": utc_now(),
        "product_version": version("fleetcost"),
        "study_name": settings["study.name"],
        "currency": build.verdict.currency,
        "as_of": settings["study.as_of"],
        "field_data_to": field_data.last_day,
        "settings": settings.text,
    }
    build.run_id = record_run(build.staging, build.previous, run, settings["history.keep_runs"])
    build.staging.publish(build.project.warehouse)
    build.status = Status.PUBLISHED
    context.add_output_metadata({"run": build.run_id, "path": dg.MetadataValue.path(build.project.warehouse)})
