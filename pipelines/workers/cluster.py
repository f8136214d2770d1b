"""A Dask cluster's workers."""

import logging
import pickle
import time
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any

from data_contracts.issues import Issue, Unavailable
from engine.tasks import run_pickled
from transforms.workers import Progress, Task, Workers

CONNECT_SECONDS = 10
NO_WORKERS_SECONDS = 60
_POLL_SECONDS = 2


class ClusterWorkers(Workers):
    """Dask gives a lost worker's tasks to another, and each task's result is fixed by its arguments."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise Unavailable(
                Issue("--scheduler needs Dask. Install fleetcost with its extra: fleetcost[cluster].")
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self._address, self._lost = (
            address,
            (OSError, CancelledError, distributed.KilledWorker, distributed.client.ClosedClientError),
        )
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError):
            advice = "Check that it is running, and that the address is like tcp://HOST:8786. Without --scheduler, the run stays local."
            raise self._unavailable(f"cannot be reached. {advice}") from None
        try:
            with self._while_connected():
                self.count = self._wait_for_workers()
                self._require_this_version()
        except BaseException:
            self.close()
            raise

    def results(self, tasks: Sequence[Task], progress: Progress | None = None) -> Iterator[Any]:
        with self._while_connected():
            with warnings.catch_warnings():
                # Data scattered to workers, as Dask advises, would be lost with them.
                warnings.filterwarnings("ignore", "Sending large graph")
                futures = [self._client.submit(run_pickled, pickle.dumps(task), pure=False) for task in tasks]
            for future in futures:
                yield self._result(future)

    def close(self) -> None:
        with suppress(*self._lost):
            self._client.close(timeout=_POLL_SECONDS)

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=_POLL_SECONDS)
            except TimeoutError:
                self._wait_for_workers()

    def _wait_for_workers(self) -> int:
        deadline = time.monotonic() + NO_WORKERS_SECONDS
        while not (threads := sum(self._client.nthreads().values())):
            if time.monotonic() > deadline:
                raise self._unavailable(
                    f"has had no workers for {NO_WORKERS_SECONDS} seconds. Start some with: dask worker ADDRESS"
                )
            time.sleep(0.5)
        return threads

    def _require_this_version(self) -> None:
        """Another version could give other figures."""
        ours = version("fleetcost")
        for worker, theirs in self._client.run(version, "fleetcost", on_error="return").items():
            if theirs != ours and not isinstance(theirs, OSError):
                has = f"has fleetcost {theirs}" if isinstance(theirs, str) else "lacks fleetcost"
                raise self._unavailable(
                    f"has a worker, {worker}, that {has}. Install fleetcost {ours} on every worker."
                )

    @contextmanager
    def _while_connected(self) -> Iterator[None]:
        try:
            yield
        except self._lost as error:
            raise self._unavailable(
                f"did not finish the work: {str(error).splitlines()[0] if str(error) else 'it went away'}"
            ) from None

    def _unavailable(self, what: str) -> Unavailable:
        return Unavailable(Issue(f"The Dask scheduler at {self._address} {what}"))
