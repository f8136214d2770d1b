from collections import Counter

import pytest

from dashboards.app import PAGES
from pipelines.examples import example_files
from tests.examples.trams import BAD_ACTOR, BY_ID, FITTED, ITEMS, ON_CYCLES, WEARS, Fleet, true_mtbf, use
from tests.pages import visit, words
from tests.projects import query, value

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
    assert {name: row["removals"] for name, row in rates.items()} == Counter(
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


def test_hardware_is_the_price_of_what_42_trams_hold(trams):
    cost = "SELECT sum(cost) FROM costs WHERE scenario = 'baseline' AND element = 'hardware'"
    assert value(trams, cost) == pytest.approx(42 * sum(item.quantity * item.price for item in FITTED))


def test_scheduled_work_takes_the_hours_that_its_tasks_give(trams):
    # At Hillside's 5,000 km a month the calendar comes first for both: 4 hours monthly, and 48 yearly.
    share = "SELECT scheduled_share FROM availability WHERE scenario = 'baseline' AND site_id = '1200'"
    assert value(trams, share) == pytest.approx((12 * 4 + 48) / 8760)


def test_each_scenario_gets_what_it_asks_for(trams):
    rows = {row["scenario"]: row for row in query(trams, "FROM summary").rows(named=True)}
    assert rows["topped_up"]["availability"] >= 0.98
    assert rows["topped_up"]["fill_rate"] >= 0.9
    assert min(rows, key=lambda name: rows[name]["cost_with_lost_service"]) == "least_cost"


def test_every_page_opens_and_an_item_speaks_its_own_meter(trams):
    said = {path: words(visit(trams, path)) for path in PAGES}
    assert "Door drive" in said["reliability"]
    assert "wear-out in Pantograph" in said["reliability"]
    assert "for scheduled work" in said["availability"]
    assert "Down time loses a further" in said["overview"]
    for item, meter in (("110100", "Km"), (BAD_ACTOR, "Cycles")):
        assert f"{meter} between removals" in [each.label for each in visit(trams, "item", item=item).metric]
