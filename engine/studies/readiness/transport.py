"""Distances between echelons, and how wrong the delays may be (RCA AD-432083 volume III, section 5.5)."""

import math

import numpy as np

TRANSPORT_ERROR = 0.58
"""Distance to within a quarter and speed to within a third."""
ADMIN_ERROR_HOURS_PER_TASK = 3 / 60
PACKING_ERROR_HOURS = 5 / 60


def line_distance(count: int, depth: float, spacing: float) -> float:
    """Mean distance from a shop to `count` points spaced along a line that lies `depth` in front of it."""
    return float(np.hypot(depth, spacing * (np.arange(count) - (count - 1) / 2)).mean())


def area_distance(count: int, area: float) -> float:
    """Mean distance from the centre of a circle to `count` points on rings of 3, 6, 9 and so on, the last at its edge."""
    rings = max((math.sqrt(1 + 8 * count / 3) - 1) / 2, 1)
    return (2 / 3 + 1 / (3 * rings)) * math.sqrt(area / math.pi)


def delay_error_hours(transport_hours: float, admin_tasks: float, packed: bool) -> tuple[float, float, float]:
    """Bounds on the error in one transport, packing and administrative delay."""
    return TRANSPORT_ERROR * transport_hours, PACKING_ERROR_HOURS * packed, ADMIN_ERROR_HOURS_PER_TASK * admin_tasks
