"""Histories of removals built straight as engine arrays."""

import numpy as np

from engine.fates import Opening
from engine.reliability.alerts import calibrated, significant
from engine.reliability.backtest import backtest
from engine.reliability.design import Coverage, Design
from engine.reliability.forecast import Method
from engine.reliability.history import Counts, Era, History
from engine.reliability.records import Records

NONE = np.zeros(0, dtype=np.int64)


def method(prior_weight=None, prediction_bias=None, half_life_months=None, demand="fitted"):
    return Method(prior_weight, prediction_bias, half_life_months, demand)


def records(removals, hours=1000.0, mtbf=100.0, first_month=0):
    """Items by months. Each item is alone in a system of its own, and the log is known to cover it."""
    items, months = np.shape(removals)
    zeros, each, ones = np.zeros(items, dtype=int), np.arange(items), np.ones(items)
    design = Design(
        np.full((items, 1), mtbf), zeros, ones, np.ones(1), zeros * 0.0, Opening(*np.zeros((3, items))),
        ones, np.outer([1, 0, 0], ones), zeros, each, each, ones, NONE, NONE, NONE * 1.0,
    )  # fmt: skip
    item, month = np.indices((items, months)).reshape(2, -1)
    use = np.broadcast_to(hours, (items, months)).T[:, :, None] * [1, 0, 0]
    log = History(
        Counts(item, month + first_month, np.ravel(removals) * 1.0), use, np.arange(months) + first_month,
        (Era(design, zeros, zeros + months),), design.planned, Counts(NONE, NONE, NONE), zeros + Coverage.SYSTEMS,
    )  # fmt: skip
    return Records(design, log, ones.copy(), None, None, ones * np.nan)


def alerts(known, months=3, **settings):
    """By item, in the latest period."""
    *earlier, latest = (period.chance for period in backtest(known, months, method(**settings)))
    return significant(calibrated(latest, np.concatenate(earlier)), 0.05)
