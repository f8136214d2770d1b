"""Dagster's daemon and web page for one project, with their state in its folder."""

import json
import shutil
import socket
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from data_contracts.issues import Issue, Refusal
from pipelines.service.processes import Server, require_free
from pipelines.project import Project

# Dagster's page can start runs and has no login, so it never leaves loopback.
_HOST, _USUAL_PORT = "127.0.0.1", 3000

_INSTANCE = {
    "telemetry": {"enabled": False},
    "nux": {"enabled": False},
    # Runs queue on the project's own lock. In Dagster's queue, a killed run would keep its place for good.
    "run_coordinator": {"module": "dagster.core.run_coordinator", "class": "DefaultRunCoordinator"},
    "retention": {"sensor": {"purge_after_days": {"skipped": 1, "failure": 30, "success": 90}}},
}
_WORKSPACE = {"load_from": [{"python_module": {"module_name": "pipelines.definitions", "location_name": "fleetcost"}}]}


@dataclass(frozen=True)
class DagsterService:
    servers: list[Server]
    environment: dict[str, str]
    address: tuple[str, int]


def _choose_port(wanted: int | None, taken: int) -> int:
    if wanted:
        require_free(_HOST, wanted, "--dagster-port")
        return wanted
    if taken != _USUAL_PORT:
        with suppress(Refusal):
            require_free(_HOST, _USUAL_PORT, "--dagster-port")
            return _USUAL_PORT
    with socket.create_server((_HOST, 0)) as probe:
        return int(probe.getsockname()[1])


def _close_abandoned_runs(home: Path) -> None:
    """Also creates Dagster's databases, which its two servers would otherwise race to do."""
    import dagster as dg

    unfinished = [dg.DagsterRunStatus[name] for name in ("NOT_STARTED", "STARTING", "STARTED", "CANCELING")]
    with dg.DagsterInstance.from_config(str(home)) as instance:
        for run in instance.get_runs(dg.RunsFilter(statuses=unfinished)):
            instance.report_run_failed(run, "The service stopped during this run.")
        instance.all_instigator_state()


@contextmanager
def dagster_service(project: Project, port: int | None, taken: int) -> Iterator[DagsterService]:
    port, home = _choose_port(port, taken), project.state / "dagster"
    home.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(project.state / "serve.lock").acquire(timeout=0)
    except Timeout:
        raise Refusal(Issue(f"{project.folder} is already being served. Stop that service first.")) from None
    with held:
        # JSON is YAML too.
        (home / "dagster.yaml").write_text(json.dumps(_INSTANCE, indent=2))
        (workspace := home / "workspace.yaml").write_text(json.dumps(_WORKSPACE, indent=2))
        _close_abandoned_runs(home)
        shared = ["--workspace", str(workspace), "--log-level", "warning"]
        page = [sys.executable, "-m", "dagster_webserver", "--host", _HOST, "--port", str(port), *shared]
        daemon = shutil.which("dagster-daemon", path=sysconfig.get_path("scripts")) or "dagster-daemon"
        servers = [
            Server("dagster-daemon", [daemon, "run", *shared]),
            Server("dagster-webserver", page, (_HOST, port)),
        ]
        yield DagsterService(
            servers, {"DAGSTER_HOME": str(home), "FLEETCOST_PROJECT": str(project.folder)}, (_HOST, port)
        )
