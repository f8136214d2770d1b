"""Life limits and the fit of a shape, against simulated lives and another fit."""

import math

import numpy as np
import pytest
from scipy import stats

from engine.schedule.age_fit import Lives, fit_weibull
from engine.schedule.wear import under_limit


@pytest.mark.parametrize(("shape", "limit"), [(0.7, 300), (1, 500), (2.5, 493.05), (6, 2000)])
def test_the_rates_are_those_of_units_replaced_one_after_another(shape, limit):
    lives = 1000 * np.random.default_rng(0).weibull(shape, 400_000)
    used = np.minimum(lives, limit).sum()
    found = under_limit(np.array([1 / (1000 * math.gamma(1 + 1 / shape))]), np.array([limit]), np.array([shape]))
    assert np.ravel(found) == pytest.approx([(lives < limit).sum() / used, (lives >= limit).sum() / used], rel=0.01)


def test_a_unit_that_never_fails_comes_off_at_its_limit_and_one_with_no_limit_at_its_mean_life():
    failures, scheduled = under_limit(np.array([0, 0.01, 0]), np.array([50, np.inf, np.inf]), np.full(3, 3.0))
    assert [*failures, *scheduled] == pytest.approx([0, 0.01, 0, 0.02, 0, 0])


def test_the_fit_is_scipys_where_no_unit_was_already_old():
    rng = np.random.default_rng(1)
    life, seen = 900 * rng.weibull(2.2, 200), rng.uniform(100, 1200, 200)
    age, failed = np.minimum(life, seen), life < seen
    shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(age, ~failed), floc=0)
    fit = fit_weibull(Lives(age, age * 0, failed, np.ones(200)), 0.9)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)


@pytest.mark.parametrize("shape", [1, 3])
def test_the_interval_holds_nine_times_in_ten_though_the_units_were_already_old(shape):
    rng, held = np.random.default_rng(2), []
    for _ in range(200):
        life, first_seen = 1000 * rng.weibull(shape, 200), rng.uniform(300, 1100, 200)
        life, first_seen = life[life > first_seen], first_seen[life > first_seen]
        age = np.minimum(life, first_seen + 300)
        fit = fit_weibull(Lives(age, first_seen, life == age, np.ones(len(age))), 0.9)
        held.append(not (fit.lower > shape or fit.upper < shape))
    assert 0.85 <= np.mean(held) <= 0.95
