"""Warnings of a study's inputs, and above all of those that are given but can have no effect."""

from collections.abc import Iterator, Mapping

import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import WARNING, Issue
from data_contracts.settings.values import SETTINGS_FILE, Scenario
from transforms.frames import FILE, ROW


def of_rows(table: str, rows: pl.DataFrame, column: str, message: pl.Expr | str) -> Iterator[Issue]:
    """One warning for all these input rows, placed at the first. None if there are no rows."""
    if rows.height:
        first = rows.sort(FILE, ROW).head(1)
        words = message if isinstance(message, str) else first.select(message).item()
        others = rows.height - 1
        words += f" Likewise in {others:,} more row{'s' * (others > 1)}." if others else ""
        yield Issue(words, first[FILE].item(), first[ROW].item(), column, table_name=table, severity=WARNING)


def of_setting(name: str, message: str) -> Issue:
    return Issue(message, SETTINGS_FILE, None, name, severity=WARNING)


def unused_cells(table: str, rows: pl.DataFrame, where: pl.Expr, why: str, *columns: str) -> Iterator[Issue]:
    """For the cells of these rows that hold anything but their column's default."""
    for name in columns:
        stated = pl.col(name).ne_missing(INPUT_TABLES[table][name].default) & pl.col(name).is_not_null()
        yield from of_rows(table, rows.filter(where & stated), name, f"This has no effect, because {why}.")


def unused_settings(scenario: Scenario, section: str, reasons: Mapping[str, tuple[bool, str]]) -> Iterator[Issue]:
    """`reasons` has settings' names, with spaces between; whether they have an effect; and why not, if they have none."""
    for names, (used, why) in reasons.items():
        for name in (f"{section}.{each}" for each in names.split() if not used):
            if scenario.source(name) != "default":
                where = f"In the scenario {scenario.name}, this" if scenario.source(name) == "scenario" else "This"
                yield of_setting(name, f"{where} has no effect, because {why}.")
