"""The rates to plan on, and their spread: from the whole history, and from how its parts would have forecast each other."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.arrays import Floats, ratio
from engine.fleet import Spread
from engine.reliability import fading
from engine.reliability.correction import correction, posterior_shape
from engine.reliability.counts import USUAL_DRIFT, Count, fit_drift, lumpiness
from engine.reliability.design import Design
from engine.reliability.history import History
from engine.reliability.rates import Rates, estimate_rates
from engine.reliability.series import Series

LONG_RUN_WEIGHT = 1.0
"""How many removals an item's long-run rate is worth beside its recent ones."""
FEWEST_STEPS_WITH_REMOVALS = 4
"""A log with fewer dates says nothing of how a rate moves."""
DRIFT_FORECASTS = 18


@dataclass(frozen=True)
class Method:
    """Each field is the setting of the same name."""

    prior_weight: float | None
    prediction_bias: float | None
    half_life_months: float | None
    demand: str


@dataclass(frozen=True)
class _Trials:
    """Half-lives by items by steps: what each would have forecast for the next few steps."""

    mean: Floats
    shape: Floats
    actual: Floats
    """Items by steps, like the next."""
    counts: np.ndarray


def forecast(design: Design, history: History, steps: Series, stated_lumpiness: Floats, method: Method) -> Rates:
    """`stated_lumpiness` is NaN for an item with no `variance_to_mean`."""
    evidence = history.to_date(method.half_life_months)
    rates = estimate_rates(design, evidence, method.prior_weight, method.prediction_bias)
    rates = replace(rates, half_life_months=method.half_life_months or np.inf)
    expected = steps.expected(history.coverage) * (steps.has_prediction == rates.has_prediction)[:, None]
    removals = steps.removals * (expected > 0)
    dated = np.count_nonzero(removals.any(axis=0))
    # A log with one date is of totals, however long its use.
    lumps = lumpiness(removals, expected * (dated > 1), stated_lumpiness)
    drift = USUAL_DRIFT if dated > 1 else 0.0

    horizon = max(fading.HORIZON_MONTHS // steps.months, 1)
    if dated >= FEWEST_STEPS_WITH_REMOVALS:
        tried = np.argsort(-removals.sum(axis=1), kind="stable")[: fading.MOST_SCORED]
        half_lives = np.array(fading.HALF_LIVES if method.half_life_months is None else [method.half_life_months])
        trials = _try(rates, tried, removals[tried], expected[tried], half_lives / steps.months, horizon)
        deviance = (trials.mean - special.xlogy(trials.actual * trials.counts, trials.mean)) * trials.counts
        best = fading.choose(deviance / np.sqrt(lumps[tried, None]), horizon)
        drift = _drift(trials, best, lumps[tried], horizon)
        if best:
            rates = _faded(rates, removals, expected, float(half_lives[best]), steps.months)

    if method.demand == "poisson" or not (rates.watched.any() or (lumps > 1).any()):
        return rates
    own = (lumps / rates.posterior_shape + drift**2) * rates.watched.any()
    return replace(rates, spread=Spread(lumps, own + rates.shared_deviation**2))


def _try(
    rates: Rates, items: np.ndarray, removals: Floats, expected: Floats, half_lives: Floats, horizon: int
) -> _Trials:
    has_prediction, prior = rates.has_prediction[items, None], rates.prior
    seen, due = removals.cumsum(axis=1), expected.cumsum(axis=1)
    long_run = np.where(has_prediction, correction(seen, due, prior.weight, prior.bias), correction(seen, due, 0.0))
    recent, lately_due = (fading.running_totals(each, expected > 0, half_lives) for each in (removals, expected))
    fades = np.isfinite(half_lives)[:, None, None]
    rate = long_run * np.where(fades, correction(recent, long_run * lately_due, LONG_RUN_WEIGHT), 1)
    shape = np.where(
        fades, LONG_RUN_WEIGHT + recent, posterior_shape(seen, np.where(has_prediction, prior.weight, 0.0))
    )
    coming = fading.ahead(expected, horizon)
    counts = (coming > 0) & (has_prediction | (seen > 0))[:, :-1]
    return _Trials(rate[:, :, :-1] * coming, shape[:, :, :-1], fading.ahead(removals, horizon), counts)


def _drift(trials: _Trials, chosen: int, lumps: Floats, horizon: int) -> float:
    steps = trials.counts.shape[1]
    item, step = np.nonzero(trials.counts & (np.arange(steps) >= steps - DRIFT_FORECASTS))
    promised = Count.of(trials.mean[chosen, item, step], lumps[item], lumps[item] / trials.shape[chosen, item, step])
    return fit_drift(promised, trials.actual[item, step], min(steps, DRIFT_FORECASTS), horizon)


def _faded(rates: Rates, removals: Floats, expected: Floats, half_life_months: float, step_months: int) -> Rates:
    """The recent records correct the long-run rate, as all the records corrected the prediction."""
    weight = 0.5 ** (fading.ages(expected > 0) * step_months / half_life_months)
    recent, due = (weight * removals).sum(axis=1), (weight * expected).sum(axis=1) * rates.multiplier
    return replace(
        rates,
        multiplier=rates.multiplier * correction(recent, due, LONG_RUN_WEIGHT),
        posterior_shape=np.where(due > 0, LONG_RUN_WEIGHT + recent, rates.posterior_shape),
        shared_deviation=rates.shared_deviation * ratio(LONG_RUN_WEIGHT, LONG_RUN_WEIGHT + due),
        half_life_months=half_life_months,
    )
