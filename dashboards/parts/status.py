"""What stands above every page: a run that did not publish, and the watch for one that does."""

import re
from datetime import UTC, datetime
from pathlib import Path

import streamlit as st

from dashboards.data.desk import desk
from dashboards.looks import formats
from dashboards.parts import widgets
from data_contracts.attempts import Status, read_attempt, run_in_progress
from data_contracts.ddl import WAREHOUSE_FILE

_POLL_SECONDS, _PROGRESS_SECONDS = 3, 1
_REASONS_SHOWN = 8


def since(moment: datetime) -> str:
    """`moment` is in UTC."""
    return formats.age(datetime.now(UTC).replace(tzinfo=None) - moment)


def _stamp(project: Path) -> list[object]:
    files, attempt = [path.stat() for path in [project / WAREHOUSE_FILE] if path.exists()], read_attempt(project)
    state = [attempt and (attempt.status, attempt.started_at), _is_starting()]
    return [*((each.st_mtime_ns, each.st_size, each.st_ino) for each in files), *state]


def _is_starting() -> bool:
    return bool((pipeline := desk()) and pipeline.is_starting_a_run)


@st.fragment(run_every=_PROGRESS_SECONDS)
def _progress(project: Path) -> None:
    attempt = read_attempt(project)
    step = attempt.step if attempt and attempt.status is Status.RUNNING else ""
    # What follows the comma or the word names a scenario by its code.
    step = re.sub(r",? (in the |the )?scenario .*", "", step).replace("Computing", "Computing the scenarios")
    st.info(
        f"A run is under way{f': {widgets.as_typed(step.lower())}' if step else ''}. Its results will appear here by themselves."
    )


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
    if _is_starting() or (attempt and attempt.status is Status.RUNNING and run_in_progress(project)):
        _progress(project)
        return
    if attempt is None or attempt.status is Status.PUBLISHED or (published_at and published_at > attempt.started_at):
        return
    kept = f"Below are the last good results, which are {since(published_at)} old." if published_at else ""
    what = {Status.REFUSED: "was refused", Status.FAILED: "failed", Status.RUNNING: "was stopped before it finished"}
    st.error(f"The latest run, {since(attempt.started_at)} ago, {what[attempt.status]}. {kept}")
    for reason in attempt.reasons[:_REASONS_SHOWN]:
        widgets.say(f"• {reason}")
    if attempt.reason_count > _REASONS_SHOWN:
        st.caption(f"There are {attempt.reason_count:,} reasons in all. `fleetcost check` lists them.")
