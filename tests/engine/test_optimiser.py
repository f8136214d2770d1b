from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.fleet import Stock
from engine.life_cycle import evaluate
from engine.spares.network import evaluate_network
from engine.spares.policy import optimiser_for, stock_problem
from engine.spares.targets import BudgetTooSmall, UnreachableTarget
from engine.spares.transfers import NOWHERE, transfers
from engine.support_plan import plan_support
from tests.engine.brute_force import every_stock
from tests.fleets import parameters, random_fleet

postures = st.sampled_from(["local", "centralised"])


def ruled(fleet, **given):
    return plan_support(fleet, fleet.items.repair_level, parameters(**given))


def small_case(seed, posture):
    """A fleet of three items, up to two of them sub-items, and about the largest budget that can be searched."""
    rng = np.random.default_rng(seed)
    inner = seed % 3
    fleet = random_fleet(seed, lrus=3 - inner, sub_items=inner, bases=2, busy=rng.choice([1, 3]))
    fleet = replace(
        fleet,
        items=replace(
            fleet.items, unit_price=np.round(rng.uniform(200, 1000, 3) * np.where(np.arange(3) < 3 - inner, 1, 0.5))
        ),
    )
    optimiser = optimiser_for(ruled(fleet, maintenance__posture=posture))
    budget = np.round(rng.uniform(2, 12) * optimiser.problem.price.mean())
    while (stocks := every_stock(optimiser.problem.price, budget, 150_000)) is None:
        budget = np.round(budget * 0.85)
    return fleet, optimiser, budget, stocks


@given(st.integers(0, 10_000), postures)
def test_a_budget_buys_within_one_percent_of_brute_force(seed, posture):
    _, optimiser, budget, stocks = small_case(seed, posture)
    problem, stock = optimiser.problem, optimiser.choose(budget)
    best, cost = problem.value(stocks).min(), problem.cost(stock)
    assert optimiser.curve.least_value(budget) <= best * (1 + 1e-9)
    assert problem.value(stock) <= best * 1.01
    assert cost <= budget
    assert cost >= 0.98 * budget or budget - cost < problem.price[problem.network.load > 0].min()


@settings(max_examples=25)
@given(st.integers(0, 10_000), postures)
def test_a_target_costs_within_one_percent_of_brute_force(seed, posture):
    fleet, optimiser, _, stocks = small_case(seed, posture)
    reached = optimiser.exposure.average(evaluate_network(optimiser.problem.network, stocks))
    target = reached.max() - 0.1 * np.ptp(reached)
    given = parameters(maintenance__posture=posture, spares__policy="optimised", spares__target_availability=target)
    found = evaluate(fleet, given).trade_off.standings["optimised"]
    assert found.availability >= target
    assert found.investment <= 1.01 * optimiser.problem.cost(stocks)[reached >= target].min()


@settings(max_examples=12)
@given(st.integers(0, 10_000), postures, st.booleans())
def test_the_buy_list_gives_the_curves_stock_cost_and_backorders_at_every_step(seed, posture, from_stock):
    fleet = owning(random_fleet(seed, lrus=5, sub_items=2), seed)
    optimiser = optimiser_for(ruled(fleet, maintenance__posture=posture, spares__start_from_stock=from_stock))
    curve, problem = optimiser.curve, optimiser.problem
    stocks = np.column_stack([curve.stock(step) for step in range(len(curve.rate))])
    assert stocks.min() >= 0
    assert (problem.unplaced(stocks) <= 0).all()
    assert problem.cost(stocks) == pytest.approx(curve.investment)
    assert problem.value(stocks) == pytest.approx(curve.value, rel=1e-6, abs=1e-9)
    assert curve.investment[0] == 0
    assert (np.diff(curve.investment) >= 0).all()
    assert (np.diff(curve.value) <= 1e-12).all()
    assert all(
        curve.least_value(cost) <= value + 1e-9 for cost, value in zip(curve.investment, curve.value, strict=True)
    )


def owning(fleet, seed):
    """Some of every item, all at the first base."""
    count = len(fleet.items)
    return replace(
        fleet,
        stock=Stock(np.arange(count), np.zeros(count, dtype=int), np.random.default_rng(seed).integers(0, 7, count)),
    )


@pytest.mark.parametrize("seed", range(4))
def test_owned_stock_is_moved_before_any_is_bought(seed):
    fleet = owning(random_fleet(seed, lrus=4, sub_items=1), seed)
    outcome = evaluate(
        fleet, parameters(spares__policy="optimised", spares__start_from_stock=True, spares__budget=6000)
    )
    plan, standings = outcome.plan, outcome.trade_off.standings
    problem = stock_problem(plan, plan.demand.owned)
    found, stock = transfers(problem, plan.stock), plan.demand.owned.copy()
    bought = found.source == NOWHERE
    assert (found.target != NOWHERE).all()
    assert (problem.item[found.source] == problem.item[found.target])[~bought].all()
    np.add.at(stock, found.target, found.quantity)
    np.subtract.at(stock, found.source[~bought], found.quantity[~bought])
    assert stock.tolist() == plan.stock.tolist()
    assert (found.quantity * problem.price[found.target])[bought].sum() == standings["optimised"].investment <= 6000
    assert standings["optimised"].backorders < standings["current"].backorders


def availabilities(outcome):
    return outcome.exposure.availability(outcome.network)


def test_a_minimum_for_one_site_is_met_within_the_budget_and_costs_less_than_raising_everyone():
    fleet = random_fleet(5, lrus=12, bases=4)
    plain = evaluate(fleet, parameters(spares__policy="optimised", spares__target_availability=0.9))
    worst, budget = availabilities(plain).argmin(), plain.trade_off.standings["optimised"].investment
    least = availabilities(plain)[worst] + 0.04
    strict = replace(fleet, sites=replace(fleet.sites, min_availability=(np.arange(5) == worst) * least))

    within = evaluate(strict, parameters(spares__policy="optimised", spares__budget=budget))
    assert availabilities(within)[worst] >= least
    assert within.trade_off.standings["optimised"].investment <= budget

    both = evaluate(strict, parameters(spares__policy="optimised", spares__target_availability=0.9))
    optimiser = optimiser_for(ruled(fleet))
    stocks = np.column_stack([optimiser.curve.stock(step) for step in range(len(optimiser.curve.rate))])
    enough = optimiser.exposure.availability(evaluate_network(optimiser.problem.network, stocks))[worst] >= least
    assert availabilities(both)[worst] >= least
    assert budget * 0.99 <= both.trade_off.standings["optimised"].investment < optimiser.curve.investment[enough][0]


def test_a_minimum_for_every_deployment_is_met_or_its_price_is_named():
    fleet = random_fleet(2, lrus=6, sub_items=2, bases=4)
    outcome = evaluate(fleet, parameters(spares__policy="optimised", spares__min_availability=0.97))
    assert availabilities(outcome).min() >= 0.97
    with pytest.raises(BudgetTooSmall) as refusal:
        evaluate(fleet, parameters(spares__policy="optimised", spares__min_availability=0.97, spares__budget=100))
    assert refusal.value.needed == pytest.approx(outcome.trade_off.standings["optimised"].investment, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_minimums_are_met_by_the_cheapest_of_all_stocks_on_a_small_fleet(seed):
    fleet = random_fleet(seed, lrus=2, sub_items=0, bases=2)
    optimiser = optimiser_for(ruled(fleet))
    chosen = evaluate(fleet, parameters(spares__policy="optimised", spares__min_availability=0.95)).plan.stock
    every = np.indices(chosen + 4).reshape(len(chosen), -1)
    up = optimiser.exposure.availability(evaluate_network(optimiser.problem.network, every))
    least = optimiser.problem.cost(every)[(up >= 0.95).all(axis=0)].min()
    assert optimiser.problem.cost(chosen) == pytest.approx(least)


def test_a_target_just_under_the_ceiling_is_met_and_one_above_it_is_refused():
    fleet = random_fleet(3)
    exposure = optimiser_for(ruled(fleet)).exposure
    ceiling = exposure.ceiling @ exposure.systems / exposure.systems.sum()
    outcome = evaluate(fleet, parameters(spares__policy="optimised", spares__target_availability=ceiling - 1e-8))
    assert outcome.trade_off.standings["optimised"].availability >= ceiling - 1e-8
    with pytest.raises(UnreachableTarget) as refusal:
        evaluate(fleet, parameters(spares__policy="optimised", spares__target_availability=ceiling + 1e-8))
    assert refusal.value.ceiling == pytest.approx(ceiling)
