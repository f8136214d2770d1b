"""The optimiser's method, on fleets with cards inside units and parts that the cards share."""

import doctest
import importlib
import itertools
import time
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from engine import progress
from engine.decisions import decide
from engine.fleet import RepairLevel, Spread, Stock
from engine.life_cycle import evaluate
from engine.repair.alternatives import Alternatives
from engine.spares.network import evaluate_network
from engine.spares.policy import optimiser_for
from engine.spares.proof import Assumes, bound
from engine.spares.search.trees import ALL_LEVELS, Trees
from engine.spares.targets import BudgetTooSmall
from engine.support_plan import plan_support
from tests.engine.brute_force import QUESTIONS, Case
from tests.fleets import COSTED, NO_DAMAGE, fleet, parameters, random_fleet

case = cache(Case.of)


def optimiser(built, *sections, **settings):
    return optimiser_for(plan_support(built, built.items.repair_level, parameters(*sections, **settings)))


@pytest.mark.parametrize(
    "module",
    [
        "kinship",
        "spares.curve",
        "spares.search",
        *(f"spares.search.{each}" for each in ("kernel", "margins", "multipliers")),
    ],
)
def test_the_worked_examples_run(module):
    found = doctest.testmod(importlib.import_module(f"engine.{module}"))
    assert found.attempted
    assert not found.failed


@pytest.mark.parametrize("seed", range(8))
def test_every_kind_of_question_is_answered_within_half_a_percent_of_brute_force(seed):
    for question in QUESTIONS:
        _, _, found, best = case(seed).ask(question, 0.9)
        assert found <= best * 1.005, question


@pytest.mark.parametrize("seed", range(8))
def test_no_stock_at_all_beats_a_bound(seed):
    every = case(seed)
    asked, stock, _, cheapest = every.ask("minimum", 0.9)
    assert bound(asked, evaluate_network(asked.problem.network, stock)).investment <= cheapest
    plain = every.optimiser()
    for step in range(1, plain.curve.last_within(every.budget) + 1):
        stock = plain.curve.stock(step)
        found = bound(plain, evaluate_network(plain.problem.network, stock))
        cost, owed = plain.problem.cost(stock), plain.problem.value(stock)
        assert found.investment <= every.cost[every.backorders <= owed * (1 + 1e-9)].min() * (1 + 1e-9)
        assert found.backorders <= every.backorders[every.cost <= cost].min() * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_the_compiled_search_values_a_stock_as_the_network_model_does(seed):
    rng, built = np.random.default_rng(seed), random_fleet(seed, lrus=4, bases=4, busy=[1, 30][seed % 2])
    built = replace(
        built,
        items=replace(built.items, order_quantity=rng.choice([1.0, 5.0], 4)),
        spread=replace(Spread.none(4), variance_to_mean=rng.choice([1.0, 3.0], 4), doubt=rng.choice([0, 0.02], 4)),
    )
    problem = optimiser(built, maintenance__posture="centralised", maintenance__wearout_fraction=0.1).problem
    network, trees, rate = problem.network, Trees(problem, np.arange(len(problem.price))), 1e-5
    rows = trees.rows((network.load, network.own_excess, network.own_swing), problem.weight, 0.0)
    stock, least, _ = trees.best(rows, rate, ALL_LEVELS)
    totals = trees.by_item(problem.values(evaluate_network(network, stock))) + rate * problem.cost_by_item(stock)
    assert least[~trees.is_approximate] == pytest.approx(totals[~trees.is_approximate], rel=1e-9)
    assert least == pytest.approx(totals, rel=0.01)


def test_a_pipeline_of_a_million_units_is_stocked_to_within_a_few_of_the_quantile():
    built = fleet([1.0], systems=1500, items={"repair_level": RepairLevel.BASE})
    given = NO_DAMAGE | {"maintenance.beyond_base_fraction": 0, "maintenance.wearout_fraction": 0}
    asked = optimiser(built, given, maintenance__base_repair_days=30, spares__target_fill_rate=0.9)
    assert 1 <= asked.choose(None).sum() - stats.poisson.ppf(0.9, 1500 * 720) <= 20


def test_minimums_at_sites_that_share_nothing_cost_the_sum_of_each_sites_cheapest_and_that_budget_is_enough():
    rng = np.random.default_rng(1)
    rates, price, systems = (
        rng.uniform(1e-4, 8e-4, 6),
        np.round(rng.lognormal(9, 0.8, 6), -2),
        np.array([3, 5, 8, 12, 20]),
    )
    built = fleet(rates, bases=5, systems=systems, items={"unit_price": price})
    given = NO_DAMAGE | {"maintenance.beyond_base_fraction": 0, "maintenance.wearout_fraction": 0}
    asked = optimiser(built, given, maintenance__base_repair_days=30, spares__min_availability=0.9)

    # Each site alone: the stocks that no cheaper one betters, item by item.
    least, problem = 0, asked.problem
    levels = np.repeat(np.arange(30)[None, :], len(problem.price), axis=0)
    waiting = asked.exposure.waiting(evaluate_network(problem.network, levels))
    for site in range(5):
        cost, waits = np.zeros((2, 1))
        for row in np.flatnonzero(asked.exposure.deployment == site):
            cost = np.add.outer(cost, problem.price[asked.exposure.point[row]] * levels[0]).ravel()
            waits = np.add.outer(waits, waiting[row]).ravel()
            order = np.lexsort((waits, cost))
            kept = order[waits[order] < np.append(np.inf, np.minimum.accumulate(waits[order])[:-1])]
            cost, waits = cost[kept], waits[kept]
        least += cost[np.exp(-waits) >= 0.9].min()
    assert problem.cost(asked.choose(None)) == least
    assert asked.meets(asked.choose(least))
    with pytest.raises(BudgetTooSmall):
        asked.choose(least - 1)


@pytest.mark.parametrize("wanted", [0.3, 0.55, 0.8, 0.9])
def test_a_fill_rate_that_prices_skip_over_is_met_by_the_cheapest_stock(wanted):
    """Each shelf has some tens of units away, and so fills next to nothing until it fills nearly all."""
    price, days = np.array([9000.0, 3000.0]), np.array([60.0, 10.0])
    built = fleet([1 / 2000] * 2, systems=100, items={"unit_price": price, "base_repair_days": days})
    given = NO_DAMAGE | {"maintenance.beyond_base_fraction": 0, "maintenance.wearout_fraction": 0}
    asked = optimiser(built, given, spares__target_fill_rate=wanted)
    stocks = np.indices((120, 40)).reshape(2, -1)
    filled = stats.poisson.cdf(stocks - 1, (100 * 24 / 2000 * days)[:, None]).mean(axis=0)
    assert asked.problem.cost(asked.choose(None)) <= 1.005 * (price @ stocks)[filled >= wanted].min()


def test_a_budget_far_past_any_use_buys_no_further_than_where_waiting_ends():
    found = evaluate(random_fleet(1, sub_items=2), parameters(HUBS, spares__budget=1e13)).trade_off.standings[
        "optimised"
    ]
    assert 1e-14 < found.backorders < 1e-8
    assert found.least_investment <= found.investment


@pytest.mark.parametrize("seed", range(3))
def test_a_target_is_met_with_all_that_is_owned_in_place_though_a_lumpy_spare_can_do_harm(seed):
    built = replace(
        random_fleet(seed, lrus=2, sub_items=1, busy=3),
        spread=replace(Spread.none(3), variance_to_mean=np.array([1, 1, 15.0])),
        stock=Stock(np.array([2]), np.array([3]), np.array([3])),
    )
    asked = optimiser(built, HUBS, spares__start_from_stock=True, spares__target_availability=0.99)
    assert asked.meets(stock := asked.choose(None))
    assert (asked.problem.unplaced(stock) <= 0).all()


@cache
def deep(units=30):
    """Each unit has three cards, and each card two of the shared parts."""
    rng = np.random.default_rng(units)
    cards, parts = units + np.arange(3 * units), 4 * units + np.arange(units)
    links = [(at // 3, card, 1 / 3) for at, card in enumerate(cards)]
    links += [(card, part, 0.1) for card in cards for part in rng.choice(parts, 2, replace=False)]
    price, level = np.round(rng.lognormal(9, 1.2, units)), rng.choice(2, units)
    return fleet(
        np.append(rng.lognormal(-9, 1, units), np.zeros(4 * units)),
        bases=8,
        systems=rng.integers(4, 30, 8),
        hours=rng.uniform(100, 730, 8),
        items={
            "repair_level": np.concatenate([level, np.maximum(level.repeat(3), rng.choice(2, 3 * units)), [2] * units]),
            "unit_price": np.round(np.concatenate([price, price.repeat(3) / 7, rng.uniform(20, 400, units)])),
            "repair_hours": 2.0,
            "lead_time_days": 60.0,
        },
        sites={"hub": [0, 0, 0, 3, 3, 5, 6, 7, 8], "order_ship_days": 10.0, "shipping_cost_per_kg": 5.0},
        sub_items=links,
        uses=[(unit, unit % 3) for unit in range(units)],
        equipment_prices=[20_000, 60_000, 150_000],
    )


HUBS = {"maintenance.posture": "centralised", "spares.policy": "optimised"}


def test_a_deep_fleet_just_meets_its_target_within_three_percent_of_the_bound():
    found = evaluate(deep(), parameters(HUBS, spares__target_availability=0.85)).trade_off.standings["optimised"]
    assert 0.85 <= found.availability < 0.8505
    assert 0.97 * found.investment <= found.least_investment < found.investment
    assert found.bound_assumes != Assumes.NOTHING


def test_a_looser_minimum_costs_less_and_the_worst_place_gets_no_more_than_it_needs():
    costs = []
    for least in (0.7, 0.8):
        asked = optimiser(deep(), HUBS, spares__min_availability=least)
        stock = asked.choose(None)
        assert least <= asked.service(stock).availability.min() < least + 0.005
        assert bound(asked, evaluate_network(asked.problem.network, stock)).investment >= 0.97 * asked.problem.cost(
            stock
        )
        costs.append(asked.problem.cost(stock))
    assert costs[0] < costs[1]


def test_every_step_of_a_deep_fleets_buy_list_holds_all_that_is_owned():
    count, rng = len(deep().items), np.random.default_rng(0)
    built = replace(deep(), stock=Stock(np.arange(count), np.full(count, 8), rng.integers(0, 12, count)))
    asked = optimiser(built, HUBS, spares__start_from_stock=True)
    curve, price = asked.curve, asked.problem.price
    listed = np.bincount(curve.line_step, curve.line_units * price[curve.line_point]).cumsum()
    assert listed == pytest.approx(curve.investment)


def test_the_buy_list_of_a_deep_fleet_is_exact_and_leaves_little_of_any_budget():
    asked = optimiser(deep(), HUBS)
    curve, problem = asked.curve, asked.problem
    steps = np.linspace(0, len(curve.rate) - 1, 60).astype(int)
    stocks = np.column_stack([curve.stock(step) for step in steps])
    assert problem.cost(stocks) == pytest.approx(curve.investment[steps])
    assert problem.value(stocks) == pytest.approx(curve.value[steps], rel=1e-6)
    for budget in np.linspace(0.2, 1, 50) * curve.investment[-1]:
        assert curve.investment[curve.last_within(budget)] > 0.95 * budget


def with_open_levels(built):
    level = np.where(built.items.repair_level == RepairLevel.DISCARD, RepairLevel.DISCARD, RepairLevel.AUTO)
    return replace(built, items=replace(built.items, repair_level=level))


def test_the_levels_of_a_split_family_are_consistent_and_no_units_move_would_save_a_thousandth():
    built, given = deep(6), parameters(COSTED, maintenance__posture="centralised")
    built = replace(built, items=replace(built.items, repair_level=np.full(len(built.items), RepairLevel.AUTO)))
    assert Alternatives([built]).is_shared.any()
    decided, links = decide(built, given), built.sub_items
    level = decided.plan.demand.split.level

    def is_consistent(levels):
        return all(levels[child] >= levels[links.parent[links.child == child]].min() for child in links.child)

    assert is_consistent(level)
    for item, other in itertools.product(range(len(level)), range(3)):
        if is_consistent(moved := np.where(np.arange(len(level)) == item, other, level)):
            cost = decide(replace(built, items=replace(built.items, repair_level=moved)), given).cost
            assert cost >= decided.cost * 0.999


def test_one_time_limit_ends_the_whole_search_for_levels(monkeypatch):
    """Each report of progress takes a second, on a clock of the test's own."""
    said, given = [], parameters(COSTED, HUBS, spares__target_availability=0.85, repair__time_limit_seconds=60)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(time, "monotonic", lambda: float(sum("repair levels" in each for each in said)))
    decided = progress.reporting(lambda: decide(with_open_levels(deep(6)), given), said.append)
    assert decided.level_search.choice.timed_out
    assert time.monotonic() <= 62
    assert decided.life.availability >= 0.85
    assert any(each.startswith("Pricing spares, round 2 of") for each in said)
