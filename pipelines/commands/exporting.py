"""`export`."""

from pathlib import Path

from dashboards.exports.saving import save
from pipelines.commands.terminal import progress, say


def export(folder: Path, file: Path, scenario: str) -> None:
    with progress() as report:
        notices = save(folder, file, scenario, report)
    for notice in notices:
        say(notice, "yellow", stderr=True)
    say(f"Wrote {file}.")
