"""What a release promises to every later one."""

import gzip
import shutil

import pytest
from polars.testing import assert_frame_equal

from dashboards.app import PAGES
from pipelines import api
from tests import surface
from tests.pages import visit, words
from tests.projects import ROOT, cli, small


def test_no_released_name_is_gone_or_changed():
    assert sorted(surface.released() - surface.current()) == []


def test_every_public_name_is_on_record():
    assert sorted(surface.current() - surface.released()) == [], (
        "If these are meant to last, run: python -m tests.surface"
    )


def test_a_project_of_format_1_opens_whole_and_carries_its_history_into_a_new_run(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "cases" / "format-1", tmp_path / "project")
    (folder / "warehouse.duckdb").write_bytes(gzip.decompress((folder / "warehouse.duckdb.gz").read_bytes()))
    history = (
        "SELECT run_id, scenario, life_cycle_cost, availability FROM history.summary WHERE run_id <= 2 ORDER BY ALL"
    )
    before = api.query(folder, history)
    assert before.height == 4
    assert api.query(folder, "SELECT DISTINCT format_version FROM runs").item() == 1
    for name in ("out.xlsx", "out.html"):
        assert cli("export", folder, tmp_path / name).exit_code == 0
    for path in PAGES:
        assert words(visit(folder, path))
    assert api.query(folder, "FROM cautions").columns == ["kind", "message", "scenario"]

    assert api.run(folder) == 3
    assert_frame_equal(api.query(folder, history), before)
    for name in ("out.xlsx", "out.html"):
        assert cli("export", folder, tmp_path / name).exit_code == 0
    for path in PAGES:
        assert words(visit(folder, path))
    changes = api.query(
        folder, "SELECT sum(abs(change)) FROM cost_changes WHERE cause <> $cause", cause="product_version"
    )
    assert changes.item() == pytest.approx(0, abs=1e-6)


def test_check_returns_warnings_and_raises_errors_with_their_places(tmp_path):
    assert api.check(small(tmp_path)) == []
    with pytest.raises(api.Refusal) as refused:
        api.check(small(tmp_path, prices="item_id,unit_price\nPUMP,-1\nVALVE,150\n"))
    [issue] = refused.value.issues
    assert (issue.file, issue.row_number, issue.column_name) == ("inputs/prices.csv", 2, "unit_price")
