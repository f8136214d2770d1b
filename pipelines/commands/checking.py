"""`check`: the reading and validation of a run, and nothing after."""

from pathlib import Path

import polars as pl

from data_contracts.issues import Issue
from pipelines.commands.terminal import command, progress, say, show_issues, show_table
from pipelines.project import Project
from pipelines.validating import verdict_on

_SHOWN_OF_A_KIND = 5
_MOST_SHOWN = 60


def show_doubts(issues: pl.DataFrame, most: int = _MOST_SHOWN) -> None:
    """A few of each kind, so that a thousand rows with one fault do not hide another."""
    kinds = ["file", "column_name", "severity", "set_aside"]
    sample = issues.group_by(kinds, maintain_order=True).head(_SHOWN_OF_A_KIND).sort("severity", maintain_order=True)
    shown = [
        Issue(**row | {"message": row["message"] + (" The row is set aside." if row["severity"] == "error" else "")})
        for row in sample.head(most).rows(named=True)
    ]
    show_issues(shown, issues.height)


def check(folder: Path) -> None:
    with progress() as report:
        verdict = verdict_on(Project(folder), report)
    if refusal := verdict.refusal():
        show_doubts(verdict.issues.filter(~pl.col("set_aside")))
        refusal.add_note(f"Errors to correct: {refusal.total:,}.")
        raise refusal
    counts = verdict.files.filter(pl.col("rows_read") > 0).drop("sha256").rows()
    rows = ([table, file, *(f"{count:,}" for count in numbers)] for table, file, *numbers in counts)
    show_table(["Table", "File", "Rows read", "Used", "Set aside"], rows, numeric=(2, 3, 4))
    show_doubts(verdict.issues)
    say(f"The data can be used. Next: {command('run', folder)}", "green")
