"""A run that reuses the last one's work gives what a run from nothing does."""

import pickle
import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from data_contracts.results import RESULT_TABLES
from engine.reliability import records
from pipelines.run import cache
from pipelines.run.content import Digests
from pipelines.run.warehouse import staging
from pipelines.workers.local import LocalWorkers
from tests.fleets import parameters, random_fleet
from tests.projects import SMALL, USAGE_HEADER, query, run, small, write_files
from transforms import changes, evidence
from transforms.reading import collection

SETTINGS = """
study.as_of = 2026-01-01
simulation = {replications = 2, years = 5}
uncertainty.samples = 20
[scenarios.lean]
spares = {policy = "optimised", budget = 20000}
"""
FIELD = {
    "usage": USAGE_HEADER + "NORTH,RIG,2025-01-01,2025-12-31,60000\n",
    "failures": "date,item_id\n2025-03-04,PUMP\n",
}
_OF_THE_HISTORY = ("runs", "cost_changes", "item_cost_changes")


def assert_as_from_nothing(folder, scratch):
    fresh = run(shutil.copytree(folder, scratch, ignore=shutil.ignore_patterns(".fleetcost", "*.duckdb")))
    for name, table in RESULT_TABLES.items():
        if name not in _OF_THE_HISTORY and not table.query:
            assert_frame_equal(query(folder, f"FROM {name}"), query(fresh, f"FROM {name}"), check_exact=True)


def test_only_what_changed_is_read_and_solved_again_and_damage_costs_only_time(tmp_path, monkeypatch):
    folder, read, solved = run(small(tmp_path / "project", FIELD, SETTINGS)), [], []
    read_page, results = collection._read_page, LocalWorkers.results
    monkeypatch.setattr(collection, "_read_page", lambda page, *rest: read.append(page.label) or read_page(page, *rest))
    monkeypatch.setattr(
        LocalWorkers, "results", lambda self, tasks, *rest: solved.extend(tasks) or results(self, tasks, *rest)
    )

    run(write_files(folder, {}, SETTINGS + "[scenarios.longer]\nstudy.life_years = 12\n"))
    assert not read
    assert [each.args[1].study.life_years for each in solved if each.func.__name__ == "evaluate"] == [12]

    run(write_files(folder, {"prices": SMALL["prices"].replace("8000", "9000")}))
    assert read == ["inputs/prices.csv"]
    kept = sorted((folder / ".fleetcost" / "cache").iterdir())
    for at, path in enumerate(kept[::2]):
        body = path.read_bytes()
        path.write_bytes([body[:-9], body[:-1] + b"x", b"", kept[1].read_bytes()][at % 4])
    assert_as_from_nothing(run(folder), tmp_path / "fresh")
    assert len([*(folder / ".fleetcost" / "cache").iterdir()]) == len(kept)


@pytest.mark.slow
def test_a_long_log_is_not_stored_or_summed_again_for_a_new_price_and_a_new_record_is(tmp_path, monkeypatch):
    monkeypatch.setattr(staging, "LONG_TABLE_ROWS", 1)
    folder, stored, write = run(small(tmp_path / "project", FIELD)), [], staging.Staging.write
    monkeypatch.setattr(staging.Staging, "write", lambda self, *given: stored.append(given[1]) or write(self, *given))
    with monkeypatch.context() as patch:
        patch.setattr(evidence, "_marks", None)
        patch.setattr(records, "series", None)
        patch.setattr(records, "forecast", None)
        run(write_files(folder, {"prices": SMALL["prices"].replace("8000", "9000")}))
    # Its asset is always handed over. A second write would be into the warehouse that runs start from.
    assert stored.count("failures") == 1
    assert query(folder, "SELECT cause FROM cost_changes WHERE change <> 0").item() == "prices"
    run(write_files(folder, {"failures": FIELD["failures"] + "2025-05-06,VALVE\n"}))
    assert query(folder, "FROM inputs.failures").height == 2
    assert_as_from_nothing(folder, tmp_path / "fresh")


def test_a_change_is_explained_alike_without_solving_the_last_run_again(tmp_path, monkeypatch):
    folder = run(
        small(tmp_path / "project", FIELD, '[scenarios.lean]\nspares = {policy = "optimised", budget = 20000}')
    )
    write_files(folder, {"prices": SMALL["prices"].replace("8000", "9000")})
    bare = run(shutil.copytree(folder, tmp_path / "bare", ignore=shutil.ignore_patterns(".fleetcost")))
    monkeypatch.setattr(changes, "costs_only", None)
    run(folder)
    for name in ("cost_changes", "item_cost_changes"):
        assert_frame_equal(query(folder, f"FROM {name}"), query(bare, f"FROM {name}"), check_exact=True)
    assert query(folder, "FROM cost_changes WHERE change <> 0")["cause"].to_list() == ["prices"] * 2


def test_a_kept_result_is_not_opened_for_another_user_or_another_product(tmp_path, monkeypatch):
    def found(answer):
        return cache.Cache(tmp_path / "kept").result(lambda: answer, "question")

    assert [found(1), found(2)] == [1, 1]
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "another user"))
    assert [found(3), found(4)] == [3, 3]
    monkeypatch.setattr(cache, "of_the_product", lambda: b"another product")
    assert found(5) == 5


def test_large_arrays_come_back_whole_unless_they_are_past_the_limit(tmp_path, monkeypatch):
    def found(answer, question):
        return cache.Cache(tmp_path).result(lambda: answer, question)

    large = np.asfortranarray(np.arange(200_000.0).reshape(400, -1))
    assert np.array_equal(found(large, "kept"), found(None, "kept"))
    monkeypatch.setattr(cache, "_LARGEST_BYTES", large.nbytes - 1)
    found(large, "not kept")
    assert found(None, "not kept") is None


def test_a_long_frame_comes_back_as_it_was_from_less_room(tmp_path):
    rows = pl.select(number=pl.int_range(200_000) % 7).with_columns(
        day=pl.col("number").cast(pl.Date),
        text=pl.when(pl.col("number") > 0).then(pl.lit("A pump with a long name")),
        kind=pl.lit("base", pl.Enum(["depot", "base"])),
        file=pl.lit("inputs/failures.csv", pl.Categorical),
    )
    cache.Cache(tmp_path).result(lambda: rows, "question")
    assert_frame_equal(cache.Cache(tmp_path).result(lambda: None, "question"), rows, check_exact=True)
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < rows.estimated_size() / 4


def test_a_digest_follows_the_content_and_nothing_else():
    def digest(value):
        return Digests().of(value)

    fleet, rows = random_fleet(1, sub_items=2), pl.DataFrame({"a": ["x", None, ""], "b": [1.0, None, np.nan]})
    assert digest(partial(max, fleet, parameters()).args) == digest(pickle.loads(pickle.dumps((fleet, parameters()))))
    assert digest(rows) == digest(pl.concat([rows[:1], rows[1:]], rechunk=False))
    dearer = replace(fleet, items=replace(fleet.items, unit_price=np.nextafter(fleet.items.unit_price, np.inf)))
    others = [fleet, dearer, rows, rows.reverse(), rows.fill_null(""), rows.fill_nan(None), rows.rename({"a": "c"})]
    others += [1, 1.0, True, "1", [1], (1,), [[1], []], [[], [1]], np.zeros((2, 3)), np.zeros((3, 2)), np.zeros(6, int)]
    assert len({digest(each) for each in others}) == len(others)
    with pytest.raises(TypeError):
        digest(lambda: 1)
