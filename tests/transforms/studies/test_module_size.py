import polars as pl
import pytest

from engine.studies.module_size.task_times import man_hours
from tests.projects import SMALL, reasons, small, write_files
from tests.transforms.studies.running import example, study, used, warned


@pytest.fixture(scope="module")
def modules(tmp_path_factory):
    return study(example(tmp_path_factory.mktemp("modules"), "module-size"), "module_size")


def test_table_ix_within_a_thousandth(modules):
    printed = {None: 319_857, 10: 218_636, 50: 118_980, 100: 137_220, 200: 227_340, 400: 340_805}
    unrounded = {None: 319_958, 10: 218_618, 50: 118_943, 100: 137_286, 200: 227_406, 400: 340_810}
    found = dict(modules["module_sizes"].select("parts_per_module", "total_cost").rows())
    assert found == pytest.approx(printed, rel=1e-3)
    assert found == pytest.approx(unrounded, abs=1)
    assert modules["module_sizes"].filter("best")["parts_per_module"].item() == 50


def test_the_field_task_times_and_man_hours(modules):
    hours = dict(modules["module_size_costs"].filter(echelon="field").select("parts_per_module", "task_hours").rows())
    assert hours == pytest.approx({None: 1.997, 10: 1.997, 50: 1.997, 100: 1.645, 200: 1.645, 400: 0.138})
    assert (man_hours(1.997), man_hours(4.316)) == pytest.approx((2.975, 6.792), abs=1e-3)


@pytest.mark.parametrize(
    ("varied", "value", "best"),
    [
        ("equipment_per_site", 200, 10),
        ("hours_per_week", 168, 50),
        ("failures_per_million_hours", 48, 200),
        ("hours_per_week", 20, 400),
    ],
)
def test_table_x_a(modules, varied, value, best):
    assert modules["module_size_sweep"].filter(varied=varied, value=value)["parts_per_module"].item() == best


def test_appendix_ii(modules):
    found = dict(modules["depot_constants"].select("name", "from_accounts").rows())
    # The report rounds 12/253 to 0.047, and leaves the 0.40 of step 3.4 out of the sum in step 3.10.
    assert found["line_item_cost_per_year"] == pytest.approx(19.16, rel=0.005)
    assert found["repair_listing_cost_per_year"] == pytest.approx(28.80)
    assert found["handling_cost_per_repair"] - 0.40 * 0.9725 == pytest.approx(14.27, rel=0.005)


def test_all_four_echelons_are_costed_when_they_differ(tmp_path):
    plan = "echelon,replaces_parts\norganizational,100\nfield,50\ndepot,10\nfactory,1\n"
    example(tmp_path, "module-size", {"maintenance_plan": plan}, ("sites = 10", "sites = 10\nfactory_hourly_rate = 8"))
    rows = {
        row["echelon"]: row
        for row in study(tmp_path, "module_size")["module_size_costs"]
        .filter(pl.col("parts_per_module").is_null())
        .rows(named=True)
    }
    repairs = 240e-6 * 168 * 52 * 10 * 20
    assert list(rows) == ["organisational", "field", "depot", "factory"]
    assert rows["factory"]["maintenance_cost"] == pytest.approx(
        repairs * man_hours(1.179 + 2.696 + 0.167) * 8 * 1.04 * 1.225
    )
    assert rows["factory"]["spares_cost"] == pytest.approx(repairs * 3.13 / 2400 * 5500)
    # 0.086 of each of the 120 stages are away in 90 days, and one spare covers that 99.6% of the time.
    assert rows["depot"]["spares_cost"] == 120 * 20


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ("field,50\ndepot,100", "something smaller"),
        ("field,60", "not the size"),
        ("field,50\nfactory,1", "has a factory"),
    ],
)
def test_a_plan_that_cannot_be_followed_is_refused(tmp_path, plan, words):
    [found] = reasons(example(tmp_path, "module-size", {"maintenance_plan": f"echelon,replaces_parts\n{plan}\n"}))
    assert words in found.message


RATE = "[module_size]\nfailures_per_million_hours = 240\n"


def beside_a_fleet(folder, settings, **tables):
    return small(
        example(folder, "module-size", {"depot_accounts": None, "depot_functions": None}), settings=settings, **tables
    )


def test_sites_population_and_hours_come_from_the_fleet(tmp_path):
    results = study(beside_a_fleet(tmp_path / "fleet", RATE), "module_size")
    stated = f"{RATE}sites = 2\nequipment_per_site = 7\nhours_per_week = {6000 / 14 / 730 * 168}"
    alone = write_files(
        example(tmp_path / "alone", "module-size", {"depot_accounts": None, "depot_functions": None}), {}, stated
    )
    assert results["module_sizes"]["total_cost"].to_list() == pytest.approx(
        study(alone, "module_size")["module_sizes"]["total_cost"].to_list()
    )
    assert used(results["module_size_inputs"])["sites"] == (2, "fleet")


def test_a_population_that_is_stated_takes_nothing_from_the_fleet(tmp_path):
    results = study(beside_a_fleet(tmp_path, f"{RATE}sites = 10\nequipment_per_site = 2"), "module_size")
    assert results["module_sizes"].filter("best")["total_cost"].item() == pytest.approx(118_943, abs=1)


def test_one_of_several_kinds_of_system_can_be_named_and_gives_its_failure_rate(tmp_path):
    fleet = {
        "deployments": SMALL["deployments"] + "SOUTH,VAN,3,73\n",
        "structure": SMALL["structure"] + "VAN,VALVE,1\n",
    }
    assert "several kinds" in warned(beside_a_fleet(tmp_path, RATE, **fleet), "module_size")["module_size.system_id"]
    results = study(beside_a_fleet(tmp_path, "module_size.system_id = 'VAN'", **fleet), "module_size")
    figures = {"sites": 1, "equipment_per_site": 3, "hours_per_week": 16.8, "failures_per_million_hours": 100}
    assert used(results["module_size_inputs"]) == {name: (value, "fleet") for name, value in figures.items()}
    [found] = reasons(beside_a_fleet(tmp_path, "module_size.system_id = 'VANS'", **fleet))
    assert "Did you mean 'VAN'?" in found.message


def test_multipliers_scale_the_stated_figures_up_to_full_time(tmp_path):
    surge = "[multipliers]\nprices = 2\nfailure_rates = 3\noperating_hours = 2\n[module_size]"
    warnings = []
    results = study(example(tmp_path, "module-size", settings=("[module_size]", surge)), "module_size", warnings)
    depot = results["module_size_costs"].filter(pl.col("parts_per_module").is_null(), echelon="depot")
    assert depot["spares_cost"].item() == pytest.approx(3 * 240e-6 * 168 * 52 * 10 * 20 * 3.13 / 2400 * 5500 * 2)
    assert [each.column_name for each in warnings] == ["module_size.hours_per_week"]
