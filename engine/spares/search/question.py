"""What is asked of the optimiser: one aim, and any number of constraints.

make least   cost (or not) + service lost
such that    slack_k ≥ 0 for each target k,  cost ≤ budget

slack_k = log(availability of group k / its minimum), or for the fill rate, what it is above its target
"""

from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from engine.arrays import Bools, Floats, Ints, ratio
from engine.availability.network import Exposure
from engine.spares.network import NetworkState, column, evaluate_network, share_that_waits
from engine.spares.owned import NEGLIGIBLE_BACKORDERS
from engine.spares.problem import PENNY_SHARE, Problem
from engine.spares.targets import Targets

_TINY = 1e-300
_ROUNDING = 1e-15
"""A target is met by this much, so that it is met however the availability is summed."""


class Aim(Enum):
    COST = auto()
    BACKORDERS = auto()
    DOWN_TIME = auto()
    COST_AND_DOWN_TIME = auto()


class Measures(NamedTuple):
    """Of one stock, or by alternative. Each is a sum over the stock points."""

    cost: Floats
    backorders: Floats
    unfilled: Floats
    waiting: Floats
    """By deployment: minus the log of its availability over its ceiling."""


class Multipliers(NamedTuple):
    """In money. They make the Lagrangian: cost + service × service lost - Σ targets_k × slack_k."""

    service: float
    """It stands for the budget's: the tighter that is, the less is spent to save a unit of service."""
    targets: Floats


@dataclass(frozen=True)
class Question:
    problem: Problem
    exposure: Exposure
    targets: Targets
    aim: Aim
    budget: float | None = None
    down_price: Floats | None = None
    """By deployment: of all its systems being down for good. With none, each system counts as 1."""

    def measure(self, stock: Ints) -> Measures:
        return self.measures(evaluate_network(self.problem.network, stock))

    def measures(self, state: NetworkState) -> Measures:
        cost = self.problem.cost(state.stock)
        backorders = self.problem.values(state).sum(axis=0) if self.aim is Aim.BACKORDERS else cost * 0
        return Measures(cost, backorders, self.unfilled(state).sum(axis=0), self.exposure.total_waiting(state))

    def unfilled(self, state: NetworkState) -> Floats:
        """By point: its part of the removals that find no spare, if there is a target for those."""
        if not self.targets.fill_rate:
            return np.zeros(state.stock.shape)
        return column(self.exposure.drawn, state.stock) * share_that_waits(self.problem.network, state)

    def availability(self, found: Measures) -> Floats:
        return np.exp(-found.waiting) * column(self.exposure.ceiling, found.waiting)

    @cached_property
    def down_weight(self) -> Floats:
        """By deployment: what its down time counts for in the aim."""
        stated = self.exposure.systems if self.down_price is None else self.down_price
        return stated * (self.aim in (Aim.DOWN_TIME, Aim.COST_AND_DOWN_TIME))

    @property
    def counts_cost(self) -> bool:
        return self.aim in (Aim.COST, Aim.COST_AND_DOWN_TIME)

    def service_lost(self, found: Measures) -> Floats:
        return found.backorders + self.down_weight @ (1 - self.availability(found))

    def is_sated(self, found: Measures) -> bool:
        """The money is there to be spent, but no waiting to speak of is left."""
        return not self.counts_cost and bool(self.exposure.systems @ found.waiting < NEGLIGIBLE_BACKORDERS)

    def objective(self, found: Measures) -> Floats:
        return self.counts_cost * found.cost + self.service_lost(found)

    def slack(self, found: Measures) -> Floats:
        """By target."""
        reached = np.maximum(self.targets.members @ self.availability(found), _TINY)
        groups = np.log(reached / column(self.targets.minimum, reached))
        fill = [[1 - self.targets.fill_rate - found.unfilled]] if self.targets.fill_rate else []
        return np.concatenate([groups, *fill]) - _ROUNDING

    def money_left(self, found: Measures) -> Floats:
        return (np.inf if self.budget is None else self.budget * (1 + PENNY_SHARE)) - found.cost

    def allows(self, found: Measures) -> Bools:
        return np.asarray((self.slack(found) >= 0).all(axis=0) & (self.money_left(found) >= 0))

    @cached_property
    def most_slack(self) -> Floats:
        """By target: with unlimited spares."""
        none = np.zeros(())
        return self.slack(Measures(none, none, none, np.zeros(len(self.exposure.systems)))) + _ROUNDING

    def lagrangian(self, found: Measures, multipliers: Multipliers) -> Floats:
        return found.cost + multipliers.service * self.service_lost(found) - multipliers.targets @ self.slack(found)

    def unused(self, found: Measures, multipliers: Multipliers) -> float:
        """In money: the worth of the slack, and of the budget, that a stock leaves."""
        money = 0.0 if self.budget is None else self.money_left(found) * (1 - self.counts_cost * multipliers.service)
        return float(multipliers.targets @ self.slack(found) + money)

    def gap(self, found: Measures, multipliers: Multipliers, least_lagrangian: float) -> float:
        """In money: the most by which any stock that meets the constraints could better this one."""
        return float(self.lagrangian(found, multipliers)) - least_lagrangian + self.unused(found, multipliers)

    def shares_of_slack(self, found: Measures) -> sparse.csr_array:
        """Groups by deployments: the slack that a unit of waiting takes, near this stock."""
        shares = self.targets.members.multiply(np.maximum(self.availability(found), _TINY)[None, :]).tocsr()
        return shares.multiply(ratio(1, shares.sum(axis=1))[:, None]).tocsr()

    def prices(self, multipliers: Multipliers, found: Measures | None) -> tuple[Floats, float]:
        """In money, near a stock: of each deployment's waiting, and of the share of the removals that find no spare.

        Within a target's group every system's wait has one price (Sherbrooke, chapter 2). Its true slope would give up
        a place that is seldom up anyway, and buy the average from the others.
        """
        up = self.exposure.ceiling
        if self.aim is Aim.COST_AND_DOWN_TIME and found is not None:
            # A system that is already down loses nothing by another backorder.
            up = self.availability(found)
        worth = self.targets.members.T @ multipliers.targets[: len(self.targets.groups)]
        fill = float(multipliers.targets[-1]) if self.targets.fill_rate else 0.0
        return worth + multipliers.service * self.down_weight * up, fill

    def priced(self, multipliers: Multipliers, state: NetworkState | None, found: Measures | None) -> Problem:
        """The Lagrangian near a stock, as a price in money on each point's backorders and empty shelf."""
        worth, fill = self.prices(multipliers, found)
        priced = self.problem.by_deployment(self.exposure, worth, state)
        if self.aim is Aim.BACKORDERS:
            priced = replace(priced, weight=priced.weight + multipliers.service * self.problem.weight)
        return replace(priced, fill_weight=self.exposure.drawn * fill) if fill else priced
