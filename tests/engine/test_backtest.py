import numpy as np
import pytest
from scipy import stats

from engine.fates import Opening
from engine.reliability.backtest import backtest, chance_of_at_least, significant
from engine.reliability.design import Coverage, Design
from engine.reliability.history import Counts, Era, History

NONE = np.zeros(0, dtype=np.int64)


def one_system(removals, hours=1000.0):
    """Items that are predicted to fail every 100 h, and their removals month by month."""
    items, months = np.shape(removals)
    zeros = np.zeros(items, dtype=int)
    design = Design(
        np.full((items, 1), 100.0), zeros, np.ones(items), np.ones(1), zeros * 0.0, Opening(*np.zeros((3, items))),
        np.ones(items), np.eye(3, 1), zeros[:1], zeros, np.arange(items), np.ones(items), NONE, NONE, NONE * 1.0,
    )  # fmt: skip
    counts = Counts(*np.indices((items, months)).reshape(2, -1), np.ravel(removals) * 1.0)
    use, eras = np.tile([hours, 0, 0], (months, 1, 1)), (Era(design, zeros, zeros + months),)
    planned = design.planned
    return design, History(
        counts, use, np.arange(months), eras, planned, Counts(NONE, NONE, NONE), zeros + Coverage.SYSTEMS
    )


def test_a_forecast_uses_only_the_periods_before_it():
    periods = list(backtest(*one_system([[30, 20, 999]]), 1, 2.0, None))
    assert [each.predicted[0] for each in periods] == pytest.approx([10, 10, 10])
    assert np.isnan(periods[0].corrected[0])
    assert [each.corrected[0] for each in periods[1:]] == pytest.approx([10 * 32 / 12, 10 * 52 / 22])


def test_a_half_life_halves_the_weight_of_older_removals_and_hours_alike():
    evidence = one_system([[40, 0, 8]])[1].to_date(half_life_months=1)
    assert (evidence.removals[0], evidence.logged[0, 0]) == (40 / 4 + 8, 1750)


def test_the_chance_of_a_count_is_the_negative_binomial_tail():
    found = chance_of_at_least(np.array([25.0, 0.0]), np.array([10.0, 10.0]), np.array([7.0, 7.0]))
    assert found == pytest.approx([stats.nbinom.sf(24, 7, 7 / 17), 1])


def test_holm_steps_down_and_stops_at_the_first_that_fails():
    assert significant(np.array([0.04, 0.01, np.nan, 0.03, 0.005]), 0.05).tolist() == [False, True, False, False, True]


def test_steady_fleets_seldom_raise_an_alert_and_a_tripled_rate_does():
    rng, alarms = np.random.default_rng(4), 0
    for _ in range(200):
        removals = rng.poisson(10 * rng.gamma(4, 1 / 4, (50, 1)), (50, 4))
        alarms += significant(list(backtest(*one_system(removals), 1, 4.0, None))[-1].chance, 0.05).any()
    assert alarms <= 15  # At most 5% of 200 are expected.
    removals[7] = [12, 9, 11, 36]
    assert significant(list(backtest(*one_system(removals), 1, 4.0, None))[-1].chance, 0.05)[7]
