"""Convolution of log-concave sequences held as logarithms, whose terms span far more than a float's range."""

import numpy as np

from engine.arrays import Floats

_SMALLEST_TERM = -340.0
_TRUSTED = 1e-130


def convolve(first: Floats, second: Floats, attached: Floats | None = None) -> tuple[Floats, Floats]:
    """The log of the convolution; and at each of its places, the mean of a value attached to the first's terms.

    Tilting both by one slope moves the peak of the result anywhere, so a few plain convolutions cover all of it.
    """
    size = len(first) + len(second) - 1
    slopes = np.append(np.sort(np.append(np.diff(first), np.diff(second)))[::-1], 0.0)
    total, mean, open_from = np.full(size, np.nan), np.zeros(size), 0
    while open_from < size:
        slope = slopes[min(open_from, max(size - 2, 0))]
        tilted = [each - slope * np.arange(len(each)) for each in (first, second)]
        a, b = (np.exp(np.maximum(each - each.max(), _SMALLEST_TERM)) for each in tilted)
        plain = np.convolve(a, b)
        fresh = np.flatnonzero(((plain > _TRUSTED) | (np.arange(size) == open_from)) & np.isnan(total))
        total[fresh] = np.log(plain[fresh]) + tilted[0].max() + tilted[1].max() + slope * fresh
        if attached is not None:
            mean[fresh] = np.convolve(a * attached, b)[fresh] / plain[fresh]
        open_from = int(np.append(np.isnan(total), True).argmax())
    return total, mean


def power(series: Floats, times: int) -> Floats:
    """The series convolved with itself, by squaring."""
    result = np.zeros(1)
    while times:
        if times % 2:
            result = convolve(result, series)[0]
        if times := times // 2:
            series = convolve(series, series)[0]
    return result
