"""Keep Dagster's record of runs from growing for ever. Its own retention setting covers only the sensor's and schedule's ticks."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import dagster as dg

KEPT_RUNS = 20


def forget_old_runs(instance: dg.DagsterInstance) -> int:
    """Only for the service's own instance, whose storage is Dagster's default. Returns how many went."""
    home, runs = Path(instance.root_directory), instance.get_runs()
    old = [each.run_id for each in runs[KEPT_RUNS:] if each.is_finished]
    for run_id in old:
        # Deleting a run empties its own database but leaves the file, and leaves its checks and its output.
        with closing(sqlite3.connect(home / "history" / "runs" / "index.db", timeout=30)) as index, index:
            index.execute("DELETE FROM asset_check_executions WHERE run_id = ?", (run_id,))
        with closing(sqlite3.connect(home / "history" / "runs.db", timeout=30)) as index, index:
            index.execute("DELETE FROM run_tags WHERE run_id = ?", (run_id,))
        instance.delete_run(run_id)
        for path in (home / "history" / "runs").glob(f"{run_id}.db*"):
            path.unlink(missing_ok=True)
        shutil.rmtree(home / "storage" / run_id, ignore_errors=True)
    if old:
        with closing(sqlite3.connect(home / "history" / "runs.db", timeout=30)) as index, index:
            index.execute(
                "DELETE FROM snapshots WHERE snapshot_type = 'EXECUTION_PLAN' AND NOT EXISTS "
                "(SELECT 1 FROM runs WHERE instr(run_body, snapshots.snapshot_id))"
            )
    return len(old)
