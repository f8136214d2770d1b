"""The job with its sensor and schedule: all that a Dagster deployment loads."""

import json
import os
import time
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path

import dagster as dg

from data_contracts.settings.text_forms import never_comes
from pipelines.project import Project
from pipelines.run.job import JOB_NAME, build_for_each_run, job_definitions
from pipelines.service.watching import Watch, look, service_setting, wait_for_copies
from pipelines.workers.compute import Compute

_LOOK_EVERY_SECONDS = 5


def project_definitions(folder: str | os.PathLike[str]) -> dg.Definitions:
    """Dagster definitions that keep the project in this folder current."""
    project = Project(Path(folder).resolve())

    @dg.sensor(
        job_name=JOB_NAME, minimum_interval_seconds=_LOOK_EVERY_SECONDS, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def files_changed(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Runs once the content of the inputs or settings has changed and come to rest."""
        watch, reason = look(project, Watch(**json.loads(context.cursor or "{}")), time.time())
        context.update_cursor(json.dumps(asdict(watch)))
        return dg.SkipReason(reason) if reason else dg.RunRequest()

    schedules = []
    if (cron := service_setting(project, "service.schedule")) and not never_comes(cron):
        # A line that Dagster cannot follow must not take the sensor with it.
        with suppress(dg.DagsterInvalidDefinitionError):
            schedules.append(
                dg.ScheduleDefinition(
                    name="on_schedule",
                    job_name=JOB_NAME,
                    cron_schedule=cron,
                    execution_timezone=service_setting(project, "service.time_zone"),
                    default_status=dg.DefaultScheduleStatus.RUNNING,
                )
            )
    triggers = dg.Definitions(sensors=[files_changed], schedules=schedules)
    return dg.Definitions.merge(
        job_definitions(
            build_for_each_run(project, Compute.from_environment(os.environ), partial(wait_for_copies, project))
        ),
        triggers,
    )
