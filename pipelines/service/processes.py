"""Start servers, wait until they listen, and stop them and all that they started."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil

from data_contracts.issues import Issue, Refusal

_GRACE_SECONDS = 8
_START_SECONDS = 180
_POLL_SECONDS = 0.2
_IDLE_SECONDS = 4.0
LOG_BYTES = 1_000_000
"""A longer log is moved aside, in place of the one before."""


@dataclass(frozen=True)
class Server:
    name: str
    command: Sequence[str]
    address: tuple[str, int] | None = None
    is_ready: Callable[[], bool] | None = None
    """If it has one, the later servers are started only once this holds."""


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


def is_listening(host: str, port: int) -> bool:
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
        # In a session of its own, the guardian hears no Ctrl-C.
        guardian = [sys.executable, "-P", "-m", "pipelines.service.guardian"]
        self._guardian = subprocess.Popen(guardian, stdin=subprocess.PIPE, text=True, start_new_session=True)

    def _guard(self, process: psutil.Process) -> None:
        with suppress(psutil.Error, OSError):
            print(process.pid, process.create_time(), file=self._guardian.stdin, flush=True)

    def _log(self, server: Server) -> Path:
        return self._logs / f"{server.name}.log"

    def start(self, server: Server) -> None:
        self._logs.mkdir(parents=True, exist_ok=True)
        self._log(server).write_bytes(b"")
        with self._log(server).open("ab") as log:
            process = psutil.Popen(
                server.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, env=self._environment, cwd=self._logs
            )
        self._running.append((server, process))
        self._guard(process)
        if server.is_ready:
            self._wait_for(server, server.is_ready)

    def _shorten_logs(self) -> None:
        for log in (self._log(server) for server, _ in self._running):
            with suppress(OSError):
                if log.stat().st_size > LOG_BYTES:
                    shutil.copyfile(log, log.with_suffix(".old.log"))
                    os.truncate(log, 0)

    def _look(self) -> None:
        # Remembered as we go, because a process whose parent has died can no longer be found through it.
        self._descendants = {each for each in self._descendants if each.is_running()}
        known = {*self._descendants, *(process for _, process in self._running)}
        for process in set(psutil.Process().children(recursive=True)) - known:
            if process.pid != self._guardian.pid:
                self._descendants.add(process)
                self._guard(process)

    def _pause(self, seconds: float) -> bool:
        """False once asked to stop."""
        self._look()
        self._shorten_logs()
        # Waiting on the event itself could deadlock with the signal's handler, which sets it.
        for _ in range(round(seconds / _POLL_SECONDS)):
            time.sleep(0 if self.stopping.is_set() else _POLL_SECONDS)
        for server, process in self._running:
            if process.poll() is not None and not self.stopping.wait(_POLL_SECONDS):
                ending = "\n".join(self._log(server).read_text(errors="replace").splitlines()[-8:])
                raise Refusal(Issue(f"The {server.name} stopped by itself. Its log ends:\n{ending}"))
        return not self.stopping.is_set()

    def _wait_for(self, server: Server, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not condition() and self._pause(_POLL_SECONDS):
            if time.monotonic() > deadline:
                raise Refusal(Issue(f"The {server.name} did not start. See {self._log(server)}."))

    def wait_until_listening(self) -> bool:
        """False if asked to stop first."""
        for server, _ in self._running:
            if server.address:
                self._wait_for(server, partial(is_listening, *server.address))
        return not self.stopping.is_set()

    def wait_until_stopped(self) -> None:
        while self._pause(_IDLE_SECONDS):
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
        self._guardian.communicate()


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
