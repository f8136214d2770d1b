"""fleetcost's assets beside somebody else's, in their Dagster."""

import inspect
import re
import shutil
import typing

import dagster as dg
import polars as pl
import pytest

from data_contracts.attempts import ATTEMPT_FILE
from pipelines.automation import project_definitions
from pipelines.run.job import ASSETS
from tests.projects import ROOT, small, value

SUMMARY = dg.AssetKey(["main", "summary"])


@dg.asset(ins={"summary": dg.AssetIn(SUMMARY), "prices": dg.AssetIn(["inputs", "prices"])})
def reads(summary: pl.DataFrame, prices: pl.DataFrame) -> tuple:
    return summary["life_cycle_cost"].to_list(), prices.height


@dg.asset(deps=[SUMMARY])
def follows() -> None:
    pass


@pytest.fixture
def project(six_bases, tmp_path):
    return shutil.copytree(six_bases, tmp_path / "copy")


def materialised(folder, selection):
    theirs = dg.Definitions(
        assets=[reads, follows], jobs=[dg.define_asset_job("theirs", selection)], executor=dg.multiprocess_executor
    )
    job = dg.Definitions.merge(project_definitions(folder), theirs).resolve_job_def("theirs")
    return job.execute_in_process(raise_on_error=False)


def state_of(folder):
    return [(folder / name).read_bytes() for name in (ATTEMPT_FILE, "warehouse.duckdb")]


def reasons(result):
    errors = (each.step_failure_data.error for each in result.get_step_failure_events())
    return " ".join(map(str, errors))


def test_an_asset_run_alone_gets_the_published_tables_and_touches_nothing(project):
    before = state_of(project)
    result = materialised(project, [reads, follows])
    assert result.success
    costs = value(project, "SELECT list(life_cycle_cost) FROM summary")
    assert result.output_for_node("reads") == (list(costs), value(project, "SELECT count(*) FROM inputs.prices"))
    assert state_of(project) == before


def test_with_no_results_it_is_told_so(tmp_path):
    assert "has no results yet" in reasons(materialised(small(tmp_path), [reads]))
    assert not (tmp_path / ".fleetcost").exists()


@pytest.mark.parametrize("upstream", [False, True])
def test_a_part_of_the_graph_is_refused_in_a_sentence_and_changes_nothing(project, upstream):
    before, chosen = state_of(project), dg.AssetSelection.assets(SUMMARY)
    result = materialised(project, chosen.upstream() if upstream else chosen)
    assert not result.success
    assert "Run the job `fleetcost`" in reasons(result)
    assert state_of(project) == before


def test_all_of_it_with_their_assets_publishes_and_gives_them_the_new_tables(tmp_path):
    result = materialised(small(tmp_path), dg.AssetSelection.all())
    assert result.success
    assert result.output_for_node("reads") == ([value(tmp_path, "SELECT life_cycle_cost FROM summary")], 2)


def test_every_step_states_what_it_takes():
    for asset in ASSETS:
        function = asset.op.compute_fn.decorated_fn
        hints = typing.get_type_hints(function)
        assert all(hints[name] is not typing.Any for name in inspect.signature(function).parameters), asset.op.name
    parents = {key: deps for asset in ASSETS for key, deps in asset.asset_deps.items()}
    assert {dg.AssetKey(["files", "verdict"]), dg.AssetKey(["model", "orla_warnings"])} <= parents[
        dg.AssetKey(["main", "data_issues"])
    ]


def test_the_manuals_downstream_asset_runs(project):
    code = re.search(r"```python\n(import dagster.*?)```", (ROOT / "docs" / "operating.md").read_text(), re.S)[1]
    exec(code.replace("/srv/fleets/radios", str(project)), names := {})
    result = (
        names["defs"]
        .resolve_implicit_global_asset_job_def()
        .execute_in_process(asset_selection=[names["spares_bill"].key])
    )
    assert result.output_for_node("spares_bill") == value(
        project, "SELECT spares_cost FROM summary WHERE scenario = 'baseline'"
    )
