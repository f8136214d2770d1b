"""Lumps, and doubt about the rates (demand.md)."""

import math
from collections import Counter

from scipy import stats


def mean_lump(variance_to_mean):
    return (variance_to_mean - 1) / math.log(variance_to_mean) if variance_to_mean > 1 else 1


def lump_size(dice, variance_to_mean):
    """Logarithmic: each further unit is a little less likely than the last."""
    if variance_to_mean <= 1:
        return 1
    more = 1 - 1 / variance_to_mean
    size, chance, mark = 1, more / math.log(variance_to_mean), dice.random()
    while (mark := mark - chance) > 0:
        size, chance = size + 1, chance * more * size / (size + 1)
    return size


def true_rates(figures, dice, count):
    """So many sets of factors on the items' rates, evenly over each one's distribution. None if the rates are known.

    The generator's logs have one date, and so no drift, and it states the prior's weight.
    """
    fleet = figures.fleet
    if not fleet.tables["failures"] or figures.setting("reliability.demand") == "poisson":
        return None
    if all(each.coverage == "none" for each in figures.corrections.values()):
        return None
    counts, columns = Counter(), []
    for row in fleet.tables["failures"]:
        counts[row["item_id"]] += row["quantity"] * (figures.corrections[row["item_id"]].coverage != "none")
    for item in fleet.items:
        shape = (fleet.settings["reliability.prior_weight"] + counts[item]) / figures.lumpiness(item)
        # The mean within each slice, so that the factors' mean is exactly 1.
        below = stats.gamma.cdf(stats.gamma.ppf([at / count for at in range(count + 1)], shape), shape + 1)
        columns.append(dice.sample([max(each, 1e-9) for each in (below[1:] - below[:-1]) * count], count))
    return [dict(zip(fleet.items, factors, strict=True)) for factors in zip(*columns, strict=True)]
