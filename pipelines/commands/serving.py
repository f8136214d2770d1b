"""`dashboard` and `serve`."""

import ipaddress
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import dashboards
from data_contracts import limits
from data_contracts.issues import Issue, Refusal
from pipelines.commands.terminal import say
from pipelines.service.processes import Server, require_free, supervise

_STREAMLIT_OPTIONS = {
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": str(limits.UPLOAD_MEGABYTES),
    "browser.gatherUsageStats": "false",
    "runner.magicEnabled": "false",
    "client.toolbarMode": "viewer",
    "client.showErrorLinks": "false",
    # Streamlit's own export does not guard against formulas; each table has a download that does.
    "client.disableDataExport": "true",
    "theme.light.primaryColor": "#0072b2",
    "theme.dark.primaryColor": "#56b4e9",
    "theme.metricValueFontSize": "1.75rem",
}


class Address(NamedTuple):
    host: str
    port: int
    public_name: str | None = None
    editable: bool = False
    behind_login: bool = False


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def url(host: str, port: int) -> str:
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def dashboard_server(folder: Path, address: Address) -> Server:
    host, port, public_name, editable, behind_login = address
    if editable and (public_name or not _is_loopback(host)) and not behind_login:
        message = (
            f"With --editable, anyone who can reach {public_name or host} could add data and scenarios, and there is no login. "
            "If one stands in front, say so with --behind-login."
        )
        raise Refusal(Issue(message))
    if not _is_loopback(host) and not behind_login:
        warning = f"Warning: listening on {host}. Anyone who can reach it can read all the results, with no login."
        say(warning, "bold yellow", stderr=True)
    require_free(host, port, "--port")
    options = _STREAMLIT_OPTIONS | {"server.address": host, "server.port": str(port), "browser.serverAddress": host}
    script = Path(dashboards.__file__).with_name("app.py")
    flags = [f"--{name}={value}" for name, value in options.items()]
    if _is_loopback(host) or public_name:
        # Otherwise any web page could read the results, by pointing a name of its own at this machine.
        flags += [f"--server.allowedHosts={name}" for name in {host, "localhost", "127.0.0.1", public_name} if name]
    command = [sys.executable, "-P", "-m", "pipelines.desk", *["--editable"] * editable, "run", str(script), *flags]
    command += ["--", str(folder.resolve())]
    return Server("dashboard", command, (host, port))


def dashboard(folder: Path, address: Address) -> None:
    server = dashboard_server(folder, address)
    with tempfile.TemporaryDirectory(prefix="fleetcost-") as logs, supervise([server], Path(logs), {}) as supervisor:
        if supervisor.wait_until_listening():
            say(f"Dashboard: {url(address.host, address.port)}\nCtrl-C stops it.")
            supervisor.wait_until_stopped()


def serve(folder: Path, address: Address, dagster_port: int | None, workers: int | None, scheduler: str | None) -> None:
    from pipelines.project import Project
    from pipelines.service.dagster_servers import dagster_service
    from pipelines.workers.compute import Compute

    project = Project(folder.resolve()).require()
    board, (host, port, *_) = dashboard_server(folder, address), address
    compute = Compute(workers, scheduler)
    if scheduler:
        compute.open().close()
    if dagster_port == port:
        raise Refusal(Issue(f"Port {port} cannot be both the dashboard's and Dagster's."))
    with (
        dagster_service(project, dagster_port, taken=port) as dagster,
        supervise(
            [board, *dagster.servers], project.state / "logs", dagster.environment | compute.as_environment()
        ) as supervisor,
    ):
        say("Starting...", stderr=True)
        if supervisor.wait_until_listening():
            say(f"Dashboard: {url(host, port)}\nDagster:   {url(*dagster.address)}")
            say(f"Watching {folder} for new files. Ctrl-C stops everything.")
            supervisor.wait_until_stopped()
        say("Stopping...", stderr=True)
