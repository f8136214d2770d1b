"""Redundant units against the binomial, an exact Markov chain and brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.availability.simulation import Simulation
from engine.fleet import Stock
from engine.life_cycle import evaluate
from engine.spares.policy import down_price, optimiser_for
from engine.support_plan import plan_support
from tests.engine.brute_force import every_stock
from tests.fleets import NO_DAMAGE, fleet, parameters, random_fleet

IN_THE_SHOP = NO_DAMAGE | {"maintenance.wearout_fraction": 0, "maintenance.beyond_base_fraction": 0}


def one_shelf(systems, units, needed, spares, mtbf, repair_hours):
    built = fleet([1 / mtbf], systems=systems)
    fits = replace(built.fits, quantity=np.array([units * 1.0]), needed=np.array([needed * 1.0]))
    built = replace(built, fits=fits, stock=Stock(np.array([0]), np.array([0]), np.array([spares])))
    return evaluate(
        built, parameters(IN_THE_SHOP, maintenance__base_repair_days=repair_hours / 24, spares__policy="current")
    )


def by_markov_chain(systems, units, needed, spares, mtbf, repair_hours):
    """A state is the spares on the shelf and each system's empty positions. A repaired unit goes to any one of those."""
    none = (0,) * systems
    states = [(left, none) for left in range(1, spares + 1)]
    states += [(0, empty) for empty in itertools.product(range(units + 1), repeat=systems)]
    number, rates = {state: at for at, state in enumerate(states)}, np.zeros((len(states), len(states)))
    for (left, empty), at in number.items():
        away = spares - left + sum(empty)
        if empty == none and away:
            rates[at, number[left + 1, none]] += away / repair_hours
        for system, out in enumerate(empty):
            more, fewer = ((*empty[:system], out + step, *empty[system + 1 :]) for step in (1, -1))
            if out < units:
                rates[at, number[(left - 1, none) if left else (0, more)]] += (units - out) / mtbf
            if out:
                rates[at, number[0, fewer]] += away / repair_hours * out / sum(empty)
    balance = np.vstack([(rates - np.diag(rates.sum(axis=1))).T, np.ones(len(states))])
    chances = np.linalg.lstsq(balance, np.eye(len(states) + 1)[-1])[0]
    return sum(chance for (_, empty), chance in zip(states, chances, strict=True) if units - empty[0] >= needed)


def test_four_of_six_at_085_each():
    assert one_shelf(1, 6, 4, 0, 850, 150).availability == pytest.approx([0.952661], abs=5e-7)


def test_so_it_is_when_the_time_goes_on_the_swap_or_the_fleet_is_large():
    built = fleet([1 / 850], items={"remove_replace_hours": 150.0})
    built = replace(built, fits=replace(built.fits, quantity=np.array([6.0]), needed=np.array([4.0])))
    assert evaluate(built, parameters()).exposure.ceiling == pytest.approx([0.952661], abs=5e-7)
    assert one_shelf(5000, 6, 4, 0, 850, 150).availability == pytest.approx([0.952661], abs=5e-7)


@pytest.mark.parametrize(
    "case",
    [
        (1, 6, 4, 2, 850, 400),
        (2, 2, 1, 1, 1000, 500),
        (3, 3, 2, 2, 2000, 600),
        (3, 4, 2, 5, 500, 400),
        (1, 30, 27, 3, 9000, 900),
    ],
)
def test_with_spares_it_is_the_exact_markov_chain(case):
    assert one_shelf(*case).availability == pytest.approx([by_markov_chain(*case)], abs=1e-9)


def test_the_simulation_finds_that_too():
    case = 2, 3, 2, 1, 1000, 250
    plan = one_shelf(*case).plan
    given = replace(plan.parameters, simulation=replace(plan.parameters.simulation, years=400))
    simulated = Simulation(plan.fleet, given, plan.demand.split.level, plan.held).replications(range(4)).mean()
    assert simulated == pytest.approx(by_markov_chain(*case), abs=0.003)


def small_case(seed):
    """Three items, one of which may be a sub-item. The first has units to spare, and the second may have."""
    rng = np.random.default_rng(seed)
    built = random_fleet(seed, lrus=3 - seed % 2, sub_items=seed % 2, bases=2, busy=rng.choice([0.7, 2]))
    quantity = rng.integers([2, 1, 1], [5, 4, 2])[: len(built.fits.item)] * 1.0
    built = replace(
        built,
        items=replace(built.items, unit_price=np.round(rng.uniform(200, 1000, 3))),
        fits=replace(built.fits, quantity=quantity, needed=np.maximum(quantity - rng.integers(1, 3, len(quantity)), 1)),
        systems=replace(built.systems, down_cost_per_hour=rng.uniform(0.002, 0.03, 1)),
    )
    posture = {"maintenance.posture": rng.choice(["local", "centralised"])}
    ruled = plan_support(built, built.items.repair_level, parameters(posture))
    optimiser = optimiser_for(ruled)
    budget = np.round(rng.uniform(3, 10) * optimiser.problem.price.mean())
    while (stocks := every_stock(optimiser.problem.price, budget, 25_000)) is None:
        budget = np.round(budget * 0.85)
    return ruled, posture, optimiser, budget, stocks, optimiser.service(stocks)


@settings(max_examples=12)
@given(st.integers(0, 10_000))
def test_the_optimiser_is_within_one_percent_of_brute_force(seed):
    ruled, posture, optimiser, budget, stocks, service = small_case(seed)
    cost, up = optimiser.problem.cost(stocks), optimiser.exposure.mean(service.availability)
    bought = optimiser.choose(budget)
    assert optimiser.problem.cost(bought) <= budget
    assert 1 - optimiser.exposure.mean(optimiser.service(bought).availability) <= 1.01 * (1 - up.max())

    price = down_price(ruled)
    chosen = optimiser.choose(None, price)
    total = optimiser.problem.cost(chosen) + price @ (1 - optimiser.service(chosen).availability)
    assert total <= 1.01 * (cost + price @ (1 - service.availability)).min()

    for name, reached in (("availability", up), ("fill_rate", service.fill_rate)):
        target = reached.max() - 0.1 * np.ptp(reached)
        given = parameters(posture, {f"spares.target_{name}": target}, spares__policy="optimised")
        found = evaluate(ruled.fleet, given).trade_off.standings["optimised"]
        assert getattr(found, name) >= target
        assert found.investment <= 1.01 * cost[reached >= target].min(), name
