"""What stands above every page: a run that did not publish, and the watch for one that does."""

from datetime import UTC, datetime
from pathlib import Path

import streamlit as st

from dashboards import formats, widgets
from data_contracts.attempts import ATTEMPT_FILE, Status, read_attempt, run_in_progress
from data_contracts.ddl import WAREHOUSE_FILE

_POLL_SECONDS = 3
_REASONS_SHOWN = 8


def since(moment: datetime) -> str:
    """`moment` is in UTC."""
    return formats.age(datetime.now(UTC).replace(tzinfo=None) - moment)


def _stamp(project: Path) -> list[object]:
    files = [path.stat() for path in (project / WAREHOUSE_FILE, project / ATTEMPT_FILE) if path.exists()]
    return [(each.st_mtime_ns, each.st_size, each.st_ino) for each in files]


def watch(project: Path) -> None:
    """Redraw the page when a run starts, publishes or fails. Call it before the warehouse is opened."""
    seen = _stamp(project)

    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        if _stamp(project) != seen:
            st.rerun()

    with st.sidebar:
        poll()


def show_attempt(project: Path, published_at: datetime | None) -> None:
    attempt = read_attempt(project)
    if attempt is None or attempt.status is Status.PUBLISHED or (published_at and published_at > attempt.started_at):
        return
    kept = f"Below are the last good results, which are {since(published_at)} old." if published_at else ""
    if attempt.status is Status.RUNNING and run_in_progress(project):
        st.info("A run is under way. Its results will appear here by themselves.")
        return
    what = {Status.REFUSED: "was refused", Status.FAILED: "failed", Status.RUNNING: "was stopped before it finished"}
    st.error(f"The latest run, {since(attempt.started_at)} ago, {what[attempt.status]}. {kept}")
    for reason in attempt.reasons[:_REASONS_SHOWN]:
        widgets.say(f"• {reason}")
    if attempt.reason_count > _REASONS_SHOWN:
        st.caption(f"There are {attempt.reason_count:,} reasons in all. `fleetcost check` lists them.")
