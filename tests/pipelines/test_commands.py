import json
import os
import shutil
import subprocess
import sys

import duckdb
import pytest

from data_contracts.ddl import SCHEMAS
from tests.projects import cli, query, small, value, write_files


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_help_imports_none_of_the_heavy_libraries():
    script = (
        "import sys, pipelines.cli; print(*{'dagster', 'polars', 'duckdb', 'numpy', 'streamlit'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "\n"


def test_run_ends_with_the_headline_figures_and_leaves_the_inputs_alone(tmp_path):
    before = snapshot(small(tmp_path, settings='study.currency = "EUR"') / "inputs")
    result = cli("run", tmp_path)
    assert result.exit_code == 0
    for words in ("Life-cycle cost  EUR ", "Top cost drivers", "Pump (PUMP)", "Spares ", "Availability "):
        assert words in result.stdout
    assert snapshot(tmp_path / "inputs") == before


@pytest.mark.parametrize(
    ("file", "old", "new", "place"),
    [
        ("prices.csv", "22917", "-22917", "inputs/prices.csv, row 3, column unit_price"),
        ("deployments.csv", "B4,SYS-2", "B9,SYS-2", "inputs/deployments.csv, row 11, column site_id"),
    ],
)
def test_refused_data_exits_1_names_the_place_and_leaves_the_last_results(six_bases, tmp_path, file, old, new, place):
    folder = shutil.copytree(six_bases, tmp_path / "copy")
    published = (folder / "warehouse.duckdb").read_bytes()
    write_files(folder, {file: (folder / "inputs" / file).read_text().replace(old, new)})
    for verb in ("check", "run"):
        result = cli(verb, folder)
        assert result.exit_code == 1
        assert place in result.stderr
        assert "Traceback" not in result.output
    assert (folder / "warehouse.duckdb").read_bytes() == published


def test_a_misspelt_setting_stops_the_run(tmp_path):
    result = cli("run", small(tmp_path, settings="[study]\nlife_yeras = 5"))
    assert result.exit_code == 1
    assert "fleetcost.toml, row 2, study.life_yeras" in result.stderr
    assert not (tmp_path / "warehouse.duckdb").exists()


def test_an_absurd_failure_rate_is_refused_by_item(tmp_path):
    result = cli("run", small(tmp_path, items="item_id,mtbf_hours\nPUMP,1e-12\nVALVE,5\n"))
    assert result.exit_code == 1
    assert "inputs/items.csv, row 2" in result.stderr


def test_check_changes_nothing(tmp_path):
    before = snapshot(small(tmp_path))
    assert cli("check", tmp_path).exit_code == 0
    assert snapshot(tmp_path) == before
    assert [path.name for path in tmp_path.iterdir()] == ["inputs"]


def test_a_blank_project_says_what_to_fill_in_and_runs_once_filled(tmp_path):
    assert cli("init", tmp_path).exit_code == 0
    assert "The sites table has no rows" in cli("run", tmp_path).stderr
    assert cli("run", small(tmp_path)).exit_code == 0


def test_init_overwrites_nothing(tmp_path):
    before = snapshot(small(tmp_path))
    assert cli("init", tmp_path).exit_code == cli("demo", tmp_path).exit_code == 1
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    "words", [["run"], ["run", "no-such-folder"], ["init", "x", "--example", "nope"], ["frobnicate"]]
)
def test_wrong_usage_exits_2(words):
    assert cli(*words).exit_code == 2


def test_users_text_is_printed_as_typed(tmp_path):
    name = "[red]x[/] :smile: $1 'q' \x1b[2J"
    result = cli(
        "run", small(tmp_path / "it's [a] b", items=f"item_id,name,mtbf_hours\nPUMP,{name},9000\nVALVE,,9000\n")
    )
    assert "[red]x[/] :smile: $1 'q' \\x1b[2J" in result.stdout


def test_sql_prints_tables_csv_and_json(six_bases):
    sql = "SELECT element, cost FROM cost_elements WHERE scenario = 'baseline' AND element = 'hardware'"
    assert "64,798,708" in cli("sql", six_bases, sql).stdout
    assert cli("sql", six_bases, sql, "--format", "csv").stdout == "element,cost\nhardware,64798708.0\n"
    assert json.loads(cli("sql", six_bases, sql, "--format", "json").stdout) == [
        {"element": "hardware", "cost": 64798708}
    ]


def test_sql_before_any_run_says_what_to_do(tmp_path):
    result = cli("sql", small(tmp_path), "SELECT 1")
    assert result.exit_code == 1
    assert "fleetcost run" in result.stderr


def test_the_warehouse_has_the_declared_columns_each_with_a_comment(six_bases):
    found = query(
        six_bases, "SELECT schema_name, table_name, column_name, comment FROM duckdb_columns() WHERE NOT internal"
    )
    assert not found["comment"].has_nulls()
    declared = {
        (schema, name, column)
        for schema, tables in SCHEMAS.items()
        for name, table in tables.items()
        for column in table.names
    }
    assert set(found.drop("comment").rows()) == declared
    assert value(six_bases, "SELECT format_version FROM runs") == 1


def test_the_warehouse_is_in_the_storage_format_of_duckdb_1_0(six_bases):
    with duckdb.connect(str(six_bases / "warehouse.duckdb"), read_only=True) as connection:
        [(tags,)] = connection.sql("SELECT tags FROM duckdb_databases() WHERE database_name = 'warehouse'").fetchall()
    assert tags["storage_version"].startswith("v1.0.0")


@pytest.mark.skipif(
    "OLD_DUCKDB" not in os.environ, reason="OLD_DUCKDB must name a folder that holds a DuckDB 1.x package"
)
def test_a_duckdb_1_client_reads_every_table_and_view(satcom):
    tables = [f"{schema}.{name}" for schema, declared in SCHEMAS.items() for name in declared]
    script = (
        "import duckdb, sys; assert duckdb.__version__.startswith('1.'); c = duckdb.connect(sys.argv[1], read_only=True)\n"
        "print(*[len(c.sql(f'FROM {name}').fetchall()) for name in sys.argv[2:]])"
    )
    command = [sys.executable, "-c", script, satcom / "warehouse.duckdb", *tables]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": os.environ["OLD_DUCKDB"]}, text=True)
    assert list(map(int, printed.split())) == [value(satcom, f"SELECT count(*) FROM {name}") for name in tables]
