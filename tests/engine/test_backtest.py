import numpy as np
import pytest
from scipy import stats

from engine.reliability.alerts import calibrated, significant
from engine.reliability.backtest import backtest
from engine.reliability.counts import Count
from tests.histories import alerts, method, records


def lumpy(rng, means, ratio, months):
    return rng.negative_binomial(np.outer(means, np.ones(months)) / (ratio - 1), 1 / ratio)


def test_a_forecast_uses_only_the_periods_before_it():
    periods = list(backtest(records([[30, 20, 999]]), 1, method(2.0)))
    assert [each.predicted[0] for each in periods] == pytest.approx([10, 10, 10])
    assert np.isnan(periods[0].forecast.mean[0])
    assert [each.forecast.mean[0] for each in periods[1:]] == pytest.approx([10 * 32 / 12, 10 * 52 / 22])


def test_later_records_change_no_earlier_forecast_or_bound():
    rng = np.random.default_rng(0)
    removals = lumpy(rng, rng.uniform(10, 40, 12), 3, 30) * np.linspace(1, 3, 30)
    # With no word on coverage, this item's silence is at first taken to mean that the log leaves it out.
    removals[0, :21] = 0
    whole, cut = (records(each) for each in (removals, removals[:, :18]))
    for known in (whole, cut):
        known.listed[:] = np.nan
    for later, earlier in zip(backtest(whole, 3, method()), backtest(cut, 3, method()), strict=False):
        if later.start:
            assert later.forecast.mean[1:] == pytest.approx(earlier.forecast.mean[1:])
            assert later.forecast.variance[1:] == pytest.approx(earlier.forecast.variance[1:])
    assert list(backtest(whole, 3, method()))[5].forecast.mean[0] == pytest.approx(30)


def test_a_half_life_halves_the_weight_of_older_removals_and_hours_alike():
    evidence = records([[40, 0, 8]]).history.to_date(half_life_months=1)
    assert (evidence.removals[0], evidence.logged[0, 0]) == (40 / 4 + 8, 1750)


def test_chances_and_bounds_are_the_negative_binomials():
    count = Count.of(np.array([10.0, 10.0, 0.01, 3000.0]), 1.0, 1 / 7)
    assert count.at_least(np.array([25.0, 0, 0, 0])) == pytest.approx([stats.nbinom.sf(24, 7, 7 / 17), 1, 1, 1])
    assert count.bound(0.95).tolist() == stats.nbinom.ppf(0.95, 7, 7 / (7 + count.mean)).tolist()


@pytest.mark.parametrize(("ratio", "drift"), [(1.001, 0), (8, 0), (3, 0.12)])
def test_the_bound_holds_about_as_often_as_it_says(ratio, drift):
    rng = np.random.default_rng(2)
    means = rng.lognormal(2, 1, (150, 1)) * np.exp(np.cumsum(rng.normal(0, drift, (150, 48)), axis=1))
    known = records(rng.negative_binomial(means / (ratio - 1), 1 / ratio), mtbf=np.nan)
    held = [each.removals <= each.forecast.bound(0.95) for each in backtest(known, 3, method()) if each.start >= 12]
    assert 0.93 < np.mean(held) < 0.985


def test_holm_steps_down_and_stops_at_the_first_that_fails():
    assert significant(np.array([0.04, 0.01, np.nan, 0.03, 0.005]), 0.05).tolist() == [False, True, False, False, True]


def test_steady_fleets_seldom_raise_an_alert_and_a_tripled_rate_does():
    rng, alarms = np.random.default_rng(4), 0
    for _ in range(200):
        removals = rng.poisson(10 * rng.gamma(4, 1 / 4, (50, 1)), (50, 4))
        alarms += alerts(records(removals), 1, prior_weight=4.0).any()
    assert alarms <= 15  # At most 5% of 200 are expected.
    removals = rng.poisson(10 * rng.gamma(4, 1 / 4, (50, 1)), (50, 12))
    removals[7] = [12, 9, 11, 10, 8, 13, 9, 10, 11, 31, 28, 33]
    assert np.flatnonzero(alerts(records(removals), prior_weight=4.0)).tolist() == [7]


def test_rare_large_issues_raise_no_more_alerts_than_stated():
    rng, alarms = np.random.default_rng(5), 0
    for _ in range(60):
        issues = (rng.random((200, 24)) < 0.01) * np.ceil(10 * rng.pareto(2, (200, 24)))
        alarms += alerts(records(rng.poisson(2, (200, 24)) + issues, mtbf=np.nan)).any()
    assert alarms <= 6  # At most 3 are expected. By the model's own chances, nearly all would.


def test_one_earlier_outbreak_does_not_hide_the_next():
    earlier = np.append(np.linspace(0.01, 1, 60), 1e-20)
    assert calibrated(np.array([1e-9]), earlier)[0] < 0.05 / 20
    assert calibrated(np.array([1e-9]), np.append(earlier, [1e-12, 1e-8, 1e-15]))[0] > 0.05 / 20
