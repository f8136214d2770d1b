"""What a year with nobody there brings: other days, odd paths, containers, and news to tell."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from datetime import date, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from unittest.mock import Mock

import dagster as dg
import pytest
from dagster._grpc import server_watcher
from dagster._grpc.client import DagsterGrpcClient

from data_contracts.attempts import Attempt, Status, read_attempt
from data_contracts.issues import Refusal
from data_contracts.settings.text_forms import never_comes
from pipelines import api, paths
from pipelines import project as project_module
from pipelines.automation import project_definitions
from pipelines.project import Project
from pipelines.run import notices
from pipelines.service import daemon, history, processes
from pipelines.service.watching import Watch, look
from pipelines.workers import limits
from tests.projects import SMALL, USAGE_HEADER, small, value, write_files


def test_today_is_the_date_in_the_services_time_zone(tmp_path, monkeypatch):
    monkeypatch.setattr(project_module, "utc_now", lambda: datetime(2031, 6, 30, 20))
    for zone, day in (("Australia/Sydney", date(2031, 7, 1)), ("America/Chicago", date(2031, 6, 30))):
        assert Project(small(tmp_path, settings=f'service.time_zone = "{zone}"')).settings()["study.as_of"] == day


@pytest.mark.parametrize(
    ("line", "never"),
    [("0 6 30 2 *", True), ("0 6 31 apr,6 *", True), ("0 6 29 2 *", False), ("0 6 31 2-3 *", False), ("@daily", False)],
)
def test_a_schedule_that_never_comes_is_left_off_with_a_warning_and_the_sensor_stays(tmp_path, line, never):
    definitions = project_definitions(small(tmp_path, settings=f'service.schedule = "{line}"'))
    dg.Definitions.validate_loadable(definitions)
    assert never_comes(line) == never == (not definitions.schedules)
    assert definitions.resolve_sensor_def("files_changed")
    assert any("schedule is left off" in each.message for each in api.check(tmp_path)) == never


def test_a_folder_that_cannot_be_listed_starts_a_run_that_says_so(tmp_path, monkeypatch):
    project, scan = Project(write_files(small(tmp_path), {"failures/a": "date,item_id\n"})), os.scandir

    def refusing(path="."):
        if str(path).endswith("failures"):
            raise PermissionError(13, "Permission denied", str(path))
        return scan(path)

    monkeypatch.setattr(os, "scandir", refusing)
    watch, _ = look(project, Watch(), time.time())
    watch, reason = look(project, watch, time.time() + 60)
    assert reason is None
    with pytest.raises(Refusal):
        api.run(tmp_path)
    assert "inputs/failures: The folder cannot be listed" in str(read_attempt(tmp_path).reasons[0])
    assert "were refused" in look(project, watch, time.time() + 600)[1]


def test_the_record_of_a_run_waits_for_a_reader_that_holds_it(tmp_path, monkeypatch):
    project, rename, refusals = Project(small(tmp_path)), Path.replace, [PermissionError(13, "In use")] * 3

    def as_on_windows(path, target):
        if refusals:
            raise refusals.pop()
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(paths, "_RENAME_PAUSE_SECONDS", 0)
    project.state.mkdir()
    project.record(Attempt(Status.FAILED, datetime(2026, 1, 1)))
    assert read_attempt(tmp_path).status is Status.FAILED


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/a/b", {"a/cpu.max": "300000 100000", "a/b/cpu.max": "max 100000"}, 3),
        ("0::/elsewhere", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"memory.max": 5 << 30, "memory.current": 3 << 30, "memory.stat": f"inactive_file {2 << 30}"}, 4),
        ("3:cpu,cpuacct:/", {"cpu,cpuacct/cpu.cfs_quota_us": 500000, "cpu,cpuacct/cpu.cfs_period_us": 100000}, 5),
        ("2:memory:/", {"memory/memory.limit_in_bytes": 1 << 29, "memory/memory.usage_in_bytes": 1}, 1),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, 8),
    ],
)
def test_workers_keep_to_a_containers_limits(tmp_path, monkeypatch, membership, files, cores):
    for name, text in {**files, "membership": membership}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    monkeypatch.setattr(limits, "GROUPS", tmp_path)
    monkeypatch.setattr(limits, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(limits.psutil, "virtual_memory", lambda: type("Memory", (), {"available": 64 << 30}))
    assert limits.usable_cores() == cores


def test_a_script_with_no_main_guard_may_use_workers(tmp_path):
    small(tmp_path, settings="[scenarios.longer]\nstudy.life_years = 12")
    (tmp_path / "script.py").write_text(
        f"from pipelines import api\nprint('run', api.run({str(tmp_path)!r}, workers=2))"
    )
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, timeout=240, check=True
    )
    assert done.stdout == "run 1\n"


def test_dagsters_history_keeps_only_the_latest_runs(tmp_path, monkeypatch):
    @dg.asset(check_specs=[dg.AssetCheckSpec("fine", asset="thing")])
    def thing():
        return dg.MaterializeResult(check_results=[dg.AssetCheckResult(passed=True)])

    monkeypatch.setattr(history, "KEPT_RUNS", 2)
    (tmp_path / "dagster.yaml").write_text("telemetry: {enabled: false}")
    with dg.DagsterInstance.from_config(str(tmp_path)) as instance:
        runs = [dg.materialize([thing], instance=instance).run_id for _ in range(4)]
        assert history.forget_old_runs(instance) == 2
        assert {each.run_id for each in instance.get_runs()} == set(runs[2:])
        checks = instance.event_log_storage.get_asset_check_execution_history(dg.AssetCheckKey(thing.key, "fine"), 10)
        assert {each.run_id for each in checks} == set(runs[2:])
    assert not [path for run in runs[:2] for path in tmp_path.rglob(f"{run}*")]


def test_dagster_asks_after_its_code_server_only_twice_a_minute(monkeypatch):
    monkeypatch.setattr(server_watcher, "WATCH_INTERVAL", server_watcher.WATCH_INTERVAL)
    daemon.poll_seldom()
    told = ("get_location_entry", "refresh_code_location", "on_disconnect", "on_reconnected", "on_updated", "on_error")
    client = Mock(DagsterGrpcClient)
    ending, watcher = server_watcher.create_grpc_watch_thread("fleetcost", client, **{name: Mock() for name in told})
    ending.wait = Mock(side_effect=lambda _: ending.set())
    watcher.run()
    ending.wait.assert_called_once_with(30)


def test_a_servers_log_is_kept_short(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "LOG_BYTES", 1000)
    chatty = [sys.executable, "-c", "import time; print('x' * 5000, flush=True); time.sleep(240)"]
    supervisor = processes.Supervisor(tmp_path, {})
    try:
        supervisor.start(processes.Server("chatty", chatty, is_ready=(tmp_path / "chatty.old.log").exists))
    finally:
        supervisor.stop()
    assert [(tmp_path / name).stat().st_size for name in ("chatty.log", "chatty.old.log")] == [0, 5001]


@contextmanager
def webhook(answer=200):
    """Its address, and what it has been told."""
    told, ending = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            told.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            if answer is None:
                ending.wait()
                return
            self.send_response(answer)
            self.send_header("Location", "/elsewhere")
            self.end_headers()

        def do_GET(self):
            told.append("redirected")

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/secret", told
        finally:
            ending.set()
            server.shutdown()


def test_a_refusal_is_told_once_even_if_the_settings_are_at_fault(tmp_path):
    with webhook() as (address, told):
        for fault in ("", "", "study.life_years = = 3"):
            small(
                tmp_path,
                {"prices": SMALL["prices"].replace("8000", "-1")},
                f'service.webhook_url = "{address}"\n{fault}',
            )
            with pytest.raises(Refusal):
                api.run(tmp_path)
    assert [each["event"] for each in told] == ["refused", "refused"]
    assert "prices.csv, row 2" in told[0]["text"]
    assert "Not valid TOML" in told[1]["reasons"][0]


def test_an_alert_is_told_when_it_is_new_and_a_silent_webhook_fails_nothing(tmp_path, monkeypatch):
    months = [date(2023 + at // 12, at % 12 + 1, 1) for at in range(25)]
    ends = [date.fromordinal(each.toordinal() - 1) for each in months[1:]]
    usage = "".join(f"NORTH,RIG,{start},{end},5000\n" for start, end in zip(months, ends, strict=False))
    log = "".join(f"{each.replace(day=15)},PUMP,{60 if each == ends[-1] else 2 + each.month % 2}\n" for each in ends)
    small(tmp_path, {"usage": USAGE_HEADER + usage, "failures": "date,item_id,quantity\n" + log})
    monkeypatch.setattr(notices, "TIMEOUT_SECONDS", 1)
    with webhook(answer=None) as (address, told):
        monkeypatch.setenv(notices.VARIABLE, address)
        said = []
        assert [api.run(tmp_path, progress=said.append) for _ in range(2)] == [1, 2]
    assert value(tmp_path, "SELECT item_id FROM reliability_alerts") == "PUMP"
    assert [(each["event"], each["alerts"][0]["item_id"]) for each in told] == [("alert", "PUMP")]
    assert sum(each.startswith("The webhook was not told") and "secret" not in each for each in said) == 1


@pytest.mark.parametrize("answer", [302, 500])
def test_a_webhook_that_refuses_or_redirects_is_reported_and_not_followed(tmp_path, answer):
    with webhook(answer) as (address, told):
        assert notices.send(
            Project(small(tmp_path, settings=f'service.webhook_url = "{address}"')), {"event": "failed"}
        )
    assert told == [{"project": tmp_path.name, "event": "failed"}]
