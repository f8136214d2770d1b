"""`fleetcost add`, as an analyst with raw exports would use it."""

import csv
import errno
import io
import re
import shlex
import tomllib
import zipfile
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest

from pipelines.adding.settings_text import appended
from pipelines.commands import adding
from tests.projects import cli, read, small, verdict

LOG = "Part Number,Description,Site,Removal Date,Qty\nPUMP,Pump,NORTH,2025-01-15,2\nVALVE,Valve,SOUTH,2025-01-20,1\n"
NEXT_LOG = LOG.replace("-01-", "-02-")
STOCK = "Material,Plant,SLoc,Unrestricted\nPUMP,NORTH,1,2\nPUMP,NORTH,2,3\n"
ORDERS = "Order,Part No,Completed,Location,Qty,Work Type\n" + "".join(
    f"{at},PUMP,2025-01-{at + 13},NORTH,1,{'Service' if at < 2 else 'Repair'}\n" for at in range(6)
)


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def project():
    return small(Path("fleet"))


def add(name, content, *flags, expect=0):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    result = cli("add", "fleet", name, *flags)
    assert result.exit_code == expect, result.output
    return result.output


def rows(table, *columns):
    return read(Path("fleet")).tables[table].rows().select(columns).rows()


def on_disk():
    return {path: path.is_file() and path.read_bytes() for path in Path().glob("fleet/**/*")}


def sources():
    return tomllib.loads(Path("fleet/fleetcost.toml").read_text(encoding="utf-8"))["sources"]


def offered(output, words):
    """Run the command that is printed with these words in it."""
    line = next(line for line in re.findall(r"fleetcost (add .*)", output) if words in line)
    result = cli(*shlex.split(line), "--yes")
    assert result.exit_code == 0, result.output


def fill_in(table, **values):
    path = Path(f"fleet/inputs/{table}.csv")
    drafted = list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"))))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, drafted[0])
        writer.writeheader()
        writer.writerows(row | values for row in drafted)


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append(row)
    book.save(content)
    return content.getvalue()


def test_with_no_terminal_it_is_a_preview_that_changes_nothing():
    output = add("log.csv", LOG, expect=1)
    for words in (
        "seems to be failures",
        "Not used: Description",
        "Rows read from log.csv: 2.",
        "Nothing was changed",
        "--yes",
    ):
        assert words in output
    assert re.search(r"Removal Date +date", output)
    assert re.search(r"2025-01-15 +PUMP +NORTH +2", output)
    assert not Path("fleet").exists()


@pytest.mark.parametrize(("answer", "count"), [(True, 2), (False, 0)])
def test_at_a_terminal_it_asks(project, monkeypatch, answer, count):
    monkeypatch.setattr(adding, "sys", SimpleNamespace(stdin=SimpleNamespace(isatty=lambda: True)))
    monkeypatch.setattr(adding.typer, "confirm", lambda _: answer)
    add("log.csv", LOG, expect=int(not answer))
    assert len(rows("failures", "item_id")) == count


@pytest.mark.parametrize("start", [None, (), ("--excel",)])
def test_drafts_hold_ids_and_no_numbers_and_can_be_used_once_filled_in_as_told(start):
    if start is not None:
        cli("init", "fleet", *start)
    output = add("log.csv", LOG, "--yes")
    assert rows("items", "item_id", "name") == [("PUMP", "Pump"), ("VALVE", "Valve")]
    assert rows("prices", "item_id", "unit_price") == [("PUMP", None), ("VALVE", None)]
    assert verdict(Path("fleet")).refusal()
    for table, gaps in re.findall(r"inputs/(\w+)\.csv: (\w+ in \d[^.]*)", output):
        names = re.findall(r"(\w+) in \d", gaps)
        fill_in(table, **{name: "RIG" if name.endswith("_id") else "10" for name in names})
    checked = verdict(Path("fleet"))
    assert checked.refusal() is None
    assert checked.tables["failures"]["quantity"].sum() == 3


def test_a_later_export_takes_the_place_of_an_untouched_draft_but_an_edited_one_is_only_reported_on():
    add("log.csv", LOG, "--yes")
    fill_in("items", repair_hours="2")
    edited = Path("fleet/inputs/items.csv").read_bytes()
    add("list.csv", "Part Number,Unit Cost\nPUMP,8000\nVALVE,150\n", "--yes")
    assert rows("prices", "item_id", "unit_price") == [("PUMP", 8000), ("VALVE", 150)]
    output = add("feb.csv", NEXT_LOG.replace("VALVE", "SEAL"), "--yes")
    assert "inputs/items.csv: no row has the item_id 'SEAL'" in output
    assert Path("fleet/inputs/items.csv").read_bytes() == edited


def test_a_log_does_not_count_the_fleet_but_records_of_use_do():
    add("log.csv", "Part Number,Vehicle,Site,Removal Date\nPUMP,V1,NORTH,2025-01-15\n", "--yes")
    assert rows("deployments", "site_id", "quantity") == [("NORTH", None)]
    output = add("run.csv", "Vehicle,Site,Month,Total Miles\nV1,NORTH,2025-01,10\nV2,SOUTH,2025-01,20\n", "--yes")
    assert "study.in_service" in output
    assert rows("deployments", "asset_id", "site_id") == [("V1", "NORTH"), ("V2", "SOUTH")]


def test_next_months_export_joins_the_source_even_under_the_same_name(project):
    add("log[1].csv", LOG, "--yes", "--drop", "Site=SOUTH")
    add("log[1].csv", NEXT_LOG, "--yes")
    assert len(sources()) == 1
    assert [day.month for (day,) in rows("failures", "date")] == [1, 2]


def test_an_export_goes_where_a_pattern_of_the_users_own_finds_it():
    small(Path("fleet"), {"orders/jan.csv": LOG}, '[sources.own]\ntable = "failures"\nfiles = "orders/*.csv"\n')
    add("feb.csv", NEXT_LOG, "--yes")
    assert list(sources()) == ["own"]
    assert len(rows("failures", "date")) == 4


@pytest.mark.parametrize("by_name", [True, False])
@pytest.mark.parametrize(
    ("name", "content"), [("again.csv", LOG), ("saved.xlsx", workbook(Log=LOG))], ids=["csv", "xlsx"]
)
def test_rows_that_the_project_has_are_not_added_again(project, by_name, name, content):
    small(project, failures=LOG) if by_name else add("log.csv", LOG, "--yes")
    before = on_disk()
    assert "already" in add(name, content, "--yes")
    assert on_disk() == before


def test_a_year_to_date_export_with_no_record_numbers_replaces_the_last_and_never_adds_to_it(project):
    add("log.csv", LOG, "--yes")
    to_date = LOG + NEXT_LOG.partition("\n")[2]
    assert "count twice" in add("log.csv", to_date, "--yes", expect=1)
    add("log.csv", to_date, "--yes", "--replace")
    assert len(rows("failures", "date")) == 4


def test_one_file_may_be_split_between_sources_but_no_row_is_read_twice(project):
    add("log.csv", LOG, "--yes", "--keep", "Site=NORTH")
    assert "must not count twice" in add("log.csv", LOG, "--yes", "--name", "all", expect=1)
    add("log.csv", LOG, "--yes", "--keep", "Site=SOUTH")
    assert rows("failures", "item_id") == [("PUMP",), ("VALVE",)]


def test_a_newer_stock_list_replaces_the_old_only_when_told_and_the_old_is_kept(project):
    add("mb52.csv", STOCK, "--yes")
    assert "--replace" in add("new.csv", STOCK.replace(",3", ",7"), "--yes", expect=1)
    assert rows("stock", "quantity") == [(5,)]
    add("new.csv", STOCK.replace(",3", ",7"), "--yes", "--replace")
    assert rows("stock", "quantity") == [(9,)]
    assert [path.read_text() for path in Path("fleet/replaced").rglob("*.csv")] == [STOCK]


def test_a_log_that_looks_like_stock_is_ambiguous_and_the_command_offered_works(project):
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("orders.csv", ORDERS)
    output = add("orders.zip", zipped.getvalue(), "--yes", expect=1)
    assert "ambiguous" in output
    offered(output, "--table failures --column Completed=date")
    assert len(rows("failures", "date")) == 6


def test_the_command_offered_for_another_table_leaves_out_the_same_rows(project):
    offered(add("orders.csv", ORDERS, "--drop", "Work Type=Service", "--yes", expect=1), "--table failures")
    assert len(rows("failures", "date")) == 4


@pytest.mark.parametrize(("header", "other"), [("Part No,Date,Cost", "failures"), ("Part No,Date,Qty,Site", "stock")])
def test_yes_does_not_settle_a_guess_that_could_well_be_wrong(header, other):
    lines = [f"P{at},2025-01-31,5{',NORTH' * ('Site' in header)}" for at in range(6)]
    output = add("export.csv", "\n".join([header, *lines]), "--yes", expect=1)
    assert not Path("fleet").exists()
    offered(output, f"--table {other}")
    assert len(rows(other, "item_id")) == 6


def test_a_parts_list_with_prices_is_the_fleets_items_and_can_be_its_prices_too():
    offered(add("list.csv", "Part No,Description,MTBF,Repair time,Unit Cost\nPUMP,Pump,2000,4,80\n", "--yes"), "prices")
    assert rows("items", "mtbf_hours") + rows("prices", "unit_price") == [(2000,), (80,)]


def test_a_register_with_unknown_headers_is_offered_a_command_that_works():
    offered(add("buses.csv", "Bus #,Model,Garage\n101,B7,North\n", "--yes", expect=1), "--table deployments")
    assert rows("deployments", "asset_id", "system_id", "site_id") == [("101", "B7", "North")]


def test_miles_by_month_are_usage():
    offered(add("miles.csv", "Bus #,Jan-24,Feb-24,Mar-24\n101,1000,0,0\n", expect=1), "Bus #=asset_id")
    assert rows("usage", "asset_id", "km")[0] == ("101", pytest.approx(1609.344))


def test_a_workbook_is_copied_once_however_many_tables_it_feeds():
    book = workbook(Log=LOG, List="Part Number,Unit Cost\nPUMP,8000\n")
    offered(add("book.xlsx", book, "--yes"), "--table prices")
    assert rows("prices", "unit_price") == [(8000,)]
    assert len(list(Path("fleet").rglob("book*"))) == 1


def test_flags_settle_what_the_file_leaves_open(project):
    log = "Part Number,Removal Date\nPUMP,01/02/2025\n"
    assert "--date-order" in add("log.csv", log, "--yes", expect=1)
    add("log.csv", log, "--yes", "--date-order", "month_first", "--fill", "quantity=3", "--fill", "site_id=NORTH")
    add("more.csv", log.replace("01/", "03/"), "--yes")
    assert [(day.month, *rest) for day, *rest in rows("failures", "date", "quantity")] == [(1, 3), (3, 3)]


def test_a_users_text_stays_text():
    header = 'Part "no" = \\ \x1b[31m'
    log = 'Removal Date,"Part ""no"" = \\ \x1b[31m",Description\n2025-01-15,=1+1,@SUM(A1)\n'
    output = add("log.csv", log, "--yes", "--column", f"{header}=item_id")
    assert "\x1b" not in output
    assert sources()["failures"]["columns"] == {header: "item_id"}
    assert rows("items", "item_id") == [("=1+1",)]
    assert {cell.data_type for cell in openpyxl.load_workbook("fleet/inputs/items.xlsx").active[2][:2]} == {"s"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_the_settings_keep_their_bytes_encoding_and_line_endings(encoding):
    old = '# Süd\r\nstudy.name = "x"'.encode(encoding)
    new = appended(old, {("sources", "a b"): {"keep": {"Größe ✓": ["1"]}}})
    text = new.decode(encoding)
    assert new.startswith(old)
    assert text.count("\n") == text.count("\r\n")
    assert tomllib.loads(text)["sources"] == {"a b": {"keep": {"Größe ✓": ["1"]}}}


def test_a_failure_at_the_last_step_leaves_everything_as_it_was(monkeypatch):
    cli("init", "fleet")
    before, replace = on_disk(), Path.replace

    def failing(path, target):
        if path.name == ".fleetcost.toml.new.tmp":
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", failing)
    assert "Permission denied" in add("log.csv", LOG, "--yes", expect=1)
    assert on_disk() == before
