"""The ready-made sources for SAP and Maximo, on made-up exports."""

import pytest

from tests.projects import reasons, small, write_files
from tests.transforms.forms import workbook
from tests.transforms.readings import counts, errors, issues, reading, rows, said
from transforms.reading.recognition import guesses

MB51 = "Item;Material;Plant;Movement Type;Posting Date;Material Document;Qty in unit of entry;Order;Amt.in Loc.Cur.\n"
JANUARY = """1;PUMP;N;101;02.01.2024;500;10,000;;1.000,00
1;PUMP;N;261;03.01.2024;501;3,000-;W1;300,00-
2;PUMP;N;261;03.01.2024;501;3,000-;W1;300,00-
1;PUMP;N;311;04.01.2024;502;4,000-;;0,00
1;SEAL;N;201;05.01.2024;503;2,000-;;8,00-
"""
FEBRUARY = """1;PUMP;N;261;01.02.2024;504;1,000-;W2;100,00-
1;PUMP;N;262;02.02.2024;505;4,000;W1;400,00
1;SEAL;N;202;03.02.2024;506;2,000;;8,00
"""
MB52 = "Material,Plnt,SLoc,Unrestricted,Quality Inspection,Blocked\nPUMP,N,1,2,1,50\nPUMP,N,2,3,,0\nPUMP,S,1,0,0,4\n"
CS12 = """Explosion level,Item Number,Component number,Object description,Comp. Qty (CUn),Assembly
.1,0010,PUMP,Pump,2,X
..2,0010,SEAL,Seal,3,
..2,0020,,Tighten by hand,1,
.1,0020,CTRL,Controller,1,
"""
IK17 = "Equipment,Date,Counter reading,Meas/TotCtrRdg,CharactstcUnit,Difference\nT1,2024-01-31,50,1050,KM,9\n"
USES = "ITEMNUM,ACTUALDATE,QUANTITY,ISSUETYPE,ASSETNUM,REFWO,STORELOC,SITEID,MATUSETRANSID\n"
USED = "PUMP,2024-01-03,-3,ISSUE,T1,W1,MAIN,N,1\nPUMP,2024-01-04,-1,ISSUE,T2,W2,MAIN,N,2\nPUMP,2024-01-09,1,RETURN,T1,W1,MAIN,N,3\n"
BALANCES = "Item,Storeroom,Current Balance,Bin\nPUMP,N,2,A\nPUMP,N,5,B\n"
METERS = "ASSETNUM,METERNAME,READING,DELTA,READINGDATE\nT1,RUNHOURS,120,20,2024-01-31 08:00\n"


def laid_out(folder, layout, *files, keys=""):
    named = {f"x/{at}.csv": content for at, content in enumerate(files)}
    return reading(folder, named, f'[sources.s]\nlayout = "{layout}"\nfiles = "x/*"\n{keys}')


def test_reversals_net_against_their_own_issues_across_files(tmp_path):
    found = laid_out(tmp_path, "sap_mb51", MB51 + JANUARY, MB51 + FEBRUARY)
    # W1 drew 3 + 3 and gave back 4. The seals came back whole.
    assert rows(found, "failures", "date", "item_id", "site_id", "quantity") == [
        ("2024-01-03", "PUMP", "N", 2),
        ("2024-02-01", "PUMP", "N", 1),
    ]
    assert counts(found, "failures") == [("inputs/x/0.csv", 1, 4), ("inputs/x/1.csv", 1, 2)]
    assert all(issue.minor for issue in issues(found))
    assert found.cautions == []


def test_overlapping_exports_count_once_and_two_lines_of_a_document_twice(tmp_path):
    later = FEBRUARY.splitlines(keepends=True)[0]
    found = rows(
        laid_out(tmp_path, "sap_mb51", MB51 + JANUARY, MB51 + JANUARY + later), "failures", "failure_id", "quantity"
    )
    assert found == [("501", 3), ("501/2", 3), ("503", 2), ("504", 1)]


def test_a_reversal_in_two_exports_is_taken_off_once(tmp_path):
    found = laid_out(tmp_path, "sap_mb51", MB51 + FEBRUARY, MB51 + JANUARY + FEBRUARY)
    assert sorted(rows(found, "failures", "quantity")) == [1, 2]


def test_a_reversal_of_an_older_issue_is_left_out_with_a_warning(tmp_path):
    found = laid_out(tmp_path, "sap_mb51", MB51 + FEBRUARY)
    assert rows(found, "failures", "quantity") == [1]
    assert "row 3: Returns that match no issue in these files are left out: 2" in said(found)


@pytest.mark.parametrize("sign", ["-", ""])
def test_a_few_columns_in_any_order_will_do_with_or_without_signs(tmp_path, sign):
    lines = f"MvT,Pstng Date,Quantity,Material\n261,2024-01-01,{sign}5,A\n262,2024-01-02,2,A\n101,2024-01-03,9,A\n"
    assert rows(laid_out(tmp_path, "sap_mb51", lines), "failures", "quantity") == [3]


def test_movements_of_no_stated_type_are_refused(tmp_path):
    [error] = errors(laid_out(tmp_path, "sap_mb51", "Posting Date,Quantity,Material\n2024-01-01,-5,A\n"))
    assert "no header 'Movement Type'" in error.message


@pytest.mark.parametrize(
    ("keys", "total"), [('keep.Plant = "N"', 8), ("keep.MvT = [201]", 2), ('drop.Material = "SEAL"', 6)]
)
def test_the_users_keys_override_the_layouts_header_by_header(tmp_path, keys, total):
    assert sum(rows(laid_out(tmp_path, "sap_mb51", MB51 + JANUARY, keys=keys), "failures", "quantity")) == total


def test_stock_is_summed_without_what_is_blocked(tmp_path):
    found = laid_out(tmp_path, "sap_mb52", MB52)
    assert rows(found, "stock", "site_id", "quantity") == [("N", 6), ("S", 0)]
    assert counts(found, "stock") == [("inputs/x/0.csv", 2, 0)]
    found = laid_out(tmp_path, "sap_mb52", MB52, keys='columns."Quality Inspection" = "ignore"')
    assert rows(found, "stock", "quantity") == [5, 0]
    assert rows(laid_out(tmp_path, "maximo_invbalances", BALANCES), "stock", "site_id", "quantity") == [("N", 7)]


def test_an_explosion_hangs_from_the_parent_that_the_user_names(tmp_path):
    found = laid_out(tmp_path, "sap_cs12", CS12, keys='fill.parent_id = "RIG"')
    assert rows(found, "structure", "parent_id", "item_id", "quantity") == [
        ("RIG", "PUMP", 2),
        ("PUMP", "SEAL", 3),
        ("RIG", "CTRL", 1),
    ]
    assert "fill = { parent_id" in errors(laid_out(tmp_path, "sap_cs12", CS12))[0].message


def test_maximo_returns_net_by_type_or_else_by_sign(tmp_path):
    for lines in (USES + USED, (USES + USED).replace("ISSUETYPE", "OTHER")):
        found = laid_out(tmp_path, "maximo_matusetrans", lines)
        assert rows(found, "failures", "asset_id", "site_id", "quantity") == [("T1", "N", 2), ("T2", "N", 1)]


@pytest.mark.parametrize(
    ("layout", "lines", "total", "meter"),
    [("sap_ik17", IK17, 1050, "KM"), ("maximo_meterreading", METERS, 120, "RUNHOURS")],
)
def test_readings_keep_their_meter(tmp_path, layout, lines, total, meter):
    found = rows(laid_out(tmp_path, layout, lines), "meter_readings", "asset_id", "date", "reading", "meter")
    assert found == [("T1", "2024-01-31", total, meter)]


@pytest.mark.parametrize(
    ("lines", "table", "layout"),
    [
        (MB51 + JANUARY, "failures", "sap_mb51"),
        (MB52, "stock", "sap_mb52"),
        (CS12, "structure", "sap_cs12"),
        (IK17, "meter_readings", "sap_ik17"),
        (USES + USED, "failures", "maximo_matusetrans"),
        (BALANCES, "stock", "maximo_invbalances"),
        (METERS, "meter_readings", "maximo_meterreading"),
        ("Date,Material,Plant,Qty\n2024-01-01,A,N,1\n", "failures", None),
        ("Date,Part\n2024-01-01,A\n", "failures", None),
        ("Part,JAN24,FEB24\nA,1,2\n", "failures", None),
        ("Part,Price\nA,1\n", "prices", None),
        ("Part,Description,MTBF\nA,a,1\n", "items", None),
        ("Month,Vehicle,Miles\n2024-01,T1,5\n", "usage", None),
        ("Date,Vehicle,Odometer\n2024-01-01,T1,5\n", "meter_readings", None),
        ("Serial,Site,System\nR1,N,RIG\n", "deployments", None),
    ],
)
def test_an_export_is_recognised_by_its_headers(tmp_path, lines, table, layout):
    best = guesses(write_files(tmp_path, {"x": lines}) / "inputs" / "x.csv")[0]
    assert (best.table, best.layout, best.missing) == (table, layout, ())


def test_a_guess_names_the_sheet_and_the_columns(tmp_path):
    book = workbook({"Cover": [["Hello"]], "Data": [["P/N", "Cost", "Buyer"], ["A", 1, "K"]]})
    best = guesses(write_files(tmp_path, {"x.xlsx": book}) / "inputs" / "x.xlsx")[0]
    assert (best.sheet, best.columns, best.unused) == ("Data", {"P/N": "item_id", "Cost": "unit_price"}, ("Buyer",))


def test_exports_with_sources_of_their_own_net_and_overlap_as_one(tmp_path):
    settings = "".join(f'[sources.{name}]\nlayout = "sap_mb51"\nfiles = "{name}.csv"\n' for name in "ab")
    files = {"a": MB51 + JANUARY, "b": (MB51 + JANUARY + FEBRUARY).replace("Plant", "Other")}
    assert rows(reading(tmp_path, files, settings), "failures", "item_id", "quantity")[0] == ("PUMP", 2)


@pytest.mark.parametrize("line", ["261;2024-01-01;2,500-;A", '261,2024-01-01,"5,000-",A'])
def test_thousandths_are_not_taken_for_thousands(tmp_path, line):
    header = line[3].join(["MvT", "Posting Date", "Quantity", "Material"])
    [error] = errors(laid_out(tmp_path, "sap_mb51", f"{header}\n{line}\n"))
    assert "files.decimal_mark" in error.message


def test_subtotals_of_stock_are_not_added(tmp_path):
    lines = MB52.replace("PUMP,S", "PUMP,,,5,1,50\n,N,,5,1,50\nPUMP,S")
    assert rows(laid_out(tmp_path, "sap_mb52", lines), "stock", "quantity") == [6, 0]


@pytest.mark.parametrize(
    ("layout", "lines"), [("sap_mb51", MB51), ("sap_mb52", MB52), ("sap_cs12", CS12), ("sap_ik17", IK17)]
)
def test_an_export_may_be_empty(tmp_path, layout, lines):
    found = laid_out(tmp_path, layout, lines.splitlines()[0], "")
    assert errors(found) == []
    assert [part.rows_read for table in found.tables.values() for part in table.parts] == [0, 0]


def test_a_movement_type_may_have_been_saved_as_a_number(tmp_path):
    lines = "MvT,Posting Date,Quantity,Material\n261.0,2024-01-01,-5.0,A\n262.0,2024-01-02,2.0,A\n"
    assert rows(laid_out(tmp_path, "sap_mb51", lines), "failures", "quantity") == [3]


def test_a_movement_with_no_quantity_is_a_bad_record(tmp_path):
    lines = "MvT,Posting Date,Quantity,Material\n261,2024-01-01,-5,PUMP\n261,2024-01-02,,PUMP\n"
    settings = '[sources.s]\nlayout = "sap_mb51"\nfiles = "x.csv"'
    fault = reasons(small(tmp_path, {"x": lines}, settings))[-1]
    assert (fault.row_number, fault.column_name) == (3, "quantity")
    assert "needs its quantity" in fault.message
