"""How quickly should old records be forgotten? By the half-life that would have forecast best."""

import numpy as np
from scipy import special

from engine.arrays import Floats

HALF_LIVES = (np.inf, 24.0, 12.0, 6.0, 3.0, 1.0)
"""In months, longest first."""
HORIZON_MONTHS = 3
_LATEST_FORECASTS = 6
"""Among the latest forecasts, one that is so many steps old counts half."""
_ITEM_CONFIDENCE = 0.99
MOST_SCORED = 1000
"""The items with most records decide it, and more would only take longer."""


def ages(active: np.ndarray) -> Floats:
    """Rows by steps: the later steps in which the row is active. An item that stands idle forgets nothing."""
    return (np.cumsum(active[:, ::-1], axis=1)[:, ::-1] - active).astype(float)


def running_totals(amounts: Floats, active: np.ndarray, half_lives: Floats) -> Floats:
    """Half-lives by rows by steps: the faded total up to and including each step. The half-lives are in steps."""
    totals, kept = np.empty((amounts.shape[1], len(half_lives), len(amounts))), 0.5 ** (1 / half_lives[:, None])
    total = np.zeros(totals.shape[1:])
    for step, (amount, fades) in enumerate(zip(amounts.T, active.T, strict=True)):
        totals[step] = total = total * np.where(fades, kept, 1) + amount
    return totals.transpose(1, 2, 0)


def ahead(amounts: Floats, horizon: int) -> Floats:
    """For each step but the last: the total of so many after it, or of as many as there are."""
    padded = np.pad(amounts[:, 1:], ((0, 0), (0, horizon - 1)))
    return np.lib.stride_tricks.sliding_window_view(padded, horizon, axis=1).sum(axis=2)


def choose(losses: Floats, horizon: int) -> int:
    """Given half-lives by items by forecasts: the shorter of those that all the forecasts and the latest ones call for."""
    lately = 0.5 ** (np.arange(losses.shape[2])[::-1] / _LATEST_FORECASTS)
    return max(_longest_as_good(losses, horizon), _longest_as_good(losses * lately, horizon))


def _longest_as_good(losses: Floats, horizon: int) -> int:
    """The first half-life whose excess loss over the best one's could be chance.

    It must be so both over time, where forecasts made a step apart overlap and `horizon` of them count as one, and
    over the items. A change in the last few months is too short to show the first way, but shows the second if many share it.
    """
    excess = losses - losses[losses.sum(axis=(1, 2)).argmin()]
    total, count = excess.sum(axis=(1, 2)), np.count_nonzero(excess.any(axis=(0, 2)))
    by_chance = np.sqrt(horizon * (excess.sum(axis=1) ** 2).sum(axis=1))
    if count > 1:
        scatter = np.maximum((excess.sum(axis=2) ** 2).sum(axis=1) - total**2 / count, 0) * count / (count - 1)
        by_chance = np.minimum(by_chance, special.stdtrit(count - 1, _ITEM_CONFIDENCE) * np.sqrt(scatter))
    return int(np.argmax(total <= by_chance))
