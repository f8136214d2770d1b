"""One stock point with a Poisson pipeline (MTR-3057 section 2.2), in forms that hold at any load."""

from functools import lru_cache

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints

MIN_STOCK_PIPELINE_SHARE = 0.01
"""A site holds at least one spare once load / (1 + load) exceeds this (section 2.2.4.1)."""

_TABULATED_STOCK = 256
_TINY = 1e-290
_LIGHT_LOAD, _LIGHT_TERMS = 0.5, 11
"""The first term left out is below a part in 10^12."""
_CACHE_SIZED = 16_384


def log_probability(count: Ints | Floats, load: Floats) -> Floats:
    return special.xlogy(count, load) - load - special.gammaln(count + 1)


def expected_backorders(stock: Ints, load: Floats) -> Floats:
    """Mean of max(pipeline - stock, 0) (EBO)."""
    # Most stock points hold one spare or none, and need no special function.
    owed = load + stock * np.expm1(-load)
    deep = stock > 1
    stock, load = stock[deep], load[deep]
    owed[deep] = (load - stock) * special.pdtrc(stock, load) + load * np.exp(log_probability(stock, load))
    return np.maximum(owed, 0.0)


@lru_cache(maxsize=32)
def _largest_loads(limit: float) -> Floats:
    """The largest load that each stock from zero up can carry within the limit."""
    stock = np.arange(_TABULATED_STOCK)
    low, high = np.zeros(len(stock)), stock + limit
    for _ in range(100):
        middle = (low + high) / 2
        within = expected_backorders(stock, middle) <= limit
        low, high = np.where(within, middle, low), np.where(within, high, middle)
    low[0] = limit
    return low


def smallest_stock(load: Floats, limit: float) -> Ints:
    """The smallest stock whose expected backorders are within the limit."""
    stock = np.searchsorted(_largest_loads(limit), load).astype(np.int64, copy=False)
    large = np.flatnonzero(stock == _TABULATED_STOCK)
    heavy = load[large]
    short = np.full(len(large), _TABULATED_STOCK - 1)
    enough = np.ceil(heavy + 40 * np.sqrt(heavy) + 400).astype(np.int64)
    while (enough - short > 1).any():
        middle = (short + enough) // 2
        within = expected_backorders(middle, heavy) <= limit
        short, enough = np.where(within, short, middle), np.where(within, middle, enough)
    stock[large] = enough
    return stock


def least_stock(load: Floats) -> Ints:
    return (load / (1 + load) > MIN_STOCK_PIPELINE_SHARE).astype(np.int64)


def rule_stock(load: Floats, limit: float) -> Ints:
    """The report's stock level (QS)."""
    return np.maximum(smallest_stock(load, limit), least_stock(load))


def backorder_probability(stock: Ints, load: Floats, expediting_factor: Floats) -> Floats:
    """P(pipeline > stock) when backordered units move `expediting_factor` times faster (PC, equation 3)."""
    found = np.empty(len(load))
    for start in range(0, len(load), _CACHE_SIZED):
        part = slice(start, start + _CACHE_SIZED)
        found[part] = _by_series(stock[part], np.minimum(load[part], _LIGHT_LOAD), expediting_factor[part])
    heavy = np.flatnonzero((stock > 1) | (load > _LIGHT_LOAD))
    found[heavy] = _by_gamma_function(stock[heavy], load[heavy], expediting_factor[heavy])
    return found


def _by_series(stock: Ints, load: Floats, expediting_factor: Floats) -> Floats:
    """For one spare or none, and a light load."""
    shape, speed_load, tail = stock / expediting_factor, load / expediting_factor, np.zeros(len(load))
    for term in range(_LIGHT_TERMS, 0, -1):
        tail += 1
        tail *= speed_load
        tail /= shape + term
    tail *= np.where(stock, load, 1)
    return tail / (1 + stock * load + tail)


def _by_gamma_function(stock: Ints, load: Floats, expediting_factor: Floats) -> Floats:
    """The terms above the stock sum to an incomplete gamma function, so there is no series to overflow."""
    shape, speed_load = stock / expediting_factor, load / expediting_factor
    with np.errstate(divide="ignore", invalid="ignore"):
        log_tail = (
            special.gammaln(shape + 1)
            + speed_load
            - special.xlogy(shape, speed_load)
            + np.log(special.gammainc(shape + 1, speed_load))
        )
        head = special.pdtr(stock, load)
        log_last_share = log_probability(stock, load) - np.log(head)
        # Far below the mean the head underflows, and its terms fall geometrically by stock / load.
        starved = np.flatnonzero(head < _TINY)
        log_last_share[starved] = np.log1p(-stock[starved] / load[starved])
        return np.where(speed_load > 0, special.expit(log_tail + log_last_share), 0.0)
