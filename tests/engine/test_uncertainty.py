from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from engine.cost.charges import life_cycle_cost
from engine.decisions import decide
from engine.life_cycle import evaluate
from engine.reliability.correction import correction, posterior_shape
from engine.uncertainty.doubts import Doubts, Gammas, Triangles
from engine.uncertainty.held_plan import HeldPlan
from engine.uncertainty.sensitivity import narrowing, swing_outcomes, swings
from tests.fleets import COSTED, fleet, parameters, random_fleet


def doubts(of, shape=1e12, price=(1, 1), share=0.0, seed=1):
    items, certain = len(of.items), lambda count: Triangles.alike(1, 1, count)
    rates, prices = Gammas(np.broadcast_to(shape, items)), Triangles.alike(*price, items)
    return Doubts(rates, prices, certain(items), certain(len(of.equipment)), certain(len(of.sites)), share, seed)


def held(of):
    life = decide(of, parameters()).life
    return life.stages, HeldPlan.of(life, doubts(of))


@pytest.mark.parametrize("observed", [False, True])
def test_with_every_input_at_its_estimate_the_outcome_is_the_scenarios(observed):
    of, given = random_fleet(4, sub_items=3), parameters(COSTED, maintenance__posture="centralised")
    of = replace(of, sub_items=replace(of.sub_items, own_rate=np.full(len(of.sub_items.child), observed)))
    outcome = evaluate(of, given)
    plan = HeldPlan.of(outcome.life, doubts(of))
    expected = life_cycle_cost(outcome.ledger, given.study), float(outcome.exposure.average(outcome.network))
    assert plan.outcome(doubts(of).none()) == pytest.approx((*expected, 0, expected[0]), rel=1e-12)


@pytest.mark.parametrize(("low", "high"), [(0.8, 1.5), (1, 2), (0, 1)])
def test_ranges_are_triangular(low, high):
    ours, theirs = Triangles.alike(low, high, 1), stats.triang((1 - low) / (high - low), low, high - low)
    shares = np.linspace(0, 1, 21)
    assert ours.quantile(shares) == pytest.approx(theirs.ppf(shares))
    assert ours.deviation == pytest.approx(theirs.std())


def test_a_fleet_wide_share_stops_errors_cancelling():
    """The mean of n errors with correlation s has a variance of s + (1 - s) / n times that of one."""
    of = fleet([1e-4] * 100)
    for share in (0, 0.5, 1):
        doubted = doubts(of, price=(0.8, 1.2), share=share)
        means = [doubted.draw(number).price.mean() for number in range(1500)]
        assert np.std(means) == pytest.approx(doubted.price.deviation[0] * np.sqrt(share + (1 - share) / 100), rel=0.06)


def test_knowing_an_items_rate_narrows_the_range_as_drawing_again_without_it_does():
    of = fleet([4e-4, 3e-4, 1e-4], systems=20, items={"repair_level": 2})
    (stages, fixed), doubted = held(of), doubts(of, shape=30.0)
    chosen, samples = list(swings(stages, doubted, 0.1)), fixed.sample(doubted, range(1200))
    narrower = narrowing(chosen, swing_outcomes(fixed, doubted, chosen), samples)
    by_item = {each.item: cost for each, (cost, *_) in zip(chosen, narrower, strict=True) if each.item is not None}
    known = fixed.sample(doubts(of, shape=np.array([1e12, 30, 30])), range(1200))
    before, after = (np.ptp(np.percentile(each[:, 0], [10, 90])) for each in (samples, known))
    assert by_item[0] == pytest.approx(before - after, rel=0.15)
    assert by_item[0] > by_item[1] > by_item[2]


@pytest.mark.slow
def test_the_true_outcome_is_inside_the_80_percent_range_in_75_to_85_percent_of_fleets():
    """Each fleet's true rates come from the prior and are seen through a Poisson count. Its prices vary too.

    Of 19 samples and the truth, each rank is as likely as any other, so 16 in 20 lie between the 2nd and the 18th.
    """
    rng, weight, inside = np.random.default_rng(3057), 3.0, []
    for seed in range(500):
        predicted = random_fleet(seed, bases=2, kinds=1)
        truth, expected = rng.gamma(weight, 1 / weight, 3), rng.uniform(0.5, 12, 3)
        seen = rng.poisson(truth * expected)
        estimate = correction(seen, expected, weight)
        believed = replace(
            predicted, fits=replace(predicted.fits, failures_per_use=predicted.fits.failures_per_use * estimate)
        )
        (_, fixed), doubted = held(believed), doubts(believed, posterior_shape(seen, weight), (0.9, 1.2), seed=seed)
        real = fixed.outcome(
            replace(doubted.none(), failure_rate=truth / estimate, price=rng.triangular(0.9, 1, 1.2, 3))
        )
        low, high = np.percentile(fixed.sample(doubted, range(19)), [10, 90], axis=0, method="weibull")
        inside.append((low <= real) & (real <= high))
    assert np.mean(inside, axis=0)[:2] == pytest.approx([0.8, 0.8], abs=0.05)
