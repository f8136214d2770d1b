"""Nothing is lost, and nobody is blocked."""

import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time

import duckdb
import pytest

from dashboards.data.warehouse import Warehouse
from data_contracts.attempts import Status, read_attempt
from data_contracts.ddl import SCHEMAS
from data_contracts.issues import Refusal
from pipelines.project import Project
from pipelines.run.assets import ingest
from pipelines.run.runner import run_project
from pipelines.run.warehouse import formats
from pipelines.run.warehouse.previous import Previous
from tests.projects import SMALL, cli, query, run, small, value, write_files
from tests.servers import read_until, start

posix = pytest.mark.skipif(os.name != "posix", reason="Needs POSIX signals and resource limits")


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    return run(small(tmp_path_factory.mktemp("safety")))


@pytest.fixture
def project(published, tmp_path):
    """A published project whose files have changed since."""
    return write_files(
        shutil.copytree(published, tmp_path / "copy"), {"prices": SMALL["prices"].replace("8000", "9000")}
    )


def assert_whole(folder):
    with Warehouse(folder) as warehouse:
        for schema, tables in SCHEMAS.items():
            for name in tables:
                warehouse.frame(f"FROM {schema}.{name}")
        total = warehouse.value("SELECT life_cycle_cost FROM summary")
        assert warehouse.value("SELECT sum(cost) FROM costs") == pytest.approx(total)
        assert warehouse.value("SELECT life_cycle_cost FROM history.summary ORDER BY run_id DESC") == total


@posix
@pytest.mark.slow
def test_twenty_kills_at_spread_out_moments_leave_a_whole_warehouse(project):
    # Forking from a process that has done the imports puts the kills in the run, not in seconds of start-up.
    forks = multiprocessing.get_context("forkserver")
    forks.set_forkserver_preload(["pipelines.run.runner", "data_contracts.suites", "dagster._core.storage.event_log"])

    def launch():
        process = forks.Process(target=run_project, args=(Project(project),))
        process.start()
        return process, time.monotonic()

    process, began = launch()
    process.join()
    duration, killed = time.monotonic() - began, 0
    for moment in range(1, 21):
        process, _ = launch()
        process.join(duration * moment / 20)
        process.kill()
        process.join()
        killed += process.exitcode == -signal.SIGKILL
        assert_whole(project)
    assert killed
    assert cli("run", project).exit_code == 0
    assert not (project / ".fleetcost" / "staging").exists()


@posix
@pytest.mark.parametrize("when", ["before", "after"])
@pytest.mark.slow
def test_a_kill_right_at_the_rename_leaves_a_whole_warehouse(project, when):
    script = (
        "import os, pathlib, sys\nfrom tests.projects import run\nrename = pathlib.Path.replace\n"
        "def dying(path, target):\n"
        "    if sys.argv[2] == 'after' or path.suffix != '.duckdb': rename(path, target)\n"
        "    if path.suffix == '.duckdb': os.kill(os.getpid(), 9)\n"
        "pathlib.Path.replace = dying\nrun(pathlib.Path(sys.argv[1]))"
    )
    assert subprocess.run([sys.executable, "-c", script, project, when], check=False).returncode == -signal.SIGKILL
    assert_whole(project)
    assert value(project, "SELECT max(run_id) FROM runs") == {"before": 1, "after": 2}[when]


@posix
def test_a_write_that_the_disk_refuses_leaves_the_last_results(project):
    import resource

    before = (project / "warehouse.duckdb").read_bytes()
    with start(
        "run", project, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))
    ) as process:
        printed = process.stdout.read()
    assert process.returncode == 1
    assert "disk is full" in printed
    assert "Traceback" not in printed
    assert (project / "warehouse.duckdb").read_bytes() == before
    assert read_attempt(project).status is Status.FAILED
    assert_whole(run(project))


def test_two_runs_at_once_queue(project):
    with start("run", project) as first:
        read_until(first, "Reading the files")
        assert cli("run", project).exit_code == 0
        first.stdout.read()
    assert first.returncode == 0
    assert query(project, "SELECT run_id FROM runs").to_series().to_list() == [3, 2, 1]


@posix
@pytest.mark.parametrize("statement", ["SELECT 1", "CREATE TABLE mine AS FROM costs"])
def test_an_open_client_neither_blocks_a_run_nor_sees_half_of_it(project, statement):
    script = (
        "import duckdb, sys\nc = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == 'SELECT 1')\nc.execute(sys.argv[2]).fetchall()\n"
        "print('open', flush=True)\ninput()\nprint(c.sql('SELECT max(run_id) FROM runs').fetchall())"
    )
    command = [sys.executable, "-c", script, project / "warehouse.duckdb", statement]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as client:
        read_until(client, "open")
        with Warehouse(project) as reader:
            run(project)
            assert reader.value("SELECT unit_price FROM inputs.prices WHERE item_id = 'PUMP'") == 8000
            assert value(project, "SELECT unit_price FROM inputs.prices WHERE item_id = 'PUMP'") == 9000
        assert client.communicate("\n")[0] == "[(1,)]\n"
    duckdb.connect(str(project / "warehouse.duckdb"), read_only=True).close()
    assert_whole(project)


def test_files_that_change_while_they_are_read_are_not_published(project, monkeypatch):
    read_inputs = ingest.read_inputs
    monkeypatch.setattr(ingest, "read_inputs", lambda folder, *rest: read_inputs(write_files(folder, SMALL), *rest))
    with pytest.raises(Refusal, match="changed while"):
        run(project)


def alter(folder, sql):
    with duckdb.connect(str(folder / "warehouse.duckdb")) as connection:
        connection.execute(sql)
    return (folder / "warehouse.duckdb").read_bytes()


def test_a_warehouse_of_a_newer_format_is_refused_untouched(project):
    before = alter(project, "UPDATE runs SET format_version = 99")
    for words in (["run", project], ["sql", project, "SELECT 1"]):
        result = cli(*words)
        assert result.exit_code == 1
        assert "newer fleetcost" in result.stderr
    assert (project / "warehouse.duckdb").read_bytes() == before


def test_a_file_that_is_no_warehouse_is_not_overwritten(project):
    (project / "warehouse.duckdb").write_text("my notes")
    assert "move it away" in cli("run", project).stderr
    assert (project / "warehouse.duckdb").read_text() == "my notes"


def test_migrations_run_in_order_on_a_copy(project, tmp_path, monkeypatch):
    before = alter(
        project, "ALTER TABLE history.summary RENAME life_cycle_cost TO oldest; DROP TABLE history.cost_changes"
    )
    renames = {1: "oldest TO older", 2: "older TO life_cycle_cost"}
    steps = {
        version: lambda each, rename=rename: each.execute(f"ALTER TABLE history.summary RENAME {rename}")
        for version, rename in renames.items()
    }
    monkeypatch.setattr(formats, "FORMAT_VERSION", 3)
    monkeypatch.setattr(formats, "MIGRATIONS", steps)
    previous = Previous(project / "warehouse.duckdb", tmp_path)
    assert previous.read("history", "summary")["life_cycle_cost"].item() == value(
        project, "SELECT life_cycle_cost FROM summary"
    )
    assert previous.read("history", "cost_changes").is_empty()
    previous.close()
    assert (project / "warehouse.duckdb").read_bytes() == before


def test_history_keeps_the_latest_runs_with_their_hashes_and_the_same_inputs_give_the_same_results(project):
    write_files(project, {}, "history.keep_runs = 2")
    first = query(run(project), "FROM costs")
    assert query(run(project), "FROM costs").equals(first)
    assert query(project, "SELECT DISTINCT run_id FROM history.cost_elements ORDER BY 1").rows() == [(2,), (3,)]
    assert value(project, "SELECT count(DISTINCT sha256) FROM history.input_files") == len(SMALL)
    assert value(project, "SELECT max(abs(change)) FROM cost_changes") == 0
    assert value(project, "SELECT settings FROM runs LIMIT 1") == "history.keep_runs = 2"


def test_a_change_with_no_cause_in_the_inputs_is_put_down_to_the_product(project):
    alter(project, "UPDATE summary SET life_cycle_cost = life_cycle_cost - 500")
    result = cli("run", project)
    changes = dict(query(project, "SELECT cause, change FROM cost_changes WHERE change <> 0").rows())
    assert changes.keys() == {"product_version", "prices"}
    assert changes["product_version"] == pytest.approx(500)
    assert "rose by" in result.stdout
    assert "Pump (PUMP) moved most" in result.stdout
