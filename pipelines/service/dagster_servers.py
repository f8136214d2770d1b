"""Dagster's code server, daemon and web page for one project, with their state in its folder."""

import json
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from data_contracts.issues import Issue, Refusal
from pipelines.paths import plainly_named
from pipelines.project import Project
from pipelines.service.processes import Server, is_listening, require_free

# Dagster's page can start runs and has no login, so it never leaves loopback.
_HOST, _USUAL_PORT = "127.0.0.1", 3000

_INSTANCE = {
    "telemetry": {"enabled": False},
    "nux": {"enabled": False},
    # Each would keep a daemon polling, and no asset here has a freshness policy or an automation condition.
    "freshness": {"enabled": False},
    "auto_materialize": {"enabled": False, "use_sensors": False},
    # Runs queue on the project's own lock. In Dagster's queue, a killed run would keep its place for good.
    "run_coordinator": {"module": "dagster.core.run_coordinator", "class": "DefaultRunCoordinator"},
    "retention": {
        kind: {"purge_after_days": {"skipped": 1, "failure": 7, "success": 7}} for kind in ("sensor", "schedule")
    },
}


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
    return _any_port()


def _any_port() -> int:
    with socket.create_server((_HOST, 0)) as probe:
        return int(probe.getsockname()[1])


def _prepare(home: Path) -> None:
    """In another process, so that this one need not hold Dagster in memory for as long as it serves."""
    done = subprocess.run(
        [sys.executable, "-P", "-m", "pipelines.service.instance", home], capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise Refusal(Issue(f"Dagster cannot be set up in {home}: {done.stderr.strip().splitlines()[-1]}"))


def _script(name: str) -> str:
    return shutil.which(name, path=sysconfig.get_path("scripts")) or name


def _code_server(scratch: Path) -> tuple[Server, dict[str, Any]]:
    """With its entry in the workspace. The daemon restarts a server of its own every minute, but leaves this one alone."""
    command = [
        _script("dagster"),
        "api",
        "grpc",
        "--module-name",
        "pipelines.service.definitions",
        "--log-level",
        "warning",
    ]
    if os.name == "nt":
        port = _any_port()
        server = Server(
            "dagster-code",
            [*command, "--host", _HOST, "--port", str(port)],
            is_ready=partial(is_listening, _HOST, port),
        )
        return server, {"host": _HOST, "port": port}
    # Only this user can reach a socket in that folder.
    path = scratch / "code.sock"
    return Server("dagster-code", [*command, "--socket", str(path)], is_ready=path.exists), {"socket": str(path)}


@contextmanager
def dagster_service(project: Project, port: int | None, taken: int) -> Iterator[DagsterService]:
    port, home = _choose_port(port, taken), project.state / "dagster"
    home.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(project.state / "serve.lock").acquire(timeout=0)
    except Timeout:
        raise Refusal(Issue(f"{project.folder} is already being served. Stop that service first.")) from None
    with held, plainly_named(home) as home, tempfile.TemporaryDirectory(prefix="fleetcost-") as scratch:
        code, location = _code_server(Path(scratch))
        # JSON is YAML too.
        (home / "dagster.yaml").write_text(json.dumps(_INSTANCE, indent=2))
        entry = {"grpc_server": location | {"location_name": "fleetcost"}}
        (workspace := home / "workspace.yaml").write_text(json.dumps({"load_from": [entry]}, indent=2))
        _prepare(home)
        shared = ["--workspace", str(workspace), "--log-level", "warning"]
        page = [sys.executable, "-P", "-m", "pipelines.service.page", "--host", _HOST, "--port", str(port), *shared]
        servers = [
            code,
            Server("dagster-daemon", [sys.executable, "-P", "-m", "pipelines.service.daemon", "run", *shared]),
            Server("dagster-webserver", page, (_HOST, port)),
        ]
        environment = {
            "DAGSTER_HOME": str(home),
            "DAGSTER_DISABLE_TELEMETRY": "1",
            "FLEETCOST_PROJECT": str(project.folder),
        }
        yield DagsterService(servers, environment, (_HOST, port))
