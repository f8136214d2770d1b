import numpy as np
import pytest
from scipy import stats

from engine.reliability.correction import Prior, fit_prior, mtbf_bounds


def test_bounds_are_the_chi_square_ones():
    lower, upper = mtbf_bounds(np.array([11.0, 0.0]), np.array([34_094.0, 1000.0]), 0.9)
    assert lower == pytest.approx([2 * 34_094 / stats.chi2.ppf(0.95, 24), 1000 / -np.log(0.05)])
    assert upper == pytest.approx([2 * 34_094 / stats.chi2.ppf(0.05, 22), np.inf])


def test_radc_tr_78_280_demonstrated_mtbf_at_one_sided_60_percent():
    lower, _ = mtbf_bounds(np.array([11.0]), np.array([34_094.0]), 0.2)
    assert lower[0] == pytest.approx(2716, abs=1)


@pytest.mark.parametrize("weight", [0.7, 3, 12])
def test_the_fit_recovers_the_spread_that_made_the_counts(weight):
    rng = np.random.default_rng(1)
    expected = rng.uniform(2, 60, 4000)
    observed = rng.poisson(expected * rng.gamma(weight, 1 / weight, 4000)).astype(float)
    assert fit_prior(observed, expected).weight == pytest.approx(weight, rel=0.1)


def test_too_few_items_give_a_weight_of_two():
    assert fit_prior(np.array([50.0, 3.0]), np.array([5.0, 30.0])) == Prior(2, 1)


@pytest.mark.parametrize("bias", [0.3, 3])
def test_the_fit_recovers_a_shared_bias_and_its_standard_error(bias):
    rng, expected = np.random.default_rng(1), np.full(200, 5.0)
    fits = [fit_prior(rng.poisson(expected * rng.gamma(4, bias / 4, 200)) * 1.0, expected) for _ in range(100)]
    found = np.array([each.bias for each in fits])
    assert found.mean() == pytest.approx(bias, rel=0.03)
    assert found.std() / bias == pytest.approx(np.mean([each.bias_deviation for each in fits]), rel=0.2)


def test_a_bias_that_chance_explains_or_a_stated_weight_leaves_the_predictions_as_they_are():
    observed, expected = np.array([12.0, 9, 11, 13, 10]), np.full(5, 10.0)
    assert fit_prior(observed, expected).bias == 1
    assert fit_prior(3 * observed, expected, weight=5) == Prior(5, 1)
    assert fit_prior(3 * observed, expected, bias=2).bias == 2
