"""Records as operators keep them give the right rate, or a caution that names the cause."""

from datetime import date, timedelta

import pytest

from tests.projects import one_base, raised, rates_by_item, verdict

ITEMS = "item_id,repair_level,mtbf_hours\nPUMP,discard,1000\n"
MONTHS = [f"2025-{month:02}" for month in range(1, 13)]
REGISTER = "asset_id,site_id,system_id,operating_hours_per_month\n" + "".join(f"B{at},A,S,300\n" for at in range(10))
LOG = "date,item_id\n" + "".join(f"{month}-{day},PUMP\n" for month in MONTHS for day in (10, 15, 20))


def buses(folder, settings="", units=1, **tables):
    """Ten, at 300 hours a month, which is 36 removals a year."""
    tables = {"deployments": REGISTER} | tables
    return one_base(folder, ITEMS, f"S,PUMP,{units}", "PUMP,400", f"study.as_of = 2026-01-15\n{settings}", **tables)


def monthly_use(assets, months=MONTHS):
    return "asset_id,month,hours\n" + "".join(f"B{at},{month},300\n" for at in range(assets) for month in months)


def by_month(*rows, before="Part", months=MONTHS):
    return "".join(",".join(map(str, row)) + "\n" for row in ([before, *months], *rows))


def source(table, keys):
    return f'[sources.it]\ntable = "{table}"\nfiles = "export.csv"\n{keys}\n'


def seen(folder):
    row = rates_by_item(folder)["PUMP"]
    return row["removals"], pytest.approx(row["exposure"])


DAYS = [date(2025, 1, 1) + timedelta(day) for day in range(365)]
TRIPS = "asset_id,from,to,hours\n" + "".join(f"B{at % 10},{day},{day},5\n" for at, day in enumerate(DAYS))
WINTER = MONTHS[:3] + MONTHS[-2:]


@pytest.mark.parametrize(
    ("usage", "removed", "planned"),
    [
        (TRIPS, "2025-01-01", 365 * 5 / 10 / 12),
        (monthly_use(10, WINTER), "2025-01-01", 300 * 5 / 12),
        (monthly_use(10, WINTER), "2025-06-01", 300),
    ],
    ids=["trips", "an idle summer", "a missing export"],
)
def test_a_plan_taken_from_the_records_counts_the_idle_days(tmp_path, usage, removed, planned):
    register = REGISTER.replace(",300", ",")
    folder = buses(tmp_path, deployments=register, usage=usage, failures=f"date,item_id\n{removed},PUMP\n")
    assert verdict(folder).tables["deployments"]["operating_hours_per_month"].mean() == pytest.approx(planned)


@pytest.mark.parametrize(
    ("tables", "kind"),
    [
        ({"usage": monthly_use(10), "failures": LOG}, None),
        ({"usage": monthly_use(4), "failures": LOG}, "usage_incomplete"),
        ({"usage": monthly_use(4), "failures": LOG.replace("id", "id,asset_id").replace("P\n", "P,B1\n")}, None),
        ({"failures": "date,item_id,quantity\n2024-12-31,PUMP,36\n2025-12-31,PUMP,36\n"}, "period_unclear"),
        ({"failures": "date,item_id,quantity\n2025-01-01,PUMP,0\n2025-12-31,PUMP,36\n"}, None),
        ({"failures": LOG + "2015-03-04,PUMP\n"}, "period_unclear"),
        ({"failures": by_month(["PUMP", *range(3, 37, 3)])}, "running_totals"),
        ({"failures/a.csv": LOG, "failures/b.csv": LOG[: len(LOG) // 2].rpartition("\n")[0]}, "records_repeated"),
        ({"failures": "Part,Failures,Hours\nPUMP,36,72\n"}, "rate_implausible"),
        ({"failures": "Part,Failures,Fleet hours\nPUMP,36,36000\n"}, None),
        ({"failures": "Part,Failures,Fleet hours\nPUMP,36,36000\n", "units": 2}, "exposure_unclear"),
        ({"failures": "failure_id,date,item_id\n" + "W1,2025-01-05,PUMP\nW2,2025-01-09,PUMP\n" * 2}, "records_unused"),
        ({"deployments": REGISTER.replace("month", "month,Status").replace("0\n", "0,Disposed\n")}, "column_not_read"),
    ],
)
def test_a_doubtful_exposure_or_count_is_a_caution(tmp_path, tables, kind):
    assert list(raised(buses(tmp_path, **tables))) == [kind] * bool(kind)


def test_leaving_out_the_use_of_other_assets_but_not_their_removals_is_a_caution(tmp_path):
    folder = buses(tmp_path, source("usage", "only_listed = true"), export=monthly_use(20), failures=LOG)
    assert "usage_incomplete" in raised(folder)


def test_no_failure_is_expected_before_anything_is_fitted(tmp_path):
    structure = "parent_id,item_id,quantity,start_date\nS,PUMP,1,2025-07-01\n"
    log = "date,item_id\n" + "".join(f"{day},PUMP\n" for day in DAYS[181::5])
    folder = buses(tmp_path, usage=monthly_use(10), failures=log)
    (folder / "inputs" / "structure.csv").write_text(structure)
    assert raised(folder) == {}


def test_only_listed_keeps_ids_that_differ_in_case_or_leading_zeros(tmp_path):
    log = "date,item_id,asset_id\n2025-01-05,Pump,B1\n2025-12-05,00PUMP,b2\n2025-06-01,PAINT,B1\n"
    assert seen(buses(tmp_path, source("failures", "only_listed = true"), export=log)) == (2, 36_000)


@pytest.mark.parametrize("middle", ["KIT,2", ",1"], ids=["an unlisted assembly", "a line of text"])
def test_listed_parts_below_something_unlisted_stay_in_the_system(tmp_path, middle):
    settings = '[sources.it]\nlayout = "sap_cs12"\nfiles = "export.csv"\nfill.parent_id = "S"\nonly_listed = true'
    folder = buses(tmp_path, settings, export=f"Level,Component number,Comp. Qty\n.1,PUMP,1\n.1,{middle}\n..2,PUMP,3\n")
    (folder / "inputs" / "structure.csv").unlink()
    structure = verdict(folder).tables["structure"].select("parent_id", "item_id", "quantity")
    assert structure.rows() == [("S", "PUMP", 1 + 3 * int(middle[-1]))]


def test_saps_subtotals_are_not_stock(tmp_path):
    export = ";Material;Plant;SLoc;Unrestricted\n;PUMP;A;1;1\n*;PUMP;A;;1\n;PUMP;A;2;2\n"
    folder = buses(tmp_path, '[sources.it]\nlayout = "sap_mb52"\nfiles = "export.csv"', export=export)
    assert verdict(folder).tables["stock"]["quantity"].to_list() == [3]


def test_a_reversal_finds_its_order_whatever_the_leading_zeros(tmp_path):
    lines = [
        "Material,Posting Date,Movement Type,Order,Quantity",
        "PUMP,2025-01-05,261,777,-9",
        "PUMP,2025-12-05,262,000777,7",
    ]
    folder = buses(tmp_path, '[sources.it]\nlayout = "sap_mb51"\nfiles = "export.csv"', export="\n".join(lines) + "\n")
    assert seen(folder)[0] == 2


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (by_month(["PUMP", "", 2, "", 1, *[""] * 8]), (3, 36_000)),
        (by_month(["PUMP", 2, 1, 3, *[""] * 9]), (6, 9000)),
        (by_month(["Total", *[3] * 12], ["PUMP", *[3] * 12]), (36, 36_000)),
        (by_month(["PUMP", "", *[3] * 12], ["PUMP", "A", *[3] * 12], before="Part,Site"), (36, 36_000)),
    ],
    ids=["noughts left empty", "filled in up to March", "a total on top", "a subtotal"],
)
def test_a_sheet_of_months_gives_its_own_span_and_count(tmp_path, sheet, expected):
    assert seen(buses(tmp_path, failures=sheet)) == expected


def test_trips_on_one_day_can_be_added_up(tmp_path):
    trips = "asset_id,from,to,hours\n" + "B1,2025-01-10,2025-01-10,5\n" * 2
    folder = buses(tmp_path, source("usage", "sum = true"), export=trips, failures="date,item_id\n2025-01-10,PUMP\n")
    assert seen(folder) == (1, 10)


def test_a_first_reading_of_nought_may_be_a_blank(tmp_path):
    totals = [0, *range(1500, 3000, 100)]
    readings = "asset_id,date,hours\n" + "".join(f"B1,{DAYS[at * 20]},{total}\n" for at, total in enumerate(totals))
    readings = readings.replace(str(DAYS[0]), "2024-11-01")
    assert seen(buses(tmp_path, meter_readings=readings, failures="date,item_id\n2025-03-01,PUMP\n")) == (1, 1400)


def test_a_register_may_have_open_ends_old_starts_and_disposals(tmp_path):
    register = "asset_id,site_id,system_id,Hours per month,In service,Disposal date\n"
    register += "B1,A,S,300,1/13/65,12/31/9999\nB2,A,S,300,1/13/99,1/13/20\n"
    found = verdict(buses(tmp_path, deployments=register)).tables["deployments"]
    assert [(start.year, end.year) for start, end in found.select("start_date", "end_date").rows()] == [
        (1965, 2200),
        (1999, 2020),
    ]
