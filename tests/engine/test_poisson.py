import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from engine.spares import poisson


def summed_backorders(stock, load):
    count = np.arange(stock + 1, int(max(load, stock) + 50 * math.sqrt(load) + 200))
    return float((count - stock) @ stats.poisson.pmf(count, load))


def birth_death_probability(stock, load, factor):
    """MTR-3057 equation 3, term by term."""
    count = np.arange(1, int(max(load, stock) + 50 * math.sqrt(load) + 200))
    service = np.where(count <= stock, count, stock + (count - stock) * factor)
    logs = np.append(0, np.cumsum(np.log(load / service)))
    return math.exp(special.logsumexp(logs[stock + 1 :]) - special.logsumexp(logs))


loads = st.floats(-7, 5).map(lambda power: 10.0**power)


@given(loads, st.sampled_from([1e-6, 0.02, 0.1, 3.0]))
def test_stock_is_the_smallest_that_meets_the_limit(load, limit):
    [stock] = poisson.smallest_stock(np.array([load]), limit)
    assert summed_backorders(stock, load) <= limit * (1 + 1e-8)
    assert stock == 0 or summed_backorders(stock - 1, load) > limit


@pytest.mark.parametrize("load", [1e-9, 0.3, 225, 230, 745, 800, 100_000])
def test_backorders_equal_the_series_past_the_point_where_exp_underflows(load):
    stock = poisson.rule_stock(np.array([load]), 0.1)
    assert poisson.expected_backorders(stock, np.array([load]))[0] == pytest.approx(
        summed_backorders(stock[0], load), rel=1e-7
    )


def test_one_spare_is_held_once_the_pipeline_is_over_one_percent_of_the_cycle():
    # load / (1 + load) = 0.01 at a load of 1/99.
    assert poisson.rule_stock(np.array([0, 1 / 99.01, 1 / 98.99]), 0.1).tolist() == [0, 0, 1]


@given(loads, st.floats(0, 1.3), st.sampled_from([1.0, 1.5, 40.0, 1e6]))
def test_expedited_backorder_probability_equals_the_birth_death_sum(load, cover, factor):
    stock = round(load * cover)
    [found] = poisson.backorder_probability(np.array([stock]), np.array([load]), np.array([factor]))
    assert found == pytest.approx(
        birth_death_probability(stock, load, factor), rel=1e-3 if load > 500 and cover < 0.9 else 1e-6, abs=1e-200
    )


def test_no_load_or_instant_expediting_means_no_backorders():
    found = poisson.backorder_probability(np.array([0, 3, 2]), np.array([0, 0, 5.0]), np.array([1, 2, np.inf]))
    assert found.tolist() == [0, 0, 0]


@pytest.mark.parametrize("stock", [0, 1, 2])
@pytest.mark.parametrize("load", [1e-4, 0.2, 0.5, 0.5001, 3.0])
def test_the_short_cuts_for_light_loads_agree_with_the_sums(stock, load):
    held, loads = np.array([stock]), np.array([load])
    assert poisson.expected_backorders(held, loads)[0] == pytest.approx(summed_backorders(stock, load), rel=1e-9)
    for factor in (1.0, 4.0):
        found = poisson.backorder_probability(held, loads, np.array([factor]))[0]
        assert found == pytest.approx(birth_death_probability(stock, load, factor), rel=1e-9)
