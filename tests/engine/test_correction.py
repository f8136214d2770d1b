import numpy as np
import pytest
from scipy import stats

from engine.reliability.correction import fit_prior_weight, mtbf_bounds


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
    assert fit_prior_weight(observed, expected) == pytest.approx(weight, rel=0.1)


def test_too_few_items_give_a_weight_of_two():
    assert fit_prior_weight(np.array([50.0, 3.0]), np.array([5.0, 30.0])) == 2
