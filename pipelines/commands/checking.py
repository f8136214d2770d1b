"""`check`: the reading and validation of a run, and nothing after."""

from pathlib import Path

import polars as pl

from pipelines.commands.terminal import command, progress, say, show, show_table
from pipelines.project import Project
from pipelines.run.validating import verdict_on
from transforms.frames import sample_of

_MOST_SHOWN = 60


def show_doubts(issues: pl.DataFrame, most: int = _MOST_SHOWN) -> None:
    show([sample_of(issues, most)])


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
