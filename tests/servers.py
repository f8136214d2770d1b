"""Run the real commands as processes on loopback."""

import socket
import subprocess
import sys
import time
from contextlib import contextmanager


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def start(*words, **options):
    command = [sys.executable, "-m", "pipelines", *map(str, words)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options)


def read_until(process, words):
    lines = []
    for line in process.stdout:
        lines.append(line)
        if words in line:
            return "".join(lines)
    raise AssertionError(f"The command ended before it printed {words!r}:\n{''.join(lines)}")


@contextmanager
def serving(*words):
    with start(*words) as process:
        try:
            process.printed = read_until(process, "Ctrl-C stops")
            yield process
        finally:
            process.terminate()
            process.wait(60)


def wait_for(condition, seconds=240):
    """The limit only stops a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.5)
    return found
