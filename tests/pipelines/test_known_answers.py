import polars as pl
import pytest

from tests.projects import SIX_BASES, query, value


@pytest.mark.parametrize(
    ("table", "key"),
    [
        ("cost_elements", ["scenario", "element"]),
        ("spares", ["scenario", "item_id", "site_id"]),
        ("availability", ["scenario", "site_id", "system_id"]),
    ],
)
def test_six_bases_matches_the_scalar_implementation(six_bases, table, key):
    expected = pl.read_csv(SIX_BASES / "expected" / f"{table}.csv", infer_schema_length=None)
    both = expected.join(query(six_bases, f"FROM {table}"), on=key, how="full", suffix="_found")
    for column in set(expected.columns) - set(key):
        found, wanted = (both[name].fill_null(0).to_list() for name in (f"{column}_found", column))
        assert found == pytest.approx(wanted, rel=1e-6, abs=0), column


@pytest.mark.parametrize(
    ("element", "printed", "tolerance"),
    [
        ("hardware", 13_414_184, 25),  # The report's prices are rounded to the dollar.
        ("initial_training", 166_576, 1),  # By the text's equation; the 1976 program printed 166,847.
        ("recurring_training", 1_621_834, 1),
        ("technical_data", 129_060, 1),  # By the text's equation; the 1976 program printed 132,492.
    ],
)
def test_satcom_gives_the_figures_of_mtr_3057_table_15(satcom, element, printed, tolerance):
    found = value(satcom, f"SELECT cost FROM cost_elements WHERE scenario = 'centralised' AND element = '{element}'")
    assert found == pytest.approx(printed, abs=tolerance)


def test_satcom_installs_the_quantities_of_table_3(satcom):
    rows = query(
        satcom, "SELECT sum(units) FROM installed_items WHERE item_id LIKE 'LRU%' GROUP BY item_id ORDER BY item_id"
    )
    assert rows.to_series().to_list() == [15, 52, 51, 10, 148, 34, 13, 9, 33, 99, 135, 98, 18, 85, 50, 50, 32, 96, 93]


def test_satcom_trains_the_technicians_of_table_14(satcom):
    rows = query(
        satcom,
        "SELECT sum(technicians) FROM shops WHERE scenario = 'centralised' GROUP BY site_id = 'DEPOT' ORDER BY 1",
    )
    assert rows.to_series().to_list() == [15, 36]


@pytest.mark.parametrize(
    ("view", "covers"),
    [
        ("item_costs", "item_id IS NOT NULL"),
        ("site_costs", "site_id IS NOT NULL"),
        ("system_costs", "coalesce(item_id, system_id) IS NOT NULL"),
    ],
)
def test_rankings_sum_to_the_costs_that_they_cover(six_bases, view, covers):
    assert value(six_bases, f"SELECT sum(cost) FROM {view}") == pytest.approx(
        value(six_bases, f"SELECT sum(cost) FROM costs WHERE {covers}")
    )


def test_equipment_price_breaks_follow_the_fleets_total_order(six_bases):
    orders = query(
        six_bases,
        "SELECT sum(quantity), min(unit_price), max(unit_price) FROM equipment_needs "
        "WHERE scenario = 'baseline' AND equipment_id = 'SE-1'",
    ).row(0)
    assert 4 <= orders[0] < 28
    assert orders[1:] == (29_743, 29_743)
