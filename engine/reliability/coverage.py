"""Which removals of each item does a log list? Silence is evidence of reliability only where it would have spoken."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, Ints, ratio, sum_by
from engine.reliability.correction import FALLBACK_PRIOR_WEIGHT, correction
from engine.reliability.design import Coverage, Design
from engine.reliability.history import History

SILENT_ITEM_REMOVALS = 20
"""With the usual doubt about a prediction, under one item in a hundred misses so many by being reliable."""
SILENT_SUB_ITEM_REMOVALS = 3
"""Logs leave sub-items out far more often, so a silence that chance explains one time in twenty is enough."""
_FULL_RECORD_SHARE = 0.5
_NEAR_SHARE = 0.25
"""Readings of a count that differ by less than this share are as good as each other."""


@dataclass(frozen=True)
class LogReading:
    """By item."""

    coverage: Ints
    implied: Floats
    """Coverages by items: the records that a log of that coverage would hold."""
    silent: Bools
    """It is taken as not covered only because it never appears."""
    all_but_silent: Bools
    """It is taken as covered, on so few records that it may not be."""
    two_ways: Bools
    """Its records could be of more, or fewer, of its removals than they are taken for."""
    may_lack_depot: Bools
    """Its records are said to be complete, but are as many as the bases' shops alone would give."""


def read_log(
    design: Design, history: History, listed: Floats, shops_listed: bool | None, depot_listed: bool | None
) -> LogReading:
    """`listed` is 1 or 0 where the user says whether the log covers an item, and otherwise NaN."""
    totals = history.evidence()
    removals, fitted = totals.removals, totals.service.exposure[0]
    predicted = design.has_prediction(totals.service.ran)
    rates = np.nan_to_num(design.predicted) * (predicted * (1 - design.in_place_fraction))[:, None]
    parent, child = (np.concatenate([getattr(era.design, end) for era in history.eras]) for end in ("parent", "child"))
    is_fitted = fitted.sum(axis=1) > 0
    # A parent that has never run says nothing of an item that has.
    is_inside = sum_by(child, (totals.service.ran.sum(axis=1) > 0)[parent] | ~is_fitted[child], len(removals)) > 0
    only_inside = is_inside & ~is_fitted

    # Sub-items come out of the repairs that were really made, which may be many more or fewer than predicted.
    in_systems = (rates * fitted).sum(axis=1)
    measured = (removals > 0) & (in_systems > 0) & ~is_inside
    factor = np.where(measured, correction(removals, in_systems, FALLBACK_PRIOR_WEIGHT), 1.0)
    eras = [(then, then.service(use * factor[:, None])) for then, use in history.fitted_use()]
    inside = np.sum([service.exposure[1:] for _, service in eras], axis=0)
    inside[1] *= depot_listed is not False
    implied = np.cumsum([in_systems * 0, in_systems, *(rates * inside).sum(axis=2)], axis=0)

    completeness = np.where(predicted, ratio(removals, implied[Coverage.ALL]), removals > 0)
    if shops_listed is None:
        by_link = np.concatenate(
            [
                (rates[then.child] * np.add(*then.opened(service))[then.parent]).sum(axis=1) * then.found_quantity
                for then, service in eras
            ]
        )
        # One that is known to be left out says nothing of the others.
        witness = only_inside & (listed != 0)
        in_shops = _siblings_are_listed(parent, child, np.where(predicted[child], by_link, 1), completeness, witness)
        in_shops |= only_inside & ((completeness >= _FULL_RECORD_SHARE) | ~predicted | (listed == 1))
    else:
        in_shops = is_inside & shops_listed
    in_shops &= inside.any(axis=(0, 2))
    coverage = np.where(in_shops, Coverage.ALL, np.where(only_inside, Coverage.NONE, Coverage.SYSTEMS))
    open_to_doubt = predicted & is_inside & (shops_listed is None) & ~history.states_its_exposure
    best = _best_fit(implied, removals, coverage)
    without_depot = (best == Coverage.BASE_SHOPS) & predicted & ~history.states_its_exposure
    guessed = open_to_doubt & (is_fitted | (removals > 0)) & ~(without_depot & bool(depot_listed))
    coverage = np.where(guessed, best, coverage)
    if depot_listed is False:
        coverage = np.minimum(coverage, Coverage.BASE_SHOPS)

    others, of_others = ((each * measured).sum() - each * measured for each in (removals, in_systems))
    fleet_factor = np.minimum(ratio(others, np.maximum(of_others, 0), 1.0), 1.0)
    missed = _under(implied, coverage) * np.where(only_inside, 1, fleet_factor)
    most = np.where(only_inside & (shops_listed is None), SILENT_SUB_ITEM_REMOVALS, SILENT_ITEM_REMOVALS)
    silent = (removals == 0) & (missed >= most) & (listed != 1) & ~history.states_its_exposure
    coverage = np.where(history.states_its_exposure, np.where(is_inside, Coverage.ALL, Coverage.SYSTEMS), coverage)
    coverage = np.where(silent | (listed == 0), Coverage.NONE, coverage)

    faint = (
        (removals > 0)
        & (missed >= SILENT_ITEM_REMOVALS * removals)
        & (coverage > Coverage.NONE)
        & np.isnan(listed)
        & ~history.states_its_exposure
    )
    narrowest = np.where(only_inside, _under(implied, coverage), in_systems)
    two_ways = open_to_doubt & (coverage > Coverage.NONE) & (implied[Coverage.ALL] > narrowest * (1 + _NEAR_SHARE))
    may_lack_depot = without_depot & (coverage == Coverage.ALL) & (depot_listed is None)
    return LogReading(coverage, implied, silent, faint, two_ways & (removals > 0), may_lack_depot)


def _under(implied: Floats, coverage: Ints) -> Floats:
    return implied[coverage, np.arange(len(coverage))]


def _siblings_are_listed(
    parent: Ints, child: Ints, implied_by_link: Floats, completeness: Floats, witness: Bools
) -> Bools:
    """By item: whether the log has a fair share of what one of its parents gives up. Only pure sub-items can show that."""
    count, weight = len(witness), implied_by_link * witness[child]
    found, wanted = (sum_by(parent, each, count) for each in (weight * completeness[child], weight))
    return sum_by(child, (ratio(found, wanted) >= _FULL_RECORD_SHARE)[parent], count) > 0


def _best_fit(implied: Floats, removals: Floats, presumed: Ints) -> Ints:
    """The presumed coverage, unless the count is two standard deviations from it and near to another's."""
    nearest = abs(np.sqrt(implied) - np.sqrt(removals))[Coverage.SYSTEMS :].argmin(axis=0) + Coverage.SYSTEMS
    usual, other = _under(implied, presumed), _under(implied, nearest)
    fits_other = (other > 0) & (abs(removals - other) <= np.maximum(_NEAR_SHARE * other, np.sqrt(other)))
    # Where the depot takes none out, its silence is no reason to think that the log stops at the bases.
    nearest = np.where((nearest == Coverage.BASE_SHOPS) & (other == implied[Coverage.ALL]), Coverage.ALL, nearest)
    return np.where((abs(removals - usual) > 2 * np.sqrt(usual)) & fits_other, nearest, presumed)
