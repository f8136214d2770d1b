"""Shapes and units that need no setting."""

from datetime import date

import pytest

from tests.transforms.forms import workbook
from tests.transforms.readings import counts, errors, issues, reading, rows, said

MILE = 1.609344


@pytest.mark.parametrize(
    "months",
    [
        ("JAN96", "FEB96", "MAR96"),
        ("1996-01", "1996-02", "1996-03"),
        ("01/01/1996", "01/02/1996", "01/03/1996"),
        (199601, 199602, 199603),
        (date(1996, 1, 31), date(1996, 2, 29), date(1996, 3, 31)),
    ],
)
def test_a_column_for_each_month_gives_a_record_for_each_cell(tmp_path, months):
    sheet = [["Demand"], ["Part", *months, "Total"], ["A", 2, 0, "NA", 2], ["B", None, 1, 4, 5], ["Total", 2, 1, 4, 7]]
    found = reading(tmp_path, {"failures.xlsx": workbook({"S": sheet})})
    assert rows(found, "failures", "source_row", "item_id", "date", "quantity") == [
        (3, "A", "1996-01-01", 2),
        (3, "A", "1996-02-01", 0),
        (4, "B", "1996-02-01", 1),
        (4, "B", "1996-03-01", 4),
    ]
    assert counts(found, "failures")[0][1] == 5
    assert found.cautions == []


def test_months_may_have_their_year_in_a_column(tmp_path):
    found = reading(tmp_path, {"failures": "Part,Year,Jan,Feb\nA,2023,1,2\nA,2024,3,\n"})
    assert rows(found, "failures", "date", "quantity") == [("2023-01-01", 1), ("2023-02-01", 2), ("2024-01-01", 3)]


@pytest.mark.parametrize(
    ("title", "settings", "column", "scale"),
    [
        ("", "", "operating_hours", 1),
        ("Miles by vehicle\n", "", "km", MILE),
        ("", '[sources.u]\ntable = "usage"\nfiles = "usage.csv"\nmonth_cells = "cycles"', "cycles", 1),
    ],
)
def test_usage_by_month_says_what_it_counts(tmp_path, title, settings, column, scale):
    found = reading(tmp_path, {"usage": f"{title}Vehicle,2024-01,2024-02\nT1,10,20\n"}, settings)
    assert rows(found, "usage", "period_end", column) == [("2024-01-31", 10 * scale), ("2024-02-29", 20 * scale)]
    assert ("are read as" in said(found)) == (not settings)


@pytest.mark.parametrize(
    ("lines", "ends"),
    [
        ("Month,Hours\n2024-02,5\nApr 2024,5\n", ["2024-02-29", "2024-04-30"]),
        ("From,Hours\n2024-02-01,5\n2024-03-01,5\n", ["2024-02-29", "2024-03-31"]),
        ("From,To,Hours\n2024-01,2024-03,5\n2024-04,,5\n", ["2024-03-31", "2024-04-30"]),
        ("From,Hours\n2024-02-05,5\n2024-02-12,5\n", ["2024-02-11", "2024-02-18"]),
        ("From,Hours\n2024-02-01,5\n2024-02-02,5\n", ["2024-02-01", "2024-02-02"]),
    ],
)
def test_a_period_with_no_end_is_as_long_as_its_start_shows(tmp_path, lines, ends):
    assert rows(reading(tmp_path, {"usage": lines}), "usage", "period_end") == ends


@pytest.mark.parametrize("starts", [("2024-01-01", "2024-04-01"), ("2024-01-05", "2024-02-11")])
def test_other_periods_need_their_end(tmp_path, starts):
    [error] = errors(reading(tmp_path, {"usage": "From,Hours\n{},5\n{},5\n".format(*starts)}))
    assert "period_end is missing" in error.message


@pytest.mark.parametrize(
    ("table", "before", "header", "column", "expected"),
    [
        ("failures", "Part,Failures", "Unit-days", "unit_hours", 2400),
        ("failures", "Part,Number of Failures", "Drive days", "unit_hours", 2400),
        ("failures", "Part,Failures", "Hours", "unit_hours", 100),
        ("failures", "Part,Failures", "Miles (000)", "unit_km", 100_000 * MILE),
        ("usage", "Site,Month", "Total Miles", "km", 100 * MILE),
        ("usage", "Site,Month", "Distance (mi)", "km", 100 * MILE),
        ("usage", "Site,Month", "Mileage (km)", "km", 100),
        ("usage", "Site,Month", "Number of landings", "cycles", 100),
        ("meter_readings", "Unit,Date", "Odometer (miles)", "km", 100 * MILE),
        ("deployments", "Site,System,Qty", "Miles per year", "km_per_month", 100 * MILE / 12),
        ("deployments", "Site,System,Qty", "Annual cycles", "cycles_per_month", 100 / 12),
        ("deployments", "Site,System,Qty", "km/day", "km_per_month", 100 * 730 / 24),
        ("items", "Part", "MTBF (miles)", "mtbf_km", 100 * MILE),
        ("items", "Part", "MTBF (cycles)", "mtbf_cycles", 100),
        ("items", "Part", "Miles per failure", "mtbf_km", 100 * MILE),
        ("items", "Part", "Failures per million km", "mtbf_km", 10_000),
        ("items", "Part", "Failures per 100,000 miles", "mtbf_km", 1000 * MILE),
        ("items", "REFNUMHA,ITNAMEHA", "PRDLDTHA", "lead_time_days", 100 * 730 / 24),
        ("structure", "NHA,MPN", "QTYASYHG", "quantity", 100),
    ],
)
def test_a_header_gives_its_column_and_unit(tmp_path, table, before, header, column, expected):
    cells = ",".join("2024-01" if name in ("Month", "Date") else "1" for name in before.split(","))
    found = reading(tmp_path, {table: f'{before},"{header}"\n{cells},100\n'})
    assert rows(found, table, column) == [pytest.approx(expected)]
    assert issues(found) == []


@pytest.mark.parametrize("header", ["Hours", "Miles", "Vehicle km", "Unit hours"])
def test_in_a_log_hours_and_miles_are_no_exposure(tmp_path, header):
    found = reading(tmp_path, {"failures": f"Date,Part,Qty,{header}\n2024-01-01,A,1,7\n"})
    assert set(found.tables["failures"].parts[0].headers) == {"date", "item_id", "quantity"}
    found = reading(tmp_path, {"failures": f"Closed,Part,Qty,{header}\n2024-01-01,A,1,7\n"})
    assert "date is missing" in errors(found)[0].message


def test_miles_that_are_mapped_to_hours_are_read_as_distance(tmp_path):
    found = reading(
        tmp_path,
        {"usage": "Month,Bus miles logged\n2024-01,10\n"},
        'columns.usage."Bus miles logged" = "operating_hours"',
    )
    assert rows(found, "usage", "km") == [10 * MILE]
    assert "read as km in place of operating_hours" in said(found)


@pytest.mark.parametrize("settings", ["", '[columns.usage]\nDate = "period_end"\n"Hour meter" = "operating_hours"'])
def test_running_totals_in_usage_are_read_as_meter_readings(tmp_path, settings):
    found = reading(tmp_path, {"usage": "Unit,Date,Hour meter\nR1,2024-01-01,8000\n"}, settings)
    assert rows(found, "meter_readings", "asset_id", "date", "operating_hours") == [("R1", "2024-01-01", 8000)]
    assert found.tables["usage"].parts == []
    assert "read as meter_readings" in said(found)


def test_figures_that_may_be_running_totals_are_named_as_such(tmp_path):
    [error] = errors(reading(tmp_path, {"usage": "Unit,Date,Hours\nR1,2024-01-01,8000\n"}))
    assert "running totals" in error.message
    rising = "".join(f"2024-{month:02},{month * 500}\n" for month in range(1, 13))
    assert "running totals" in said(reading(tmp_path, {"usage": f"Month,Hours\n{rising}"}))


def indented(folder, lines, keys=""):
    settings = f'[sources.b]\ntable = "structure"\nfiles = "structure.csv"\n{keys}' if keys else ""
    return reading(folder, {"structure": "\n".join(["Level,Part,Qty", *lines.split(), ""])}, settings)


@pytest.mark.parametrize(
    ("lines", "keys"),
    [
        ("0,RIG,1 1,PUMP,2 2,SEAL,3 1,CTRL,1", ""),
        ("1,RIG, 2,PUMP,2 3,SEAL,3 2,CTRL,1", ""),
        ("0,RIG,1 1,PUMP,2 2,SEAL,3 1,CTRL,1", 'fill.parent_id = "RIG"'),
        ("0,PUMP,2 1,SEAL,3 0,CTRL,1", 'fill.parent_id = "RIG"'),
        ("0.1,PUMP,2 ..2,SEAL,3 0.1,CTRL,1", 'fill.parent_id = "RIG"'),
        ("1,PUMP,2 1.1,SEAL,3 2,CTRL,1", 'fill.parent_id = "RIG"'),
        ("0,RIG,1 1,PUMP,1 2,SEAL,1 2,SEAL,2 1,CTRL,1 1,PUMP,1 2,SEAL,3", ""),
        ("0,RIG,1 1,PUMP,2 2,SEAL,6 1,CTRL,1", 'quantities = "total"'),
        ("0,RIG,5 1,PUMP,10 2,SEAL,30 1,CTRL,5", 'quantities = "total"'),
        ("0,RIG,1 1,PUMP,2 2,SEAL,3 1,KIT,1 2,SEAL,9 1,CTRL,1", 'drop.Part = "KIT"'),
    ],
)
def test_an_indented_list_gives_each_part_its_parent(tmp_path, lines, keys):
    found = indented(tmp_path, lines, keys)
    assert rows(found, "structure", "parent_id", "item_id", "quantity") == [
        ("RIG", "PUMP", 2),
        ("PUMP", "SEAL", 3),
        ("RIG", "CTRL", 1),
    ]
    assert counts(found, "structure")[0][1] == 3


@pytest.mark.parametrize(
    ("lines", "row", "cause"),
    [
        ("0,RIG,1 2,SEAL,3", 3, "has no parent"),
        ("0,RIG,1 top,SEAL,3", 3, "is not a level"),
        ("1,PUMP,2 1,CTRL,1", 2, "fill = { parent_id"),
        ("0,RIG,1 1,PUMP,1 2,SEAL,3 1,PUMP,2 2,SEAL,6", 5, "other parts or quantities"),
    ],
)
def test_an_indented_list_that_is_not_clear_is_refused(tmp_path, lines, row, cause):
    [error] = errors(indented(tmp_path, lines))
    assert error.row_number == row
    assert cause in error.message


@pytest.mark.parametrize(
    ("bolts", "keys", "is_doubted"), [(8, "", True), (7, "", False), (8, 'quantities = "each"', False)]
)
def test_quantities_that_look_multiplied_down_the_levels_are_doubted(tmp_path, bolts, keys, is_doubted):
    found = indented(tmp_path, f"0,RIG,1 1,PUMP,2 2,SEAL,6 2,MOTOR,2 3,BOLT,{bolts}", keys)
    assert any("may be totals" in issue.message for issue in issues(found)) == is_doubted


def test_totals_that_cannot_be_shared_among_the_parents_are_refused(tmp_path):
    [error] = errors(indented(tmp_path, "0,RIG,1 1,PUMP,2 2,SEAL,3", 'quantities = "total"'))
    assert (error.row_number, error.column_name) == (4, "quantity")


@pytest.mark.parametrize("units", [",(hours),,(weeks),", "-,h,-,weeks,", "[id],[h],[text],[wk],[-]"])
def test_a_row_of_units_belongs_to_the_header(tmp_path, units):
    found = reading(tmp_path, {"items": f"Part,MTBF,Repair level,Lead time,Name\n{units}\nPUMP,5000,discard,8,P\n"})
    assert rows(found, "items", "source_row", "mtbf_hours", "lead_time_days") == [(3, 5000, 56)]
    assert issues(found) == []


def test_an_unknown_unit_below_the_header_is_refused(tmp_path):
    [error] = errors(reading(tmp_path, {"items": "Part,MTBF\n,(sorties)\nPUMP,5\n"}))
    assert "unit is not clear" in error.message


def test_a_month_may_stand_beside_its_year(tmp_path):
    found = reading(tmp_path, {"usage": "Year,Month,Hours\n2024,2,5\n2024,March,6\n"})
    assert rows(found, "usage", "period_start", "period_end") == [
        ("2024-02-01", "2024-02-29"),
        ("2024-03-01", "2024-03-31"),
    ]


@pytest.mark.parametrize(
    ("table", "header", "target", "column", "expected"),
    [
        ("usage", "Total Miles", "km", "km", 120 * MILE),
        ("usage", "Total Miles", "hours", "km", 120 * MILE),
        ("usage", "Mileage", "km", "km", 120),
        ("usage", "Mileage", "miles", "km", 120 * MILE),
        ("usage", "Engine hours (min)", "operating_hours", "operating_hours", 2),
        ("deployments", "Duty hours a year", "operating_hours_per_month", "operating_hours_per_month", 10),
        ("deployments", "Duty hours", "operating_hours_per_month", "operating_hours_per_month", 120),
    ],
)
def test_a_mapped_header_keeps_its_meter_and_period(tmp_path, table, header, target, column, expected):
    files = {table: f"Site,System,Month,Qty,{header}\nN,RIG,2024-01,1,120\n"}
    found = reading(tmp_path, files, f'columns.{table}."{header}" = "{target}"')
    assert rows(found, table, column) == [pytest.approx(expected)]


@pytest.mark.parametrize(
    ("table", "header"), [("failures", "Part,JAN24,FEB24"), ("usage", "Month,Hours"), ("structure", "Level,Part,Qty")]
)
def test_a_shape_may_have_no_rows(tmp_path, table, header):
    found = reading(tmp_path, {table: header})
    assert (errors(found), counts(found, table)) == ([], [(f"inputs/{table}.csv", 0, 0)])


@pytest.mark.parametrize("dates", [("01/02/2024", "01/03/2024"), ("2/1/2024", "3/1/2024")])
def test_dates_under_month_are_first_days(tmp_path, dates):
    found = reading(tmp_path, {"usage": "Month,Hours\n{},5\n{},5\n".format(*dates)})
    assert rows(found, "usage", "period_end") == ["2024-02-29", "2024-03-31"]


def test_a_column_with_no_header_can_be_mapped_and_a_stray_month_is_pointed_out(tmp_path):
    found = reading(
        tmp_path, {"failures": ",Jan 1998,Fbe 1998,Mar 1998,Apr 1998\nA,1,2,3,4\n"}, 'columns.failures."" = "item_id"'
    )
    assert rows(found, "failures", "item_id", "quantity") == [("A", 1), ("A", 3), ("A", 4)]
    assert "'Fbe 1998' stands among the months" in said(found)
