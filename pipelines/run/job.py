"""The one job that the command line, the sensor and the schedule all run."""

from collections.abc import Callable, Iterator
from typing import Any

import dagster as dg

from pipelines.project import Project
from pipelines.run.assets import ingest, model, publish, results, scenarios, studies
from pipelines.run.assets.passing import MemoryIO, WarehouseIO
from pipelines.run.assets.wiring import IN_MEMORY, IN_WAREHOUSE
from pipelines.run.build import Build, ending
from pipelines.workers.compute import Compute

JOB_NAME = "fleetcost"
ASSETS: list[Any] = list(dg.load_assets_from_modules([ingest, model, results, scenarios, studies, publish]))


@dg.failure_hook(required_resource_keys={"build"})
def keep_the_cause(context: dg.HookContext) -> None:
    if context.op_exception:
        context.resources.build.fail(context.op_exception)


@dg.io_manager(required_resource_keys={"build"})
def warehouse_io(context: dg.InitResourceContext) -> WarehouseIO:
    return WarehouseIO(context.resources.build)


@dg.io_manager(required_resource_keys={"build"})
def memory_io(context: dg.InitResourceContext) -> MemoryIO:
    return MemoryIO(context.resources.build)


def build_for_each_run(project: Project, compute: Compute, await_files: Callable[[], None]) -> dg.ResourceDefinition:
    @dg.resource(description="Locks the project and holds its staging warehouse for one run.")
    def build(context: dg.InitResourceContext) -> Iterator[Build]:
        assert context.log is not None
        with ending(Build(project, context.log.info, compute, await_files)) as opened:
            yield opened

    return build


def job_definitions(build: Build | dg.ResourceDefinition) -> dg.Definitions:
    # The steps share one staging warehouse and hand frames on in memory, so they must share a process.
    job = dg.define_asset_job(
        JOB_NAME,
        selection=dg.AssetSelection.assets(*ASSETS),
        description="Read, validate, compute and publish.",
        executor_def=dg.in_process_executor,
        hooks={keep_the_cause},
    )
    resources = {"build": build, IN_MEMORY: memory_io, IN_WAREHOUSE: warehouse_io}
    return dg.Definitions(assets=ASSETS, asset_checks=[], jobs=[job], resources=resources)
