from collections import Counter

import pytest

from dashboards.app import PAGES
from pipelines.examples import example_files
from tests.examples.trams import BAD_ACTOR, BY_ID, FITTED, ITEMS, ON_CYCLES, Fleet, true_mtbf, use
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
    assert {name: row["removals"] for name, row in rates.items()} == Counter(item for *_, item in fleet.removals)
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


def test_every_page_opens_and_an_item_speaks_its_own_meter(trams):
    said = {path: words(visit(trams, path)) for path in PAGES}
    assert "Door drive" in said["reliability"]
    for item, meter in (("110100", "Km"), (BAD_ACTOR, "Cycles")):
        assert f"{meter} between removals" in [each.label for each in visit(trams, "item", item=item).metric]
