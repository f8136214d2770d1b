import os
import re
import signal
import socket
import sys
import time
import urllib.error
import urllib.request
from datetime import UTC, datetime

import dagster as dg
import psutil
import pytest

from data_contracts.attempts import Attempt, Status, read_attempt
from pipelines.automation import project_definitions
from pipelines.project import Project
from pipelines.service.watching import Watch, look
from tests.projects import SMALL, cli, query, small, value, write_files
from tests.servers import free_port, serving, wait_for


def status_of(address, **headers):
    try:
        return (
            urllib.request.build_opener(urllib.request.ProxyHandler({}))
            .open(urllib.request.Request(address, headers=headers))
            .status
        )
    except urllib.error.HTTPError as error:
        return error.code


def alive(processes):
    return [each for each in processes if each.is_running() and each.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.slow
def test_serve_publishes_as_files_arrive_and_stops_everything_on_sigterm(tmp_path):
    # Dagster takes the first for a pattern, and DuckDB the second for the start of a query.
    tmp_path = small(tmp_path / "fleet [1] why?", settings="service.settle_seconds = 1")
    port, dagster_port = free_port(), free_port()
    with serving("serve", tmp_path, "--port", port, "--dagster-port", dagster_port) as service:
        for address in (f"http://127.0.0.1:{port}", f"http://127.0.0.1:{dagster_port}"):
            assert address in service.printed
            assert status_of(address) == 200
        assert status_of(address, Host="fleet.example") == status_of(address, Origin="http://fleet.example") == 403
        page = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address).read().decode()
        assert re.search(r'"telemetryEnabled": *"?false', page)
        wait_for((tmp_path / "warehouse.duckdb").exists)
        write_files(tmp_path, {"failures/new": "date,item_id,quantity\n2025-01-10,PUMP,40\n"})
        os.utime(tmp_path / "inputs" / "failures" / "new.csv", (0, 0))
        wait_for(lambda: value(tmp_path, "SELECT max(run_id) FROM runs") == 2)
        assert query(tmp_path, "SELECT cause FROM cost_changes WHERE change > 0").rows() == [("field_data",)]
        assert "already being served" in cli("serve", tmp_path, "--port", free_port()).stderr

        family = psutil.Process(service.pid).children(recursive=True)
        listening = {
            each.laddr.ip
            for child in family
            if child.is_running()
            for each in child.net_connections()
            if each.status == "LISTEN"
        }
        assert listening == {"127.0.0.1"}
        service.send_signal(signal.SIGTERM)
        assert service.wait(60) == 0
    assert alive(family) == []


def test_killing_the_supervisor_leaves_no_server_and_frees_the_port(tmp_path):
    port = free_port()
    with serving("dashboard", small(tmp_path), "--port", port) as service:
        family = psutil.Process(service.pid).children(recursive=True)
        service.kill()
    assert len(family) > 1
    wait_for(lambda: not alive(family), 30)
    socket.create_server(("127.0.0.1", port)).close()


@pytest.mark.parametrize("verb", ["serve", "dashboard"])
def test_a_busy_port_is_named(tmp_path, verb):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = cli(verb, small(tmp_path), "--port", port)
    assert result.exit_code == 1
    assert f"Port {port} on 127.0.0.1 is already in use" in result.stderr


class Sensor:
    """The sensor on a clock of its own, with runs that end at once."""

    def __init__(self, folder):
        self.project, self.watch, self.now = Project(small(folder)), Watch(), time.time()
        self.project.state.mkdir()
        self.project.warehouse.touch()
        assert self.runs_within(60) == 1

    def runs_within(self, seconds, status=Status.PUBLISHED):
        runs = 0
        for _ in range(seconds // 5):
            self.now += 5
            self.watch, reason = look(self.project, self.watch, self.now)
            if reason is None:
                runs += 1
                began = datetime.fromtimestamp(self.now + 1, UTC).replace(tzinfo=None)
                self.project.record(Attempt(status, began, self.project.fingerprint()))
        return runs


def test_a_burst_of_files_makes_one_run(tmp_path):
    sensor = Sensor(tmp_path)
    for number in range(6):
        write_files(tmp_path, {f"failures/{number}": "date,item_id\n"})
        assert sensor.runs_within(5) == 0
    assert sensor.runs_within(600) == 1


def test_content_decides_not_timestamps(tmp_path):
    sensor, prices = Sensor(tmp_path), tmp_path / "inputs" / "prices.csv"
    write_files(tmp_path, {"prices": SMALL["prices"], "~$prices.xlsx": b"lock", "big.csv.part": b"half"})
    assert sensor.runs_within(60) == 0
    before = prices.stat()
    prices.write_text(SMALL["prices"].replace("8000", "9000"))
    os.utime(prices, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert sensor.runs_within(60) == 1


def test_deleting_a_file_or_changing_a_setting_makes_a_run(tmp_path):
    sensor = Sensor(tmp_path)
    write_files(tmp_path, {"prices": None})
    assert sensor.runs_within(60) == 1
    write_files(tmp_path, {}, "not even TOML")
    assert sensor.runs_within(60) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux says which files are open for writing")
@pytest.mark.parametrize("mode", ["w", "w+", "a+"])
def test_a_stalled_copy_is_waited_for(tmp_path, mode):
    sensor = Sensor(tmp_path)
    with (tmp_path / "inputs" / "failures.csv").open(mode) as copy:
        copy.write("date,item_id\n")
        copy.flush()
        assert sensor.runs_within(60) == 0
    assert sensor.runs_within(60) == 1


@pytest.mark.parametrize(("status", "runs"), [(Status.REFUSED, 1), (Status.FAILED, 2)])
def test_a_failed_run_is_tried_again_but_refused_files_are_not(tmp_path, status, runs):
    sensor = Sensor(tmp_path)
    write_files(tmp_path, {"stock": "x"})
    assert sensor.runs_within(400, status) == runs


def test_the_definitions_carry_the_schedule_and_gate_the_inputs_with_blocking_checks(tmp_path):
    definitions = project_definitions(
        small(tmp_path, settings='[service]\nschedule = "30 6 * * mon-fri"\ntime_zone = "Europe/Oslo"')
    )
    dg.Definitions.validate_loadable(definitions)
    schedule = definitions.resolve_schedule_def("on_schedule")
    assert (schedule.cron_schedule, schedule.execution_timezone) == ("30 6 * * mon-fri", "Europe/Oslo")

    write_files(tmp_path, {"prices": "item_id,unit_price\nPUMP,-1\nVALVE,1\n"})
    result = definitions.resolve_job_def("fleetcost").execute_in_process(raise_on_error=False)
    assert [each.asset_key.path for each in result.get_asset_check_evaluations() if not each.passed] == [
        ["files", "prices"]
    ]
    assert not [
        each for each in result.get_asset_materialization_events() if each.asset_key.path[0] in ("inputs", "model")
    ]
    attempt = read_attempt(tmp_path)
    assert (attempt.status, attempt.reasons[0].row_number) == (Status.REFUSED, 2)
