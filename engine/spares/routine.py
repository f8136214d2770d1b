"""The report's sparing routine (EBOS) over all stock points."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.demand import Demand
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.spares import poisson
from engine.spares.pipelines import expediting_factors


@dataclass(frozen=True)
class Shortages:
    """By stock point, each taken alone."""

    expected_backorders: Floats
    backorder_probability: Floats


def shortages(fleet: Fleet, demand: Demand, parameters: Parameters, load: Floats, stock: Ints) -> Shortages:
    """Expediting lowers the probability of a backorder but not the expected number (MTR-3057 section 2.2.4.2)."""
    expediting = parameters.spares.expediting
    factor = expediting_factors(fleet, demand, parameters.maintenance) if expediting else np.ones(len(load))
    return Shortages(poisson.expected_backorders(stock, load), poisson.backorder_probability(stock, load, factor))
