"""`check`: the reading and validation of a run, and nothing after."""

from pathlib import Path

import polars as pl

from data_contracts.issues import Issue
from pipelines.commands.terminal import command, progress, say, show_issues, show_table
from pipelines.project import Project
from pipelines.run.validating import verdict_on

_SHOWN_OF_A_KIND = 5
_MOST_SHOWN = 60


def show_doubts(issues: pl.DataFrame, most: int = _MOST_SHOWN) -> None:
    """One of each kind before a second of any, the commonest first, so that a thousand rows with one fault do not hide another."""
    kinds, place = ["file", "column_name", "severity", "set_aside", "minor"], pl.col("place")
    ranked = issues.with_columns(pl.col("minor").fill_null(False)).with_columns(
        place=pl.int_range(pl.len()).over(kinds)
    )
    sample = ranked.sort("minor", place, "severity", -pl.len().over(kinds).cast(pl.Int64), maintain_order=True)
    sample = sample.filter(place < pl.when("minor").then(1).otherwise(_SHOWN_OF_A_KIND)).head(most).drop("place")
    sample = sample.sort("minor", "severity", maintain_order=True)
    shown = [
        Issue(**row | {"message": row["message"] + (" The row is set aside." if row["severity"] == "error" else "")})
        for row in sample.rows(named=True)
    ]
    show_issues(shown, issues.height)


def check(folder: Path) -> None:
    with progress() as report:
        verdict = verdict_on(Project(folder), report)
    if refusal := verdict.refusal():
        show_doubts(verdict.issues.filter(~pl.col("set_aside")))
        refusal.add_note(f"Errors to correct: {refusal.total:,}.")
        raise refusal
    counts = verdict.files.filter(pl.col("rows_read") + pl.col("rows_left_out") > 0).drop("sha256").rows()
    rows = ([table, file, *(f"{count:,}" for count in numbers)] for table, file, *numbers in counts)
    show_table(["Table", "File", "Rows read", "Used", "Set aside", "Left out on purpose"], rows, numeric=(2, 3, 4, 5))
    for caution in verdict.cautions:
        say(f"Caution: {caution.message}", "yellow")
    show_doubts(verdict.issues)
    say(f"The data can be used. Next: {command('run', folder)}", "green")
