"""Start servers, wait until they listen, and stop them and all that they started."""

import os
import signal
import socket
import subprocess
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from data_contracts.issues import Issue, Refusal

_GRACE_SECONDS = 8
_START_SECONDS = 180
_POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Server:
    name: str
    command: Sequence[str]
    address: tuple[str, int] | None = None


def require_free(host: str, port: int, option: str) -> None:
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except OSError as error:
        cause = (
            "is already in use"
            if "in use" in str(error) or "Only one usage" in str(error)
            else f"cannot be opened ({error.strerror})"
        )
        raise Refusal(Issue(f"Port {port} on {host} {cause}. Choose another with {option}.")) from None


def _listening(host: str, port: int) -> bool:
    reachable = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    with suppress(OSError), socket.create_connection((reachable, port), timeout=1):
        return True
    return False


class Supervisor:
    def __init__(self, logs: Path, environment: Mapping[str, str]) -> None:
        self._logs, self._environment = logs, {**os.environ, **environment}
        self._running: list[tuple[Server, psutil.Popen]] = []
        self._descendants: set[psutil.Process] = set()
        self.stopping = threading.Event()

    def _log(self, server: Server) -> Path:
        return self._logs / f"{server.name}.log"

    def start(self, server: Server) -> None:
        self._logs.mkdir(parents=True, exist_ok=True)
        with self._log(server).open("wb") as log:
            process = psutil.Popen(
                server.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=self._environment, cwd=self._logs
            )
        self._running.append((server, process))

    def _look(self) -> None:
        # Remembered as we go, because a process whose parent has died can no longer be found through it.
        self._descendants = {each for each in self._descendants if each.is_running()}
        for _, process in self._running:
            with suppress(psutil.Error):
                self._descendants.update(process.children(recursive=True))

    def _pause(self, seconds: float) -> bool:
        """False once asked to stop."""
        self._look()
        time.sleep(seconds)
        for server, process in self._running:
            if process.poll() is not None and not self.stopping.wait(_POLL_SECONDS):
                ending = "\n".join(self._log(server).read_text(errors="replace").splitlines()[-8:])
                raise Refusal(Issue(f"The {server.name} stopped by itself. Its log ends:\n{ending}"))
        return not self.stopping.is_set()

    def wait_until_listening(self) -> bool:
        """False if asked to stop first."""
        deadline = time.monotonic() + _START_SECONDS
        for server, _ in self._running:
            while server.address and not _listening(*server.address):
                if time.monotonic() > deadline:
                    raise Refusal(Issue(f"The {server.name} did not start. See {self._log(server)}."))
                if not self._pause(_POLL_SECONDS):
                    return False
        return True

    def wait_until_stopped(self) -> None:
        while self._pause(2 * _POLL_SECONDS):
            pass

    def stop(self) -> None:
        self._look()
        alive = [*(process for _, process in self._running), *self._descendants]
        for end in (psutil.Process.terminate, psutil.Process.kill):
            for process in alive:
                with suppress(psutil.Error):
                    end(process)
            deadline = time.monotonic() + _GRACE_SECONDS
            while (alive := [each for each in alive if _is_alive(each)]) and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
        for _, process in self._running:
            process.poll()


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def supervise(servers: Sequence[Server], logs: Path, environment: Mapping[str, str]) -> Iterator[Supervisor]:
    supervisor = Supervisor(logs, environment)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        # nohup works by ignoring SIGHUP, and that must stand.
        if hasattr(signal, name) and not (name == "SIGHUP" and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN):
            signal.signal(getattr(signal, name), lambda *_: supervisor.stopping.set())
    try:
        for server in servers:
            supervisor.start(server)
        yield supervisor
    finally:
        supervisor.stop()
