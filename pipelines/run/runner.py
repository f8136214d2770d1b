"""Run the job in this process."""

from collections.abc import Callable
from typing import Any

import dagster as dg

from data_contracts.attempts import Status
from pipelines.project import Project
from pipelines.run.build import Build, Report, ending
from pipelines.run.job import JOB_NAME, job_definitions
from pipelines.workers.compute import Compute

_THIS_PROCESS = Compute(workers=1)
_QUIET = {"loggers": {"console": {"config": {"log_level": "CRITICAL"}}}}


def _forgetful_instance() -> dg.DagsterInstance:
    """Nobody will read its log. Storing a thousand events there, and searching it for earlier ones, is half of a small run."""
    instance = dg.DagsterInstance.ephemeral()

    def with_no_snapshots(job_def: dg.JobDefinition, run_config: Any, **_: Any) -> dg.DagsterRun:
        return instance.add_run(dg.DagsterRun(job_def.name, run_config=run_config))

    answers: dict[str, Callable[..., Any]] = {
        instance.handle_new_event.__name__: lambda *_, **__: None,
        instance.get_asset_records.__name__: lambda *_, **__: [],
        instance.fetch_observations.__name__: lambda *_, **__: dg.EventRecordsResult([], "", False),
        instance.create_run_for_job.__name__: with_no_snapshots,
    }
    vars(instance).update(answers)
    return instance


def run_project(project: Project, report: Report = lambda _: None, compute: Compute = _THIS_PROCESS) -> int:
    """Publish new results and return their id, or raise why not: `Refusal` if the fault is in the user's files."""
    with ending(Build(project, report, compute)) as build, _forgetful_instance() as instance:
        build.begin()
        job = job_definitions(build).resolve_job_def(JOB_NAME)
        try:
            job.execute_in_process(run_config=_QUIET, instance=instance)
        except dg.DagsterExecutionInterruptedError:
            raise KeyboardInterrupt from None
        except Exception as error:
            build.fail(error.__cause__ if isinstance(error, dg.DagsterError) and error.__cause__ else error)
    if build.status is not Status.PUBLISHED:
        assert build.error is not None
        raise build.error
    return build.run_id
