"""How quickly should old records be forgotten? By the half-life that would have forecast best."""

import numpy as np

from engine.arrays import Floats

HALF_LIVES = (np.inf, 24.0, 12.0, 6.0, 3.0, 1.0)
"""In months, longest first."""
HORIZON_MONTHS = 3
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
    """For each step that has so many after it: their total."""
    return np.lib.stride_tricks.sliding_window_view(amounts[:, 1:], horizon, axis=1).sum(axis=2)


def longest_as_good(losses: Floats, horizon: int) -> int:
    """Given half-lives by forecasts, the first whose excess loss over the best one's is within a standard error.

    Forecasts made a step apart overlap, so `horizon` of them count as one.
    """
    excess = losses - losses[losses.sum(axis=1).argmin()]
    return int(np.argmax(excess.sum(axis=1) <= np.sqrt(horizon * (excess**2).sum(axis=1))))
