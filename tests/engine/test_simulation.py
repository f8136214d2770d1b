from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.availability.simulation import Simulation, TooManyFailures, confidence_interval
from engine.fleet import Stock
from engine.life_cycle import evaluate
from tests.fleets import fleet, parameters, random_fleet


def simulation_of(plan):
    points = plan.demand.points
    return Simulation(plan.fleet, plan.parameters, plan.demand.split.level, Stock(points.item, points.site, plan.stock))


def test_one_system_is_up_as_often_as_its_poisson_pipeline_is_within_the_stock():
    built = fleet([1 / 240], items={"repair_level": 2}, sites={"order_ship_days": 15.0})
    plan = replace(evaluate(built, parameters(simulation__years=400)).plan, stock=np.array([2, 0]))
    mean, lower, upper = confidence_interval(np.array([simulation_of(plan).replicate(number) for number in range(10)]))
    assert lower[0] < stats.poisson.cdf(2, 1.5) < upper[0] < mean[0] + 0.005


@pytest.mark.parametrize("posture", ["local", "centralised"])
@pytest.mark.parametrize("seed", range(4))
def test_simulation_and_network_model_agree_with_shared_sub_items(seed, posture):
    outcome = evaluate(
        random_fleet(seed, lrus=4, sub_items=4, bases=4, busy=3), parameters(maintenance__posture=posture)
    )
    simulated = np.mean([simulation_of(outcome.plan).replicate(number) for number in range(5)], axis=0)
    assert simulated == pytest.approx(outcome.exposure.availability(outcome.network), abs=0.005)


def test_the_seed_and_the_number_fix_a_replication():
    first, again, reseeded = (
        simulation_of(evaluate(random_fleet(1), parameters(simulation__seed=seed, simulation__years=5)).plan)
        for seed in (1, 1, 2)
    )
    assert first.replicate(3).tolist() == again.replicate(3).tolist()
    assert first.replicate(3).tolist() not in (first.replicate(4).tolist(), reseeded.replicate(3).tolist())


def test_a_history_too_long_to_hold_is_refused():
    with pytest.raises(TooManyFailures):
        simulation_of(evaluate(random_fleet(1, busy=100), parameters(simulation__years=100_000)).plan).hours()
