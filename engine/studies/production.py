"""Achieved MTBF against unit production cost (RADC-TR-78-280 section 3)."""

import numpy as np

from engine.arrays import Bools, Floats


def growth_factor(test_hours: Floats, slope: Floats, start: float, start_hours: float) -> Floats:
    """R_g: a Duane line that leaves `start` after `start_hours` of test-analyse-fix, and stops at 1."""
    return np.minimum(start * np.maximum(test_hours / start_hours, 1) ** slope, 1.0)


def screening_factor(effectiveness: Floats, cycles: Floats) -> Floats:
    """R_m: the share of manufacturing defects that environmental testing takes out."""
    return 1 - (1 - effectiveness) ** cycles


def achieved_mtbf(predicted_hours: Floats, growth: Floats, screening: Floats, support: float) -> Floats:
    return predicted_hours * growth * screening * support


def unit_cost(
    material: Floats, material_burden: Floats, labour: Floats, labour_burden: float, administration: float, fee: float
) -> Floats:
    """UPC."""
    return (material * (1 + material_burden) + labour * (1 + labour_burden)) * (1 + administration) * (1 + fee)


def efficient(cost: Floats, mtbf_hours: Floats) -> Bools:
    """Options that nothing as cheap beats. Of equal ones, the first."""
    order = np.lexsort((-mtbf_hours, cost))
    best = np.zeros(len(cost), dtype=bool)
    best[order] = mtbf_hours[order] > np.append(0, np.maximum.accumulate(mtbf_hours[order])[:-1])
    return best


def undominated(price: Floats, one_off: Floats, mtbf_hours: Floats) -> Bools:
    """Options that none beats on all three. Only these can be the cheapest over a life, however many are bought."""
    best = np.zeros(len(price), dtype=bool)
    for level in np.unique(one_off):
        rivals = np.append(np.flatnonzero(best), np.flatnonzero(one_off == level))
        best[rivals] |= efficient(price[rivals], mtbf_hours[rivals])
    return best
