import pytest
from scipy import stats

from tests.projects import USAGE_HEADER, reasons, small, solved
from transforms.results.uncertainty import TABLES, uncertainty_tables
from transforms.workers import Workers

ONE_ITEM = {
    "items": "item_id,repair_level,mtbf_hours\nPUMP,discard,2000\n",
    "structure": "parent_id,item_id,quantity\nRIG,PUMP,1\n",
    "prices": "item_id,unit_price\nPUMP,8000\n",
    "usage": USAGE_HEADER + "NORTH,RIG,2025-01-01,2025-12-31,20000\n",
    "failures": "date,item_id,quantity\n2025-06-01,PUMP,15\n",
}
SETTINGS = "study.life_years = 10\nstudy.discount_rate = 0\nuncertainty.samples = 3000\n"
LIFE_HOURS = (10 * 500 + 4 * 250) * 12 * 10


def ranges(folder):
    """The tables, and the number of pumps bought at the start."""
    scenario = solved(folder)
    tables = dict(zip(TABLES, uncertainty_tables([scenario], Workers(), lambda _: None), strict=True))
    return tables, 14 + scenario.outcome.plan.stock.sum()


@pytest.mark.slow
def test_the_cost_of_one_discarded_item_is_a_constant_plus_its_gamma_posterior(tmp_path):
    """15 removals where 10 were expected, on a prior weight of 2: the rate over the predicted is Gamma(17, 12)."""
    tables, pumps = ranges(
        small(tmp_path, ONE_ITEM, SETTINGS + "reliability.prior_weight = 2\nuncertainty.life_cycle_budget = 5e6")
    )
    exact = stats.gamma(17, loc=8000 * pumps, scale=8000 * LIFE_HOURS / 2000 / 12)
    cost = tables["cost_ranges"].row(0, named=True)
    assert exact.cdf([cost["p10"], cost["p50"], cost["p90"]]) == pytest.approx([0.1, 0.5, 0.9], abs=0.02)
    assert cost["chance_within_budget"] == pytest.approx(exact.cdf(5e6), abs=0.02)
    [swing] = tables["sensitivities"].drop_nulls("item_id").rows(named=True)
    assert [swing["cost_at_low"], swing["cost_at_high"]] == pytest.approx(exact.ppf([0.1, 0.9]), rel=1e-9)


@pytest.mark.slow
def test_an_items_own_price_range_gives_a_triangular_cost_and_leaves_availability_alone(tmp_path):
    files = ONE_ITEM | {"prices": "item_id,unit_price,lowest_price,highest_price\nPUMP,8000,6000,14000\n"}
    settings = (
        SETTINGS + "reliability.prior_weight = 1e12\nuncertainty.price_high = 9\nuncertainty.target_availability = 0.5"
    )
    tables, pumps = ranges(small(tmp_path, files, settings))
    bought = pumps + LIFE_HOURS / 2000
    exact = stats.triang(0.25, 6000 * bought, 8000 * bought)
    assert exact.cdf(tables["cost_ranges"].select("p10", "p50", "p90").row(0)) == pytest.approx(
        [0.1, 0.5, 0.9], abs=0.02
    )
    up = tables["availability_ranges"].row(0, named=True)
    assert (up["p90"] - up["p10"], up["chance_of_target"]) == pytest.approx((0, 1), abs=1e-6)


def test_a_price_outside_its_own_range_is_refused(tmp_path):
    [found] = reasons(small(tmp_path, prices="item_id,unit_price,lowest_price\nPUMP,8000,9000\nVALVE,150,\n"))
    assert (found.row_number, found.column_name) == (2, "lowest_price")


def test_reconsidering_levels_frees_repaired_items_and_leaves_discards(tmp_path):
    items = solved(small(tmp_path, settings="repair.reconsider_levels = true")).inputs.fleet.items
    assert items.repair_level.tolist() == [3, 2]
