"""The warehouse's tables, views and comments, derived from the declarations."""

from collections.abc import Iterator
from dataclasses import replace

from data_contracts.inputs import FLEET_TABLES, INPUT_TABLES
from data_contracts.results import RESULT_TABLES
from data_contracts.results.provenance import RUN_ID
from data_contracts.schema import Column, Kind, Table, integer, number, text
from data_contracts.shared_columns import SCENARIO

WAREHOUSE_FILE = "warehouse.duckdb"

SQL_TYPES = {
    Kind.ID: "VARCHAR",
    Kind.TEXT: "VARCHAR",
    Kind.CATEGORY: "VARCHAR",
    Kind.NUMBER: "DOUBLE",
    Kind.INTEGER: "BIGINT",
    Kind.BOOLEAN: "BOOLEAN",
    Kind.DATE: "DATE",
    Kind.TIMESTAMP: "TIMESTAMP",
}

SOURCE_COLUMNS = (
    text("source_file", "The file that the row came from; NULL if it was implied."),
    integer("source_row", "rows", "Its row there."),
)
MTBF_FACTOR = number(
    "mtbf_factor", "multiplier", "On an MTBF that is in no cell: from records, a parts list or sub-items."
)
RESTATED = text(
    "restated", "The columns in which the scenario's own figure stands in place of any records, with spaces between."
)

SCHEMAS: dict[str, dict[str, Table]] = {
    "inputs": {name: replace(table, columns=table.columns + SOURCE_COLUMNS) for name, table in INPUT_TABLES.items()},
    "main": RESULT_TABLES,
    "scenario_inputs": {
        name: replace(
            table,
            columns=(SCENARIO, *table.columns, *[MTBF_FACTOR, RESTATED] * (name == "items"), *SOURCE_COLUMNS),
            meaning=f"`inputs.{name}` as each scenario has it that changes any table.",
        )
        for name, table in FLEET_TABLES.items()
        if not table.field_data
    },
    "history": {
        name: replace(table, columns=(RUN_ID, *table.columns), meaning=f"`{name}` of every run kept, the latest too.")
        for name, table in RESULT_TABLES.items()
        if table.kept_in_history
    },
}


def literal(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"


def describe(column: Column) -> str:
    return f"{column.meaning} [{column.unit or column.kind}]"


def create_statements() -> Iterator[str]:
    for schema in SCHEMAS:
        yield f"CREATE SCHEMA IF NOT EXISTS {schema}"
    declared = [(schema, table) for schema, tables in SCHEMAS.items() for table in tables.values()]
    for schema, table in sorted(declared, key=lambda pair: bool(pair[1].query)):
        name = f'{schema}."{table.name}"'
        if table.query:
            yield f"CREATE VIEW {name} AS {table.query}"
        else:
            columns = ", ".join(f'"{column.name}" {SQL_TYPES[column.kind]}' for column in table.columns)
            yield f"CREATE TABLE {name} ({columns})"
        yield f"COMMENT ON {'VIEW' if table.query else 'TABLE'} {name} IS {literal(table.meaning)}"
        for column in table.columns:
            yield f'COMMENT ON COLUMN {name}."{column.name}" IS {literal(describe(column))}'
