"""`run`."""

from pathlib import Path

from data_contracts.issues import Refusal
from pipelines.commands.terminal import progress


def run(folder: Path, workers: int | None = None, scheduler: str | None = None) -> None:
    with progress() as report:
        # Dagster takes seconds to import, so the spinner starts first.
        from pipelines.commands.summary import show_summary
        from pipelines.project import Project
        from pipelines.run.runner import run_project
        from pipelines.workers.compute import Compute

        project = Project(folder.resolve())
        try:
            run_project(project, report, Compute(workers, scheduler))
        except Refusal as refusal:
            kept = " The last results are still in place." if project.warehouse.exists() else ""
            refusal.add_note(f"Nothing was published.{kept}")
            raise
    show_summary(folder)
