"""Files, their contracts, and the clean tables that pass them."""

from collections.abc import Iterator
from typing import Any

import dagster as dg
import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import Issue, Refusal, Unavailable
from data_contracts.settings.values import Settings
from pipelines.run.assets.wiring import IN_MEMORY, SETTINGS, RunBuild, documented, file_key, uses
from transforms.reading.reader import ReadInputs, read_inputs
from transforms.validation.verdict import validate

_REASONS_SHOWN = 50


@dg.asset(key=SETTINGS, group_name="files", io_manager_key=IN_MEMORY, description="fleetcost.toml and its scenarios.")
def settings(build: RunBuild) -> Settings:
    build.note_the_files()
    # A cluster that is down, or a warehouse that this release must not replace, is better found before the work.
    try:
        _ = build.workers, build.previous
    except Refusal as refusal:
        raise Unavailable(*refusal.issues) from None
    return build.project.settings()


@dg.multi_asset(
    ins=uses("settings"),
    outs={
        name: dg.AssetOut(
            key=file_key(name), io_manager_key=IN_MEMORY, description=f"The {name} files, typed but unchecked."
        )
        for name in INPUT_TABLES
    },
    group_name="files",
)
def read_files(build: RunBuild, settings: Settings) -> Iterator[dg.Output[Any]]:
    build.report("Reading the files")
    inputs = read_inputs(build.project.folder, settings)
    build.require_the_same_files()
    build.loose_issues, build.file_cautions = inputs.issues, inputs.cautions
    for name, read in inputs.tables.items():
        metadata = {"files": len(read.parts), "dagster/row_count": sum(part.rows_read for part in read.parts)}
        yield dg.Output(read, name, metadata=metadata)


@dg.multi_asset_check(
    specs=[
        dg.AssetCheckSpec(
            "contract",
            asset=file_key(name),
            blocking=True,
            additional_deps=[SETTINGS],
            description="The Great Expectations suite generated from the table's declaration.",
        )
        for name in INPUT_TABLES
    ],
    ins=uses("settings") | {name: dg.AssetIn(file_key(name)) for name in INPUT_TABLES},
)
def contracts(build: RunBuild, settings: Settings, **tables: Any) -> Iterator[dg.AssetCheckResult]:
    """One step for all tables, because the checks cross tables and a user wants every fault at once."""
    build.report("Checking them against their contracts")
    verdict = build.verdict = validate(
        ReadInputs({name: tables[name] for name in INPUT_TABLES}, build.loose_issues, build.file_cautions), settings
    )
    if refusal := verdict.refusal():
        build.fail(refusal)
    for name in INPUT_TABLES:
        # A file that belongs to no table could have held any of them.
        reasons = verdict.reasons.filter(pl.col("table_name").fill_null(name) == name)
        yield dg.AssetCheckResult(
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
    outs={name: dg.AssetOut(key=["inputs", name], **documented("inputs", name)) for name in INPUT_TABLES},
    deps=[file_key(name) for name in INPUT_TABLES],
    internal_asset_deps={name: {file_key(name)} for name in INPUT_TABLES},
    group_name="inputs",
)
def load_inputs(build: RunBuild) -> Iterator[dg.Output[Any]]:
    build.report("Loading the warehouse")
    for name, rows in build.verdict.tables.items():
        yield dg.Output(rows, name)
