"""Time and man-hours for one repair action (RADC-TDR-63-140 appendix I)."""

import math

LEVELS = ("system", "subsystem", "equipment", "group", "unit", "assembly", "subassembly", "stage", "part")

# Tables I-1 and I-2 depend only on how many levels lie between the test and the element replaced.
ISOLATION_HOURS = {
    "self_test": (0.039, 0.056, 0.073, 0.089, 0.106, 0.121, 0.136, 0.150),
    "external": (1.179, 1.417, 1.569, 1.700, 1.821, 1.924, 2.022, 2.100),
}
# Tables I-3 and I-4, by level.
REPLACEMENT_HOURS = {
    "pluggable": (0.048, 0.084, 0.125, 0.176, 0.243, 0.328, 0.442, 0.608, 0.766),
    "soldered": (0.114, 0.150, 0.191, 0.242, 0.309, 0.394, 0.508, 0.970, 2.696),
}
ALIGNMENT_HOURS = (0.003, 0.007, 0.010, 0.015, 0.021, 0.030, 0.045, 0.077, 0.156)
CHECKOUT_HOURS = (0.062, 0.091, 0.108, 0.124, 0.138, 0.149, 0.158, 0.167, 0.175)

MAN_MINUTES_SLOPE = 1.07109
MAN_MINUTES_INTERCEPT = 0.02536
"""As in section III. Appendix I misprints it as 0.02836."""


def checkout_hours(level: str) -> float:
    return CHECKOUT_HOURS[LEVELS.index(level)]


def task_hours(tested: str, replaced: str, test_method: str, mounting: str, repaired: str, alignment: bool) -> float:
    """Find a fault from the `tested` level, replace an element, then align and check the `repaired` one."""
    levels_between = max(LEVELS.index(replaced) - LEVELS.index(tested), 1)
    finding, replacing = (
        ISOLATION_HOURS[test_method][levels_between - 1],
        REPLACEMENT_HOURS[mounting][LEVELS.index(replaced)],
    )
    return finding + replacing + alignment * ALIGNMENT_HOURS[LEVELS.index(repaired)] + checkout_hours(repaired)


def man_hours(hours: float) -> float:
    return 10 ** (MAN_MINUTES_SLOPE * math.log10(60 * hours) + MAN_MINUTES_INTERCEPT) / 60
