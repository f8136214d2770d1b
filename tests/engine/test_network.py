from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.availability.network import exposure
from engine.life_cycle import evaluate
from engine.spares.backorders import backorders
from engine.spares.network import evaluate_network
from engine.spares.policy import stock_problem
from engine.support_plan import plan_support
from tests.fleets import NO_DAMAGE, fleet, parameters, random_fleet


def textbook(bases, demands_per_year, base_fraction, base_days, ship_days, depot_days, **settings):
    built = fleet(
        [demands_per_year / 8760], bases=bases, sites={"order_ship_days": ship_days}, items={"unit_price": 1.0}
    )
    times = {"maintenance.base_repair_days": base_days, "maintenance.depot_cycle_days": depot_days}
    split = {"maintenance.wearout_fraction": 0, "maintenance.beyond_base_fraction": 1 - base_fraction}
    return built, parameters(NO_DAMAGE, times, split, **settings)


def rossetti(**settings):
    """Analysis of Inventory Systems, chapter 9."""
    return textbook(4, 45, 0.3, 30, 10, 60, **settings)


def sherbrooke(**settings):
    """Optimal Inventory Modeling of Systems, chapter 3."""
    return textbook(5, 23.2, 0.2, 3.65, 3.65, 0.02531 * 365, **settings)


def network_of(built, given):
    plan = plan_support(built, built.items.repair_level, given)
    return plan, stock_problem(plan, plan.stock * 0).network


def metric_backorders(state, stock):
    """The same means with the excess variance left out."""
    return backorders(stock, state.pipeline, state.pipeline * 0).mean


def test_rossettis_moments_and_backorders():
    stock = np.array([4, 4, 4, 4, 16])
    state = evaluate_network(network_of(*rossetti())[1], stock)
    owed = state.backorders
    assert (owed.mean[4], owed.mean[4] + owed.excess[4]) == pytest.approx((5.0201, 16.6215), abs=6e-5)
    assert (state.pipeline[0], state.pipeline[0] + state.pipeline_excess[0]) == pytest.approx(
        (3.2276, 3.9527), abs=6e-5
    )
    assert (owed.mean[0], metric_backorders(state, stock)[0]) == pytest.approx((0.4815, 0.4055), abs=6e-5)


@pytest.mark.parametrize(("spares", "at_depot", "expected"), [(12, 12, 16.6303), (13, 9, 15.6433)])
def test_rossettis_best_splits(spares, at_depot, expected):
    outcome = evaluate(*rossetti(spares__policy="optimised", spares__budget=spares))
    assert outcome.plan.stock[4] == at_depot
    assert outcome.network.backorders.mean[:4].sum() == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize(
    ("spares", "at_depot", "metric", "vari_metric"),
    [
        (0, 0, 3.5088, 3.5088),
        (1, 1, 2.6043, 2.6043),
        (2, 2, 1.9240, 1.9240),
        (3, 3, 1.5072, 1.5072),
        (6, 1, 0.5743, 0.6058),
        (7, 2, 0.3269, 0.3610),
        (8, 3, 0.2060, 0.2266),
    ],
)
def test_sherbrookes_five_bases(spares, at_depot, metric, vari_metric):
    outcome = evaluate(*sherbrooke(spares__policy="optimised", spares__budget=spares))
    stock, curve = outcome.plan.stock, outcome.trade_off.curve
    assert (stock.sum(), stock[5]) == (spares, at_depot)
    assert outcome.network.backorders.mean[:5].sum() == pytest.approx(vari_metric, abs=6e-5)
    assert metric_backorders(outcome.network, stock)[:5].sum() == pytest.approx(metric, abs=6e-5)
    assert curve.value[curve.investment == spares] == pytest.approx([vari_metric], abs=6e-5)


@given(st.floats(-4, 5), st.sampled_from([0, 1e-4, 0.5, 8]), st.floats(-3, 6))
def test_the_closed_forms_equal_the_sums(power, spread, deviations):
    mean = 10.0**power
    stock = max(round(mean + deviations * np.sqrt(mean * (1 + spread))), 0)
    law = stats.nbinom(mean / spread, 1 / (1 + spread)) if spread else stats.poisson(mean)
    owed = np.arange(1, int(60 * np.sqrt(mean * (1 + spread)) + 600))
    chance = law.pmf(stock + owed)
    found = backorders(np.array([stock]), np.array([mean]), np.array([mean * spread]))
    assert found.mean[0] == pytest.approx(owed @ chance, rel=1e-6, abs=1e-12)
    assert found.mean[0] + found.excess[0] == pytest.approx(
        owed**2 @ chance - (owed @ chance) ** 2, rel=1e-5, abs=1e-10
    )
    assert found.empty[0] == pytest.approx(law.sf(stock - 1), abs=1e-9)


@given(st.integers(0, 10_000), st.sampled_from(["local", "centralised"]))
def test_with_no_stock_every_unit_in_any_pipeline_holds_up_a_system(seed, posture):
    plan, network = network_of(random_fleet(seed, sub_items=4), parameters(maintenance__posture=posture))
    owed = evaluate_network(network, plan.stock * 0).backorders.mean
    assert network.system_share @ owed == pytest.approx(plan.network_load.sum())


def test_availability_with_no_stock_is_the_chance_of_an_empty_pipeline_and_no_work():
    # One system that fails every 1,000 h, waits 10 days, and takes 5 h to fix.
    built = fleet([1e-3], items={"repair_level": 2, "remove_replace_hours": 5.0}, sites={"order_ship_days": 10.0})
    plan, network = network_of(built, parameters())
    found = exposure(built, plan.demand).availability(evaluate_network(network, plan.stock * 0))
    assert found == pytest.approx([np.exp(-245 / 1000)])


@pytest.mark.parametrize(
    "policy",
    [
        {},
        {"spares.policy": "optimised", "spares.budget": 5000},
        {"spares.policy": "optimised", "spares.target_availability": 0.99},
    ],
)
@pytest.mark.parametrize("case", ["no demand", "no lead time", "no systems", "free"])
def test_degenerate_fleets_are_fully_available(case, policy):
    built = fleet(
        [1e-3], bases=2, hours=0.0 if case == "no demand" else 500.0, systems=0 if case == "no systems" else 3,
        items={"repair_level": 2, "unit_price": 0.0 if case == "free" else 100.0}, sites={"order_ship_days": 9.0 * (case == "free")},
    )  # fmt: skip
    outcome = evaluate(built, parameters(policy, spares__backorder_limit=1e-9))
    assert outcome.exposure.average(outcome.network) == pytest.approx(1)
    assert outcome.trade_off.curve.investment[-1] == 0


def test_a_pipeline_of_a_hundred_thousand_is_optimised():
    built = fleet([1e-3], bases=3, systems=50_000, items={"repair_level": 1}, sites={"order_ship_days": 10.0})
    ruled = evaluate(built, parameters())
    rule = ruled.trade_off.standings["backorder_limit"]
    assert ruled.plan.load.sum() > 100_000
    given = parameters(spares__policy="optimised", spares__budget=rule.investment)
    best = evaluate(replace(built), given).trade_off.standings["optimised"]
    assert 0.98 * rule.investment <= best.investment <= rule.investment
    assert best.least_backorders <= best.backorders < rule.backorders
