"""Comparing figures that should be the same but for rounding."""

import math


def differences(found, expected, within=1e-7):
    """By key, both figures wherever they differ by more than that share. A missing or empty figure is 0."""
    pairs = {key: (found.get(key) or 0, expected.get(key) or 0) for key in (*found, *expected)}
    return {key: pair for key, pair in pairs.items() if not math.isclose(*pair, rel_tol=within, abs_tol=1e-9)}
