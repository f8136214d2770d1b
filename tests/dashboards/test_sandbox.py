import socket

import pytest
from streamlit import net_util
from streamlit.web.server import server_util

from dashboards.data.query_box import run_query
from dashboards.server import stay_offline
from data_contracts.confinement import Limits
from data_contracts.issues import Refusal
from data_contracts.recipes import RECIPES
from pipelines import api
from pipelines.commands.serving import Address, dashboard_server
from tests.projects import cli, query
from tests.servers import free_port


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM summary",
        "CREATE TEMP TABLE t AS SELECT 1",
        "COPY summary TO '{folder}/out.csv'",
        "SELECT 1; COPY summary TO '{folder}/out.csv'",
        "EXPLAIN ANALYZE COPY summary TO '{folder}/out.csv'",
        "EXPORT DATABASE '{folder}/out'",
        "ATTACH '{folder}/other.duckdb'",
        "FROM read_text('{folder}/secret.csv')",
        "FROM '{folder}/secret.csv'",
        "FROM glob('{folder}/*')",
        "FROM query('COPY summary TO ''{folder}/out.csv''')",
        "LOAD '{folder}/secret.csv'",
        "SET enable_external_access = true",
    ],
)
def test_a_query_cannot_write_read_files_or_load_extensions(six_bases, tmp_path, statement):
    (tmp_path / "secret.csv").write_text("word\nswordfish\n")
    statement, before = statement.format(folder=tmp_path), (six_bases / "warehouse.duckdb").read_bytes()
    result = cli("sql", six_bases, statement)
    assert result.exit_code == 1
    assert "swordfish" not in result.output
    assert [path.name for path in tmp_path.iterdir()] == ["secret.csv"]
    assert (six_bases / "warehouse.duckdb").read_bytes() == before


@pytest.mark.parametrize(
    ("statement", "limits", "cause"),
    [
        ("FROM read_text('{folder}/fleetcost.toml')", Limits(), "Permission"),
        ("SELECT sum(hash(range)) FROM range(1000000000000)", Limits(seconds=0.5), "limit of 0.5 seconds"),
        ("SELECT levenshtein(repeat('a', 900000), repeat('b', 900000))", Limits(seconds=0.5), "limit of 0.5 seconds"),
        ("SELECT list(range) FROM range(100000000)", Limits(memory_megabytes=50), "more memory"),
        ("SELECT repeat('a', 1000000) || range FROM range(800)", Limits(memory_megabytes=50), "more memory"),
    ],
)
def test_the_query_box_stops_at_its_limits(six_bases, statement, limits, cause):
    with pytest.raises(Refusal, match=cause):
        run_query(six_bases, statement.format(folder=six_bases), limits)


def test_the_query_box_fetches_one_row_past_its_limit_and_shows_any_type(six_bases):
    rows = run_query(
        six_bases, "SELECT range AS a, [1] AS a, INTERVAL 1 DAY AS b, 1.5 AS c FROM range(1000000000)", Limits(rows=5)
    )
    assert rows.height == 6
    assert rows.row(0, named=True) == {"a": 0, "a_2": "[1]", "b": "1 day, 0:00:00", "c": 1.5}


@pytest.mark.parametrize("title", RECIPES)
def test_each_recipe_runs(satcom, title):
    assert query(satcom, RECIPES[title]).height or "set aside" in title


def test_on_loopback_the_dashboard_answers_only_to_its_own_names(tmp_path, capsys):
    command = dashboard_server(tmp_path, Address("127.0.0.1", free_port(), "fleet.test")).command
    names = {word.partition("=")[2] for word in command if word.startswith("--server.allowedHosts")}
    assert names == {"127.0.0.1", "localhost", "fleet.test"}
    assert "Warning" not in capsys.readouterr().err


def test_any_other_address_gets_a_warning(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("pipelines.commands.serving.require_free", lambda *_: None)
    dashboard_server(tmp_path, Address("0.0.0.0", 8501))
    assert "no login" in " ".join(capsys.readouterr().err.split())


def test_a_page_of_another_origin_is_turned_away_without_any_look_up(monkeypatch):
    used = []
    monkeypatch.setattr(socket, "socket", lambda *_, **__: used.append("socket"))
    monkeypatch.setattr(net_util, "_make_blocking_http_get", lambda *_, **__: used.append("request"))
    stay_offline()
    assert not server_util.is_url_from_allowed_origins("http://elsewhere.test")
    assert used == []


def test_a_pivot_is_a_query_but_a_table_made_of_one_is_not(six_bases):
    pivot = "PIVOT (SELECT 'é;' AS one, element, cost FROM costs) ON element USING sum(cost)"
    assert api.query(six_bases, f"{pivot}; -- by element")["one"].to_list() == ["é;"]
    for text in (
        f"CREATE TEMPORARY TABLE made AS {pivot}",
        f"{pivot}; DROP TABLE costs",
        f"COPY ({pivot}) TO 'made.csv'",
    ):
        with pytest.raises(api.Refusal, match="read-only"):
            api.query(six_bases, text)
