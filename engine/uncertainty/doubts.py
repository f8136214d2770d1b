"""What is in doubt, as multipliers of the estimates, and seeded draws of them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.arrays import Floats, ratio

_LEAST_MULTIPLIER = 1e-9
"""A rate of exactly zero would take its stock points out of the network."""


@dataclass(frozen=True)
class Triangles:
    """Triangular distributions whose most likely value is 1."""

    low: Floats
    high: Floats

    @classmethod
    def alike(cls, low: float, high: float, count: int) -> "Triangles":
        return cls(np.full(count, float(low)), np.full(count, float(high)))

    def quantile(self, share: Floats | float) -> Floats:
        below, above, width = 1 - self.low, self.high - 1, self.high - self.low
        rising = self.low + np.sqrt(share * width * below)
        return np.where(share * width <= below, rising, self.high - np.sqrt((1 - share) * width * above))

    @property
    def deviation(self) -> Floats:
        below, above = 1 - self.low, self.high - 1
        return np.sqrt((below**2 + below * above + above**2) / 18)


@dataclass(frozen=True)
class Gammas:
    """Gamma distributions whose mean is 1: each failure rate's posterior over its estimate."""

    shape: Floats

    @classmethod
    def with_variance(cls, variance: Floats) -> "Gammas":
        return cls(1 / np.maximum(variance, _LEAST_MULTIPLIER))

    def quantile(self, share: Floats | float) -> Floats:
        return np.maximum(special.gammaincinv(self.shape, share) / self.shape, _LEAST_MULTIPLIER)

    @property
    def deviation(self) -> Floats:
        return np.sqrt(ratio(np.ones(len(self.shape)), self.shape))


@dataclass(frozen=True)
class Factors:
    """One way that things could turn out. Each is 1 where the estimate is right."""

    failure_rate: Floats
    """By item, as are `price` and `pipeline_time`."""
    price: Floats
    pipeline_time: Floats
    equipment_price: Floats
    labour_rate: Floats
    """By site."""
    every_failure_rate: float = 1.0
    """On top of each item's own. It leaves a sub-item's share of its parent's failures as it is."""
    task_material_price: float = 1.0


@dataclass(frozen=True)
class Doubts:
    failure_rate: Gammas
    price: Triangles
    pipeline_time: Triangles
    equipment_price: Triangles
    labour_rate: Triangles
    fleet_wide_share: float
    """The share of each range's variance that all of its kind have in common, in a Gaussian copula."""
    seed: int
    shared_deviation: Floats | float = 0.0
    """By item: that of the further factor on its failure rate that all the items draw together."""
    task_material_price: Triangles | None = None
    """One, for all the scheduled tasks."""

    def none(self) -> Factors:
        items, equipment, sites = (len(each.low) for each in (self.price, self.equipment_price, self.labour_rate))
        return Factors(np.ones(items), np.ones(items), np.ones(items), np.ones(equipment), np.ones(sites))

    def draw(self, number: int) -> Factors:
        """The seed and the number fix the result. Scenarios share their draws, so their differences are not noise."""
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(number,)))
        market, wages, logistics = rng.standard_normal(3) * np.sqrt(self.fleet_wide_share)

        def within(ranges: Triangles, common: float) -> Floats:
            own = rng.standard_normal(len(ranges.low)) * np.sqrt(1 - self.fleet_wide_share)
            return ranges.quantile(special.ndtr(common + own))

        factors = Factors(
            failure_rate=self.failure_rate.quantile(rng.random(len(self.failure_rate.shape))),
            price=within(self.price, market),
            pipeline_time=within(self.pipeline_time, logistics),
            equipment_price=within(self.equipment_price, market),
            labour_rate=within(self.labour_rate, wages),
        )
        shared = np.exp(self.shared_deviation * rng.standard_normal() - self.shared_deviation**2 / 2)
        material = float(within(self.task_material_price, market)[0]) if self.task_material_price else 1.0
        return replace(factors, failure_rate=factors.failure_rate * shared, task_material_price=material)
