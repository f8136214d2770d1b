"""How many units must be owned when no more can be bought, to last the rest of the life.

They must cover all that are scrapped, and those that are away for repair besides. That count is negative binomial.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from engine.arrays import Floats, Ints, ratio, round_up, smallest_that, sum_by
from engine.fleet import Spread
from engine.spares.pipelines import network_loads
from engine.spread import in_effect
from engine.support_plan import SupportPlan
from engine.years.timeline import Timeline

_NEARLY_POISSON = 1e-9


def _at_most(count: Floats | Ints, size: Floats, chance: Floats) -> Floats:
    """The negative binomial's distribution. Importing scipy.stats for it would add most of a second to every run."""
    return np.where(count < 0, 0.0, special.betainc(size, np.maximum(count, 0) + 1, chance))


@dataclass(frozen=True)
class Outlook:
    """Stretches by items: the units gone for good, or away for repair, at the end of each."""

    certain: Floats
    """Scheduled removals that are all scrapped."""
    mean: Floats
    excess: Floats
    """These two are of the rest. The excess is the variance less the mean."""
    scrapped: Floats
    """By item: the mean, by the end of the life."""
    confidence: float

    @property
    def _negative_binomial(self) -> tuple[Floats, Floats]:
        mean = np.maximum(self.mean, np.finfo(float).eps)
        dispersion = np.maximum(self.excess / mean, _NEARLY_POISSON)
        return mean / dispersion, 1 / (1 + dispersion)

    @cached_property
    def to_last(self) -> Floats:
        needed, some = self.certain.copy(), self.mean > 0
        size, chance = (each[some] for each in self._negative_binomial)
        needed[some] += smallest_that(
            lambda count, at: _at_most(count, size[at], chance[at]) >= self.confidence, np.zeros(len(size), np.int64)
        )
        return round_up(needed).max(axis=0).astype(float)

    def chance_of_lasting(self, owned: Floats) -> Floats:
        return np.asarray(_at_most(np.floor(owned - self.certain + 1e-9), *self._negative_binomial).min(axis=0))


def outlook(timeline: Timeline, plans: Sequence[SupportPlan]) -> Outlook | None:
    """`plans` are by stretch."""
    if timeline.last_order is None:
        return None
    count, ends = len(timeline.last_order), []
    scrapped, scheduled = np.zeros((2, count))
    for stretch, plan in zip(timeline.stretches, plans, strict=True):
        years = np.maximum(stretch.end - np.maximum(timeline.last_order, stretch.start), 0)
        condemned = plan.demand.split.condemned
        installed, lost = plan.demand.installations, plan.scrap_per_year * years
        planned = sum_by(installed.item, installed.all_removals_per_month - installed.removals_per_month, count)
        planned_share = ratio(planned, plan.removals_per_month)
        scrapped, scheduled = scrapped + lost, scheduled + lost * planned_share
        away = _in_repair(plan) * (years > 0)
        failed, certain = scrapped - scheduled + away * (1 - planned_share), scheduled * condemned
        spread = in_effect(timeline.spread or Spread.none(count), plan.fleet.sub_items)
        excess = failed * (spread.variance_to_mean - 1) + spread.doubt * failed**2
        ends.append((certain, np.maximum(scrapped + away - certain, 0), excess))
    certain, mean, excess = np.array(ends).transpose(1, 0, 2)
    return Outlook(certain, mean, excess, scrapped, plans[0].parameters.spares.lifetime_confidence)


def _in_repair(plan: SupportPlan) -> Floats:
    """By item: the units on their way back to a shelf, less those that stand for scrapped ones."""
    given = replace(plan.parameters, spares=replace(plan.parameters.spares, purchase_lead_times=False))
    away = sum_by(plan.demand.points.item, network_loads(plan.fleet, plan.demand, given), len(plan.fleet.items))
    return away * (1 - plan.demand.split.condemned)
