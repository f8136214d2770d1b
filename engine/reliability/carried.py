"""What the records of one fleet found, applied to the design of another that has some of the same items."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats, Ints, ratio
from engine.fleet import Spread
from engine.reliability.correction import posterior_shape
from engine.reliability.design import Coverage, Design
from engine.reliability.rates import Rates


def carried_over(real: Rates, design: Design, was: Ints, lumps: Floats, is_poisson: bool) -> Rates:
    """`was` is each item's place in the real fleet, or -1. `lumps` is NaN unless the other fleet states its own.

    An item keeps its correction. A new one has the fleet's bias and the prior's doubt, as any item with no records does.
    """

    def carried(values: np.ndarray, if_new: ArrayLike) -> np.ndarray:
        return np.where(was < 0, if_new, values[was])

    prior, ran = real.prior, design.planned.ran
    is_used = ran.any(axis=1)
    has_prediction = np.where(is_used, design.has_prediction(ran), carried(real.has_prediction, True))
    # One whose prediction had a gap where the log ran stays without, unless it has been given a figure.
    had_figures = (~np.isnan(real.design.mtbf)).sum(axis=1)
    has_prediction &= carried(real.has_prediction, True) | (
        (~np.isnan(design.mtbf)).sum(axis=1) > carried(had_figures, 0)
    )
    keeps = has_prediction == carried(real.has_prediction, ~has_prediction)
    real_use = real.design.planned.ran
    per_use = ratio((real.corrected * real_use).sum(axis=1), (real.design.wear * real_use).sum(axis=1))
    otherwise = np.where(has_prediction, np.where(was < 0, prior.bias, 1.0), carried(per_use, 0.0))
    fresh_shape = posterior_shape(np.zeros(len(was)), np.full(len(was), float(prior.weight)))
    rates = replace(
        real,
        design=design,
        has_prediction=has_prediction,
        coverage=carried(real.coverage, Coverage.NONE),
        watched=carried(real.watched, False),
        multiplier=np.where(keeps, real.multiplier[was], otherwise),
        posterior_shape=carried(real.posterior_shape, fresh_shape),
        shared_deviation=carried(real.shared_deviation, prior.bias_deviation),
        spread=None,
    )
    rates = replace(rates, life_factor=ratio(np.where(keeps, real.shortening[was], 1), rates.shortening, 1.0))
    if is_poisson or not (real.spread or (lumps > 1).any()):
        return rates
    spread = real.spread or Spread.none(len(real.multiplier))
    own = spread.doubt - real.shared_deviation**2
    drift = float(np.maximum(own - spread.variance_to_mean / real.posterior_shape, 0).max(initial=0))
    had = carried(spread.variance_to_mean, 1.0)
    lumps = np.where(np.isnan(lumps), had, lumps)
    doubt = (lumps / rates.posterior_shape + drift) * spread.doubt.any() + rates.shared_deviation**2
    return replace(rates, spread=Spread(lumps, np.where((was >= 0) & (lumps == had), spread.doubt[was], doubt)))
