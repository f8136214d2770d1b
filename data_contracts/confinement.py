"""Run a user's SQL so that it can read its own connection's tables and do nothing else, within limits."""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import duckdb
import psutil

from data_contracts.issues import Issue, Refusal

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}
TOO_BIG = "The query needs more memory than it may have. Narrow it, or aggregate."
_REFUSED = 3
_START_SECONDS = 5
_OWN_MEGABYTES = 300


@dataclass(frozen=True)
class Limits:
    seconds: float = 10
    memory_megabytes: int = 1000
    rows: int = 10_000

    @property
    def too_slow(self) -> str:
        return f"The query was stopped at the limit of {self.seconds:g} seconds."


def _only_reads(connection: duckdb.DuckDBPyConnection, query: str) -> bool:
    kinds = [each.type for each in connection.extract_statements(query)]
    if kinds != [duckdb.StatementType.MULTI]:
        return kinds == [duckdb.StatementType.SELECT]
    # A PIVOT that finds its own columns counts as several statements, but so does a CREATE around one. Only a query nests.
    text = query.encode()
    end = min((at for at, _ in duckdb.tokenize(query) if text[at : at + 1] == b";"), default=len(text))
    with suppress(duckdb.ParserException):
        return len(connection.extract_statements(f"FROM ({text[:end].decode()}\n)")) == 1
    return False


@contextmanager
def confined(connection: duckdb.DuckDBPyConnection, query: str, limits: Limits | None) -> Iterator[None]:
    """This locks the connection down for good, so give it one of its own."""
    if limits:
        connection.execute(f"SET memory_limit = '{limits.memory_megabytes}MB'; SET max_temp_directory_size = '0MB'")
    connection.execute(
        "SET python_enable_replacements = false; SET enable_external_access = false; SET lock_configuration = true"
    )
    alarm = threading.Timer(limits.seconds, connection.interrupt) if limits else None
    try:
        if not _only_reads(connection, query):
            raise Refusal(
                Issue("Queries are read-only: give one SELECT, FROM, PIVOT, DESCRIBE, SHOW or SUMMARIZE statement.")
            )
        if alarm:
            alarm.start()
        yield
    except duckdb.InterruptException:
        raise Refusal(Issue(limits.too_slow if limits else "The query was stopped.")) from None
    except duckdb.OutOfMemoryException:
        raise Refusal(Issue(TOO_BIG)) from None
    except duckdb.Error as error:
        raise Refusal(Issue(str(error))) from None
    finally:
        if alarm:
            alarm.cancel()


def _environment() -> dict[str, str]:
    """Run from a checkout, the other process must import the same one."""
    root = Path(__file__).parent.parent
    paths = [str(root) if (root / "pyproject.toml").exists() else "", os.environ.get("PYTHONPATH", "")]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, paths))}


def run_apart(module: str, arguments: Mapping[str, Any], limits: Limits) -> bytes:
    """What the module passes to `serve` returns, from a process that can be ended whatever the query is doing."""
    request: bytes | None = json.dumps({**arguments, "limits": asdict(limits)}).encode()
    deadline, pipe = time.monotonic() + limits.seconds + _START_SECONDS, subprocess.PIPE
    # -P keeps files in the working folder from being imported.
    command = [sys.executable, "-P", "-m", module]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=_environment()) as process:
        try:
            while True:
                with suppress(subprocess.TimeoutExpired):
                    output, _ = process.communicate(request, timeout=0.05)
                    break
                request = None
                # DuckDB's own limits miss a single huge value, and a single long call.
                with suppress(psutil.Error):
                    family = [parent := psutil.Process(process.pid), *parent.children()]
                    if (
                        sum(each.memory_info().rss for each in family)
                        > (limits.memory_megabytes + _OWN_MEGABYTES) * 1e6
                    ):
                        raise Refusal(Issue(TOO_BIG))
                if time.monotonic() > deadline:
                    raise Refusal(Issue(limits.too_slow))
        finally:
            with suppress(psutil.Error):
                # On Windows, a virtual environment's interpreter is a launcher with a child.
                for child in psutil.Process(process.pid).children() if process.poll() is None else ():
                    child.kill()
            process.kill()
    if process.returncode:
        raise Refusal(Issue(output.decode() if process.returncode == _REFUSED else "The query could not be finished."))
    return output


def serve(answer: Callable[..., bytes]) -> None:
    """The other end of `run_apart`."""
    request = json.load(sys.stdin.buffer)
    try:
        sys.stdout.buffer.write(answer(**request | {"limits": Limits(**request["limits"])}))
    except Refusal as refusal:
        sys.stdout.buffer.write(str(refusal).encode())
        sys.exit(_REFUSED)
