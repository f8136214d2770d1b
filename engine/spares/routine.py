"""The report's sparing routine (EBOS) over all stock points."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.spares import poisson
from engine.spares.backorders import backorders
from engine.spares.pipelines import expediting_factors
from engine.support_plan import SupportPlan


@dataclass(frozen=True)
class Shortages:
    """By stock point, each taken alone."""

    expected_backorders: Floats
    backorder_probability: Floats


def shortages(plan: SupportPlan) -> Shortages:
    """Expediting lowers the probability of a backorder but not the expected number (MTR-3057 section 2.2.4.2)."""
    load, stock, parameters = plan.load, plan.stock, plan.parameters
    expediting = parameters.spares.expediting
    factor = expediting_factors(plan.fleet, plan.demand, parameters.maintenance) if expediting else np.ones(len(load))
    owed, chance = poisson.expected_backorders(stock, load), poisson.backorder_probability(stock, load, factor)
    if plan.evenness or plan.batch is not None:
        # The report has neither scheduled removals nor batches.
        lack = plan.evenness.lack(load) if plan.evenness else load * 0
        batched = plan.order_quantity > 1
        found, other = backorders(stock, load, -lack, plan.batch), (lack > 0) | batched
        owed[other] = found.mean[other]
        chance[other] = np.where(batched, found.beyond, np.minimum(found.beyond, chance))[other]
    return Shortages(owed, chance)
