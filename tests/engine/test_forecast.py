import numpy as np
import pytest

from engine.reliability.counts import lumpiness
from tests.histories import method, records


def test_steady_rates_get_no_half_life_however_lumpy():
    rng = np.random.default_rng(0)
    chosen = [records(rng.negative_binomial(1, 1 / 11, (20, 48))).rates(method()).half_life_months for _ in range(30)]
    assert chosen.count(np.inf) >= 27


def test_a_rate_that_has_tripled_is_followed():
    removals = np.random.default_rng(1).poisson(np.repeat([10, 30], [36, 12]), (10, 48))
    rates = records(removals).rates(method())
    assert rates.half_life_months <= 6
    assert rates.multiplier.mean() == pytest.approx(3, rel=0.1)
    assert records(removals).rates(method(half_life_months=1e6)).multiplier.mean() == pytest.approx(1.5, rel=0.05)


def test_a_recent_step_that_many_items_share_is_followed():
    removals = np.random.default_rng(1).poisson(np.repeat([10, 20], [19, 5]), (10, 24))
    assert records(removals).rates(method()).multiplier.mean() > 1.7


def test_a_fitted_bias_leaves_alone_an_item_that_the_log_does_not_cover():
    known = records(np.repeat([[0], [40], [41], [39], [42], [38]], 3, axis=1))
    known.listed[0] = 0
    assert known.rates(method()).multiplier[:2] == pytest.approx([1, 4], rel=0.02)


@pytest.mark.parametrize("ratio", [2, 20])
def test_lumpiness_is_recovered_whatever_the_use_and_the_trend(ratio):
    rng = np.random.default_rng(2)
    use = rng.uniform(0.5, 2, (400, 60))
    removals = rng.negative_binomial(use * np.linspace(20, 60, 60) / (ratio - 1), 1 / ratio) * 1.0
    assert lumpiness(removals, use, np.full(400, np.nan)).mean() == pytest.approx(ratio, rel=0.05)


def test_a_stated_lumpiness_stands_until_the_records_outweigh_it():
    steady = np.array([[0.0] * 55, [5.0] * 55])
    assert lumpiness(steady, np.ones((2, 55)), np.full(2, 30.0)) == pytest.approx([30, 30 * 6 / (6 + 54)])
