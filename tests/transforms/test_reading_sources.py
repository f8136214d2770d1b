"""Sources turn files of any name into tables."""

from datetime import date

import pytest

from data_contracts import limits
from tests.transforms.forms import workbook, zipped
from tests.transforms.readings import cautions, counts, errors, issues, reading, rows, said

ORDERS = """Posting Date,Part,Work Type,Status,Location
2024-01-15,PUMP,PM,Closed,Left
2024-02-20,PUMP-OLD,Repair,Closed,Left
2024-03-02,PUMP,Repair,Cancelled,Right
2024-04-09,VALVE, repair ,Closed,Left
"""
SOURCE = """[sources.repairs]
table = "failures"
files = "orders/*.csv"
columns = { "Posting Date" = "date", Location = "ignore" }
"""
SELECTED = 'keep = { "Work Type" = ["Repair"] }\ndrop = { Status = "Cancelled" }\n'


def test_a_source_selects_renames_and_fills(tmp_path):
    keys = 'values.item_id = { "PUMP-OLD" = "PUMP" }\nfill = { site_id = "NORTH" }\nonly_listed = true'
    found = reading(tmp_path, {"orders/a.csv": ORDERS}, SOURCE + SELECTED + keys)
    assert rows(found, "failures", "source_row", "date", "item_id", "site_id") == [
        (3, "2024-02-20", "PUMP", "NORTH"),
        (5, "2024-04-09", "VALVE", "NORTH"),
    ]
    assert counts(found, "failures") == [("inputs/orders/a.csv", 2, 2)]
    assert found.tables["failures"].parts[0].only_listed
    assert issues(found) == found.cautions == []


def test_a_header_can_be_ignored_without_a_source(tmp_path):
    found = reading(
        tmp_path, {"failures": "Date,Part,Location\n2024-01-01,A,Left\n"}, 'columns.failures.Location = "ignore"'
    )
    assert "site_id" not in found.tables["failures"].rows().columns
    assert issues(found) == []


def test_fill_is_in_the_columns_own_unit_and_hides_no_fault(tmp_path):
    settings = '[sources.s]\ntable = "items"\nfiles = "x.csv"\nfill.lead_time_days = 30'
    found = reading(tmp_path, {"x": "Part,Lead time (weeks)\nA,2\nB,\nC,soon\n"}, settings).tables["items"].rows()
    assert found["lead_time_days"].to_list() == [14, 30, None]


def test_a_number_in_a_workbook_is_selected_as_it_shows(tmp_path):
    book = workbook(
        {
            "Old": [["Date", "Part", "Code"], [date(2020, 1, 1), "X", 7]],
            "New": [["Date", "Part", "Code"], [date(2024, 1, 1), 4711, 7], [date(2024, 1, 2), 4711, 8]],
        }
    )
    settings = (
        '[sources.s]\ntable = "failures"\nfiles = "x.xlsx"\nsheet = "new"\nkeep.Code = 7\nvalues.item_id.4711 = "PUMP"'
    )
    found = reading(tmp_path, {"x.xlsx": book}, settings)
    assert rows(found, "failures", "date", "item_id") == [("2024-01-01", "PUMP")]
    assert issues(found) == []


def test_one_file_feeds_several_tables_and_keeps_the_one_that_it_is_named_after(tmp_path):
    settings = "".join(f'[sources.{name}]\ntable = "{name}"\nfiles = "items.csv"\n' for name in ("prices", "structure"))
    found = reading(tmp_path, {"items": "Assembly,Part,Price,Qty\nRIG,PUMP,20,2\n"}, settings)
    assert rows(found, "items", "item_id") == ["PUMP"]
    assert rows(found, "prices", "unit_price") == [20]
    assert rows(found, "structure", "parent_id", "quantity") == [("RIG", 2)]


def test_a_claimed_file_is_not_read_again_by_its_name(tmp_path):
    found = reading(tmp_path, {"failures": ORDERS}, SOURCE.replace("orders/*", "Failures") + SELECTED)
    assert counts(found, "failures") == [("inputs/failures.csv", 2, 2)]
    files = {"failures": None, "parts": "Part,Price\nA,1\nB,2\n", "items": "item_id\nA\n"}
    found = reading(tmp_path, files, '[sources.p]\ntable = "prices"\nfiles = "parts.csv"')
    assert rows(found, "items", "item_id") == ["A"]


def test_two_sources_of_one_file_and_table_are_counted_apart(tmp_path):
    second = SOURCE.replace("repairs", "planned") + 'keep."Work Type" = "PM"'
    found = reading(
        tmp_path, {"orders/a.csv": ORDERS, "failures": "date,item_id\n2023-01-01,A\n"}, SOURCE + SELECTED + second
    )
    labels = ["inputs/orders/a.csv", "inputs/orders/a.csv", "inputs/orders/a.csv (planned)", "inputs/failures.csv"]
    assert rows(found, "failures", "source_file") == labels
    assert [part.label for part in found.tables["failures"].parts] == labels[1:]


@pytest.mark.parametrize(
    ("pattern", "files"), [("o/*.csv", 1), ("o/**/*.csv", 2), ("o", 2), ("inputs/O/a*", 1), ("*.csv", 0)]
)
def test_a_star_stays_in_its_folder(tmp_path, pattern, files):
    found = reading(
        tmp_path, {"o/a.csv": ORDERS, "o/old/b.csv": ORDERS + "\n"}, SOURCE.replace("orders/*.csv", pattern)
    )
    assert len(found.tables["failures"].parts) == files


@pytest.mark.parametrize(
    ("settings", "severity", "place", "words"),
    [
        (SOURCE.replace("orders/", "order/"), "error", ("fleetcost.toml", 3), "Did you mean 'orders/a.csv'?"),
        (SOURCE + 'keep = { Worktyp = "Repair" }', "error", ("inputs/orders/a.csv", 1), "Did you mean 'Work Type'?"),
        (SOURCE + 'drop = { Colour = "Red" }', "error", ("inputs/orders/a.csv", 1), "no header 'Colour'"),
        (SOURCE + 'keep = { "Work Type" = "Repairs" }', "error", ("fleetcost.toml", 5), "No row of this source has"),
        (SOURCE + 'drop = { Status = "Canceled" }', "warning", ("fleetcost.toml", 5), "Did you mean 'Cancelled'?"),
        (SOURCE.replace("Location", "Locaton"), "warning", ("fleetcost.toml", 4), "Did you mean 'Location'?"),
        (SOURCE + 'values.system_id = { A = "B" }', "warning", ("fleetcost.toml", 5), "nothing is replaced"),
    ],
)
def test_a_setting_that_meets_nothing_is_pointed_out(tmp_path, settings, severity, place, words):
    [issue] = [each for each in issues(reading(tmp_path, {"orders/a.csv": ORDERS}, settings)) if words in each.message]
    assert (issue.severity, (issue.file, issue.row_number), issue.minor) == (severity, place, False)


JOBS = "Job,Kind\nJ1,Repair\nJ2,Service\n"
LINES = "Export of 1 May\nDay,Part,Job,Description,Description\n2024-01-15,0870,J2,a,b\n\n2024-02-20,0870,J1,c,d\n2024-03-02,PUMP,J1,e,f\n"


def queried(folder, sql, lines=LINES):
    settings = f'[sources.q]\ntable = "failures"\nfiles = {{ orders = "o.zip", jobs = "j.csv" }}\nsql = """{sql}"""'
    return reading(folder, {"o.zip": zipped({"o.csv": lines}), "j": JOBS}, settings)


@pytest.mark.parametrize(
    "sql",
    [
        "SELECT Day AS date, Part FROM jobs JOIN orders USING (Job) WHERE Kind = 'Repair' ORDER BY 1;",
        "WITH r AS (SELECT * FROM orders o JOIN jobs j ON o.Job = j.Job) SELECT Day::DATE AS date, Part FROM r WHERE Kind = 'Repair'",
        "SELECT * FROM (SELECT Day AS date, Part FROM orders WHERE Description_1 > 'b')",
        "SELECT Day date, Part FROM orders WHERE Description = 'c' UNION ALL SELECT Day, Part FROM orders WHERE Part = 'PUMP'",
        "SELECT Day AS date, Part, count(*) AS quantity FROM orders WHERE Job = 'J1' GROUP BY ALL ORDER BY 1",
        "SELECT DISTINCT Day AS date, Part FROM orders WHERE Job = 'J1' ORDER BY 1",
    ],
)
def test_a_querys_rows_lead_back_to_the_users_own(tmp_path, sql):
    found = queried(tmp_path, sql)
    assert rows(found, "failures", "source_file", "source_row", "date", "item_id") == [
        ("inputs/o.zip [o.csv]", 5, "2024-02-20", "0870"),
        ("inputs/o.zip [o.csv]", 6, "2024-03-02", "PUMP"),
    ]
    assert counts(found, "failures")[0][1:] == (2, 0 if "GROUP" in sql or "DISTINCT" in sql else 1)
    assert issues(found) == []


def test_tracing_never_changes_a_result(tmp_path):
    part = "SELECT '2024-01-01' AS date, Part FROM orders"
    found = queried(tmp_path, f"{part} UNION {part} ORDER BY 2")
    assert rows(found, "failures", "source_file", "item_id") == [
        ("the result of [sources.q]", name) for name in ("0870", "PUMP")
    ]


def test_a_querys_result_is_checked_like_a_file(tmp_path):
    found = queried(tmp_path, "SELECT Day AS date, Part FROM orders", LINES.replace("2024-03-02", "soon"))
    [fault] = found.tables["failures"].rows().drop_nulls("fault:date").rows(named=True)
    assert (fault["source_row"], fault["raw:date"]) == (6, "soon")


def test_a_workbooks_number_keeps_its_value_through_a_query(tmp_path):
    settings = 'files.decimal_mark = "comma"\n[sources.q]\ntable = "prices"\nfiles.p = "p.xlsx"\nsql = "FROM p"'
    found = reading(tmp_path, {"p.xlsx": workbook({"S": [["Part", "Price"], [4711, 1.234]]})}, settings)
    assert rows(found, "prices", "item_id", "unit_price") == [("4711", 1.234)]


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("FROM read_text('{folder}/fleetcost.toml')", "Permission"),
        ("COPY orders TO '{folder}/out.csv'", "read-only"),
        ("SELECT Prat FROM orders", "Prat"),
        ("SELECT Part, Job::DATE AS date FROM orders", "invalid date"),
        ("SELECT Part FROM orders", "column date is missing"),
        ("SELECT sum(hash(range)) FROM range(1000000000000)", "limit of 1 seconds"),
        ("SELECT list(range) FROM range(100000000)", "more memory"),
    ],
)
def test_a_query_is_confined_and_its_faults_name_its_line(tmp_path, monkeypatch, sql, cause):
    monkeypatch.setattr(limits, "QUERY_SECONDS", 1 if "seconds" in cause else 60)
    monkeypatch.setattr(limits, "QUERY_MEGABYTES", 50)
    [error] = errors(queried(tmp_path, sql.format(folder=tmp_path.as_posix())))
    assert (error.file, error.row_number) == ("fleetcost.toml", 4)
    assert cause in error.message
    assert "query(?)" not in error.message
    assert not (tmp_path / "out.csv").exists()


def test_a_query_that_gives_nothing_is_a_caution(tmp_path):
    found = queried(tmp_path, "SELECT Day AS date, Part FROM orders WHERE Job = 'j1'")
    assert cautions(found) == ["file_not_read"]
    assert "gives no rows" in said(found)


def test_a_file_that_a_query_leaves_out_whole_is_still_counted(tmp_path):
    settings = """[sources.q]\ntable = "failures"\nfiles.o = "o/*"\nsql = "FROM o WHERE Part = 'A'\""""
    found = reading(
        tmp_path, {"o/1.csv": "Date,Part\n2024-01-01,B\n", "o/2.csv": "PART,Date\nA,2024-01-02\n"}, settings
    )
    assert counts(found, "failures") == [("inputs/o/1.csv", 0, 1), ("inputs/o/2.csv", 1, 0)]
