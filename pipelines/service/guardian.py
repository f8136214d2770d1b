"""`python -m pipelines.service.guardian` ends the servers if their supervisor is killed and cannot.

It reads a process's id and start time from each line of its input. The input ends when the supervisor does, however it does.
"""

import sys
from contextlib import suppress

import psutil


def main() -> None:
    guarded: set[psutil.Process] = set()
    for line in sys.stdin:
        guarded = {each for each in guarded if each.is_running()}
        number, started = line.split()
        # An id alone could by now be another program's.
        with suppress(psutil.Error):
            if (process := psutil.Process(int(number))).create_time() == float(started):
                guarded.add(process)
    for process in list(guarded):
        with suppress(psutil.Error):
            guarded.update(process.children(recursive=True))
    for process in guarded:
        with suppress(psutil.Error):
            process.kill()


if __name__ == "__main__":
    main()
