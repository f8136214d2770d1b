"""Files, their contracts, and the clean tables that pass them."""

from collections.abc import Iterator
from typing import Any

import dagster as dg
import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import Issue, Refusal, Unavailable
from data_contracts.settings.values import Settings
from pipelines.run.assets.passing import not_by_itself
from pipelines.run.assets.wiring import EDITIONS, IN_MEMORY, SETTINGS, VERDICT, RunBuild, file_key, table_out, uses
from pipelines.run.validating import judge
from transforms.reading.parts import ReadTable
from transforms.reading.reader import read_inputs
from transforms.scenarios.editions import Editions
from transforms.validation.verdict import Verdict

_REASONS_SHOWN = 50


def _has_every_step(context: dg.AssetExecutionContext) -> bool:
    """Here, in this process. Under an executor that gives each step its own, a step's plan holds only itself."""
    from pipelines.run.job import ASSETS

    steps = context.get_step_execution_context().execution_plan.step_keys_to_execute
    keys = context.job_def.asset_layer.executable_asset_keys
    return all(each.op.name in steps and each.keys <= keys for each in ASSETS)


@dg.asset(key=SETTINGS, group_name="files", io_manager_key=IN_MEMORY, description="fleetcost.toml and its scenarios.")
def settings(context: dg.AssetExecutionContext, build: RunBuild) -> Settings:
    if not _has_every_step(context):
        raise not_by_itself()
    build.begin()
    build.note_the_files()
    # A cluster that is down, or a warehouse that this release must not replace, is better found before the work.
    try:
        _ = build.workers, build.previous
    except Refusal as refusal:
        raise Unavailable(*refusal.issues) from None
    return build.project.require().settings()


def _in_memory(key: dg.AssetKey, kind: type, description: str) -> dg.AssetOut:
    return dg.AssetOut(key=key, dagster_type=kind, io_manager_key=IN_MEMORY, description=description)


@dg.multi_asset(
    ins=uses("settings"),
    outs={
        name: _in_memory(file_key(name), ReadTable, f"The {name} files, typed but unchecked.") for name in INPUT_TABLES
    }
    | {
        "verdict": _in_memory(
            VERDICT, Verdict, "The tables that pass their contracts, and all that was found on the way."
        ),
        "editions": _in_memory(EDITIONS, Editions, "The same tables as each scenario has them that changes any."),
    },
    internal_asset_deps={name: {SETTINGS} for name in INPUT_TABLES}
    | {"verdict": {SETTINGS, *map(file_key, INPUT_TABLES)}, "editions": {SETTINGS, VERDICT}},
    check_specs=[
        dg.AssetCheckSpec(
            "contract",
            asset=file_key(name),
            blocking=True,
            description="The Great Expectations suite generated from the table's declaration.",
        )
        for name in INPUT_TABLES
    ],
    group_name="files",
    can_subset=True,
)
def read_files(build: RunBuild, settings: Settings) -> Iterator[dg.Output[Any] | dg.AssetCheckResult]:
    """One step for all tables, because the checks cross tables and a user wants every fault at once."""
    build.report("Reading the files")
    inputs = read_inputs(build.project.folder, settings, build.cache)
    build.require_the_same_files()
    for name, read in inputs.tables.items():
        metadata = {"files": len(read.parts), "dagster/row_count": sum(part.rows_read for part in read.parts)}
        yield dg.Output(read, name, metadata=metadata)
    build.report("Checking them against their contracts")
    verdict, editions = judge(build.project, inputs, settings, build.cache)
    if settings.table_files:
        build.require_the_same_files()
    if refusal := verdict.refusal():
        build.fail(refusal)
    yield from (_check(verdict, name) for name in INPUT_TABLES)
    if refusal:
        raise dg.Failure(str(refusal), allow_retries=False)
    build.report("Loading the warehouse")
    build.staging.start_with(verdict.tables, build.cache)
    yield dg.Output(verdict, "verdict")
    yield dg.Output(editions, "editions")


def _check(verdict: Verdict, name: str) -> dg.AssetCheckResult:
    # A file that belongs to no table could have held any of them.
    reasons = verdict.reasons.filter(pl.col("table_name").fill_null(name) == name)
    return dg.AssetCheckResult(
        asset_key=file_key(name),
        passed=reasons.is_empty(),
        metadata={
            "expectations": verdict.expectations[name],
            "errors": reasons.height,
            "first errors": "\n".join(str(Issue(**row)) for row in reasons.head(_REASONS_SHOWN).rows(named=True)),
            "rows set aside": int(verdict.files.filter(table_name=name)["rows_set_aside"].sum()),
        },
    )


@dg.multi_asset(
    outs={name: table_out("inputs", name) for name in INPUT_TABLES},
    ins=uses("verdict"),
    deps=[file_key(name) for name in INPUT_TABLES],
    internal_asset_deps={name: {file_key(name), VERDICT} for name in INPUT_TABLES},
    group_name="inputs",
    can_subset=True,
)
def load_inputs(verdict: Verdict) -> Iterator[dg.Output[pl.DataFrame]]:
    for name, rows in verdict.tables.items():
        yield dg.Output(rows, name)
