from collections import Counter

import openpyxl
import pytest

from dashboards.app import PAGES
from pipelines.examples import example_files
from tests.examples.trams import BAD_ACTOR, BY_ID, FITTED, ITEMS, NEW_ITEMS, ON_CYCLES, WEARS, Fleet, true_mtbf, use
from tests.pages import visit, words
from tests.projects import cli, query, value

pytestmark = pytest.mark.xdist_group("trams")


@pytest.fixture(scope="module")
def rates(trams):
    return {row["item_id"]: row for row in query(trams, "FROM failure_rates").rows(named=True)}


def test_the_shipped_files_are_what_the_generator_makes():
    shipped = {name: text.decode().replace("\r\n", "\n") for name, text in example_files("trams").items()}
    assert {name: text for name, text in shipped.items() if name.startswith("inputs/")} == Fleet().files()


def test_the_raw_exports_give_no_caution_and_no_row_is_set_aside(trams):
    assert query(trams, "FROM cautions").is_empty()
    assert value(trams, "SELECT sum(rows_set_aside) FROM input_files") == 0


def test_a_warning_about_an_item_on_km_names_its_own_column(trams):
    assert value(trams, "SELECT DISTINCT column_name FROM data_issues WHERE table_name = 'items'") == "mtbf_km"


def test_removals_and_exposure_are_those_that_were_drawn(rates):
    fleet = Fleet()
    failed = Counter(WEARS for *_, reason in fleet.worn if reason == "Failure")
    assert {name: row["removals"] for name, row in rates.items() if name in BY_ID} == Counter(
        item for *_, item in fleet.removals
    ) + failed
    for item in FITTED:
        run = item.quantity * sum(use(item, tram.depot, km) for tram, _, _, km in fleet.months)
        assert rates[item.id]["exposure"] == pytest.approx(run, rel=1e-5)
        assert rates[item.id]["meter"] == ("cycles" if item.id in ON_CYCLES else "km")


def test_the_intervals_hold_the_true_rates_and_expose_the_bad_actor(rates):
    held = [
        item.id for item in ITEMS if rates[item.id]["mtbf_lower"] <= true_mtbf(item) <= rates[item.id]["mtbf_upper"]
    ]
    # Twenty 90% intervals miss five or more times in 4% of draws.
    assert len(held) >= 16
    assert BAD_ACTOR in held
    assert rates[BAD_ACTOR]["mtbf_upper"] < BY_ID[BAD_ACTOR].mtbf / 2


def test_the_old_trams_are_owned_and_the_new_are_paid_for_as_they_come(trams):
    old, new = (sum(item.quantity * names.get(item.id, item).price for item in FITTED) for names in ({}, NEW_ITEMS))
    rows = "SELECT year, cost, still_to_pay FROM cash_flow WHERE scenario = 'baseline' AND element = 'hardware' AND cost > 0"
    assert query(trams, rows + " ORDER BY year").rows() == [
        (0, 42 * old, 0),
        (7, 12 * new, 12 * new),
        (8, 12 * new, 12 * new),
    ]
    systems = query(trams, "SELECT systems FROM yearly WHERE scenario = 'baseline' AND year > 0 ORDER BY year")
    assert systems["systems"].to_list() == [42] * 6 + [44] + [46] * 8


def test_the_budget_sheet_and_page_give_the_warehouses_figures(trams, tmp_path):
    assert cli("export", trams, tmp_path / "out.xlsx", "--scenario", "topped_up").exit_code == 0
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx")["Budget"].values)
    years = query(
        trams,
        "SELECT sum(cost), sum(nominal_cost) FROM spending WHERE scenario = 'topped_up' GROUP BY calendar_year ORDER BY calendar_year",
    )
    assert [row[1:17] for row in rows if row[0] == "Total"] == [pytest.approx([*each, each.sum()]) for each in years]
    assert next(row for row in rows if row[0] == "In today's money (EUR)")[1:16] == tuple(range(2026, 2041))
    to_go = value(trams, "SELECT cost_to_go FROM summary WHERE scenario = 'topped_up'")
    assert next(row for row in rows if str(row[0]).startswith("Present value"))[16] == pytest.approx(to_go)
    assert "The dearest calendar year is 2033" in words(visit(trams, "budget", money="nominal", year="6"))
    assert "Adopt “Least cost”" in words(visit(trams, "overview"))


def test_scheduled_work_takes_the_hours_that_its_tasks_give(trams):
    # At Hillside's 5,000 km a month the calendar comes first for both: 4 hours monthly, 48 yearly, and 160 in twelve years.
    share = "SELECT scheduled_share FROM availability WHERE scenario = 'baseline' AND site_id = '1200'"
    assert value(trams, share) == pytest.approx((12 * 4 + 48 + 160 / 12) / 8760)


def test_each_scenario_gets_what_it_asks_for(trams):
    rows = {row["scenario"]: row for row in query(trams, "FROM summary").rows(named=True)}
    assert value(trams, "SELECT min(availability) FROM yearly WHERE scenario = 'topped_up'") >= 0.98
    assert rows["topped_up"]["fill_rate"] >= 0.9
    assert min(rows.keys() - {"door_kit"}, key=lambda name: rows[name]["cost_with_lost_service"]) == "least_cost"
    doors = dict(
        query(trams, f"SELECT scenario, removals_per_year FROM repair_levels WHERE item_id = '{BAD_ACTOR}'").rows()
    )
    assert doors["door_kit"] == pytest.approx(doors["baseline"] / 3)


def test_every_page_opens_and_an_item_speaks_its_own_meter(trams):
    said = {path: words(visit(trams, path)) for path in PAGES}
    assert "Door drive" in said["reliability"]
    assert "wear-out in Pantograph" in said["reliability"]
    assert "for scheduled work" in said["availability"]
    assert "Down time loses a further" in said["overview"]
    for item, meter in (("110100", "Km"), (BAD_ACTOR, "Cycles")):
        assert f"{meter} between removals" in [each.label for each in visit(trams, "item", item=item).metric]
