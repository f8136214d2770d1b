"""Local processes, and a real Dask scheduler with two workers on loopback, against one process."""

import shutil
import subprocess
import sys
import threading
from contextlib import ExitStack, contextmanager
from functools import partial

import distributed
import psutil
import pytest
from polars.testing import assert_frame_equal

from data_contracts.attempts import Status, read_attempt
from pipelines import api
from pipelines.workers import cluster
from pipelines.workers.local import LocalWorkers
from tests.projects import cli, query, run, small
from tests.servers import free_port, read_until, start, wait_for

pytestmark = pytest.mark.xdist_group("workers")

SETTINGS = """
simulation = {replications = 5, years = 20}
uncertainty = {samples = 400, price_high = 1.3, pipeline_time_low = 0.7}
[scenarios.lean]
spares = {policy = "optimised", budget = 20000}
"""
COMPARED = (
    "summary",
    "spares",
    "simulated_availability",
    "cost_ranges",
    "percentiles",
    "sensitivities",
    "data_priorities",
)


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return run(small(tmp_path_factory.mktemp("alone"), settings=SETTINGS))


def assert_same_results(folder, expected):
    for table in COMPARED:
        rows = query(expected, f"FROM {table}")
        assert rows.height
        assert_frame_equal(query(folder, f"FROM {table}"), rows, check_exact=True)


@contextmanager
def process(module, *words):
    with subprocess.Popen([sys.executable, "-m", module, *words], stderr=subprocess.DEVNULL) as started:
        try:
            yield started
        finally:
            started.kill()


@contextmanager
def dask_cluster(scratch, count):
    port, local = str(free_port()), ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as stack:
        stack.enter_context(process("distributed.cli.dask_scheduler", "--port", port, *local))
        options = [address, *local, "--no-nanny", "--nthreads", "1", "--local-directory", str(scratch)]
        workers = [stack.enter_context(process("distributed.cli.dask_worker", *options)) for _ in range(count)]
        client = stack.enter_context(distributed.Client(address, timeout=120, set_as_default=False))
        wait_for(lambda: len(client.nthreads()) == count)
        yield address, client, workers


@pytest.mark.slow
def test_three_local_workers_give_the_results_of_one(alone, tmp_path):
    assert cli("run", small(tmp_path, settings=SETTINGS), "--workers", 3).exit_code == 0
    assert_same_results(tmp_path, alone)


def test_a_long_task_in_a_worker_says_how_far_it_has_got():
    said, workers = [], LocalWorkers(2)
    slow = partial(exec, "import engine.progress as p; p.QUIET_SECONDS = 0; p.report('Counting', 1, 5)")
    try:
        assert list(workers.results([partial(abs, -1), slow], lambda *news: said.append(news))) == [1, None]
    finally:
        workers.close()
    assert said == [(1, "Counting, round 2 of at most 5")]


def test_a_refusal_in_a_worker_names_its_scenario(tmp_path):
    settings = "[scenarios.perfect]\nspares = {policy = 'optimised', target_availability = 0.99999}"
    result = cli("run", small(tmp_path, settings=settings), "--workers", 2)
    assert result.exit_code == 1
    assert "In the scenario perfect, no stock can give" in " ".join(result.output.split())


@pytest.mark.slow
def test_a_killed_run_leaves_no_workers(tmp_path):
    with start("run", small(tmp_path, settings="uncertainty.samples = 100000"), "--workers", 2) as running:
        read_until(running, "Working out the ranges")
        children = wait_for(lambda: len(found := psutil.Process(running.pid).children()) >= 2 and found)
        running.kill()
    wait_for(lambda: not any(each.is_running() and each.status() != psutil.STATUS_ZOMBIE for each in children), 60)


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_even_if_a_worker_is_killed_part_way(alone, tmp_path):
    first, second = (small(tmp_path / name, settings=SETTINGS) for name in ("first", "second"))
    with dask_cluster(tmp_path, 2) as (address, client, workers):
        assert cli("run", first, "--scheduler", address).exit_code == 0
        assert all(client.run(lambda dask_worker: dask_worker.state.executed_count).values())
        assert_same_results(first, alone)

        # Frozen, it keeps the tasks that it is given, so the kill is sure to catch it holding some.
        def freeze(step):
            if step == "Working out the ranges":
                psutil.Process(workers[0].pid).suspend()
                killer.start()

        def kill_once_it_holds_work():
            wait_for(lambda: len(held := client.processing()) == 2 and all(held.values()), 60)
            workers[0].kill()

        killer = threading.Thread(target=kill_once_it_holds_work)
        api.run(second, scheduler=address, progress=freeze)
        killer.join()
        assert workers[0].wait(60) != 0
        assert len(client.nthreads()) == 1
    assert_same_results(second, alone)


def test_an_unreachable_scheduler_is_named_and_the_last_results_stay(alone, tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    folder, address = shutil.copytree(alone, tmp_path / "copy"), f"tcp://127.0.0.1:{free_port()}"
    result = cli("run", folder, "--scheduler", address)
    assert result.exit_code == 1
    assert f"scheduler at {address} cannot be reached" in " ".join(result.output.split())
    assert query(folder, "FROM runs").height == 1
    assert read_attempt(folder).status is Status.FAILED


def test_a_scheduler_with_no_workers_is_not_waited_on_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKERS_SECONDS", 1)
    with dask_cluster(tmp_path, 0) as (address, _, _), pytest.raises(api.Refusal, match="no workers"):
        api.run(small(tmp_path), scheduler=address)
