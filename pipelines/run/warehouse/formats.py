"""Warehouses of other format versions.

A run builds its warehouse afresh, so a new table or column needs no migration: what an older file lacks is read as
empty. A migration is for stored data whose name or meaning has changed.
"""

from collections.abc import Callable, Mapping

import duckdb

from data_contracts.ddl import WAREHOUSE_FILE
from data_contracts.issues import Issue, Refusal
from data_contracts.results.provenance import FORMAT_VERSION

Migration = Callable[[duckdb.DuckDBPyConnection], None]

MIGRATIONS: Mapping[int, Migration] = {}
"""By version: turns a private copy of a warehouse of that version into one of the next."""


def stored_version(connection: duckdb.DuckDBPyConnection) -> int:
    """The format version, if this release can open it."""
    try:
        [(version,)] = connection.sql("SELECT max(format_version) FROM main.runs").fetchall()
    except duckdb.Error:
        version = None
    if not isinstance(version, int) or version < 1:
        raise Refusal(
            Issue("It is not a fleetcost warehouse. It is untouched; move it away to start afresh.", WAREHOUSE_FILE)
        )
    if version > FORMAT_VERSION:
        versions = f"Its format version is {version}, and this fleetcost reads up to {FORMAT_VERSION}."
        raise Refusal(
            Issue(
                f"It was written by a newer fleetcost. {versions} It is untouched; upgrade to use it.", WAREHOUSE_FILE
            )
        )
    return version


def migrate(connection: duckdb.DuckDBPyConnection) -> None:
    for version in range(stored_version(connection), FORMAT_VERSION):
        MIGRATIONS[version](connection)
