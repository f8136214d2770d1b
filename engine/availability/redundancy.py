"""Systems that need only some of their units of an item.

An empty position cannot fail again. With one shelf and Poisson failures that makes a birth-and-death chain, whose
weights are those of the network model's pipeline, counting only the ways in which each backorder falls on a different
position (Sherbrooke, *Optimal Inventory Modeling of Systems*, chapter 6). Here the backorders are placed one by one.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy import special

from engine.arrays import Floats, Ints, ratio
from engine.compiled import compiled
from engine.spares.backorders import backorders
from engine.spares.network import NetworkState

_NORMAL_POINTS, _NORMAL_WEIGHTS = hermegauss(5)
_LONGEST_WALK, _MOST_STEPS = 60, 4000
"""More backorders than the first are thinned, as far as can be, to a sample that falls on fewer systems."""
_NEGLIGIBLE = 1e-13
_ALWAYS_SHORT = 1 - 1e-6
_CELLS_AT_ONCE = 400_000
_WORTH_SORTING = 200


@dataclass(frozen=True)
class Redundancy:
    """One row for each installation that has units to spare."""

    installation: Ints
    point: Ints
    systems: Floats
    positions: Floats
    """In one system."""
    spare: Ints
    """How many of those may be out."""
    share: Floats
    """One position's, of the stock point's demand."""
    hands_on: Floats
    """The hours of work on one position, for each hour that it is fit."""
    whole: Floats
    """The sum of the shares at its stock point, less what cannot arise during that work."""
    crowding: Floats
    """The sum of the squares of the redundant positions' shares there: the chance that two demands fall on one."""
    variance_to_mean: Floats
    lumps: Floats
    """As in `Exposure`."""

    def __getitem__(self, rows: Ints) -> "Redundancy":
        return Redundancy(*(getattr(self, each.name)[rows] for each in fields(self)))

    def at(self, points: Ints) -> tuple["Redundancy", Ints]:
        """The rows at these sorted points, with the points renumbered; and which they are."""
        rows = np.flatnonzero(np.isin(self.point, points))
        return replace(self[rows], point=np.searchsorted(points, self.point[rows])), rows

    @cached_property
    def while_worked_on(self) -> Floats:
        """Minus the log of the availability with unlimited spares."""
        return -np.log(np.maximum(1 - self._stopped_by_work(np.zeros((1, 1), dtype=np.int64))[0], 1e-300))

    def waiting(self, state: NetworkState, more: int = 0) -> Floats:
        """What shortages add to minus the log of the availability, with `more` spares at each of these points."""
        stock = np.maximum(state.stock[self.point] + more, 0)
        row = np.broadcast_to(np.arange(len(stock)).reshape(-1, *[1] * (stock.ndim - 1)), stock.shape).ravel()
        mean, excess, swing = (
            each[self.point].ravel() for each in (state.pipeline, state.pipeline_excess, state.swing)
        )
        first = copy = np.arange(len(row))
        if len(row) > _WORTH_SORTING:
            # Alternatives mostly differ elsewhere. Weights with no common measure tell the cases apart.
            mark = (
                np.pi * row + np.exp(1) * 1e-2 * stock.ravel() + 2**0.5 * 1e-3 * mean + 3**0.5 * 1e-3 * (excess + swing)
            )
            _, first, copy = np.unique(mark, return_index=True, return_inverse=True)
        cases = self[row[first]]
        up, down = cases._over_the_doubt(stock.ravel()[first], mean[first], excess[first], swing[first])
        found = np.log1p(down / np.maximum(up, 1e-300)) - self.while_worked_on[row[first]]
        return np.maximum(found, 0)[copy].reshape(stock.shape)

    def _over_the_doubt(self, stock: Ints, mean: Floats, excess: Floats, swing: Floats) -> Floats:
        """The chances of being up and of being down, over five true rates (Wilson and Hilferty's cube of a normal)."""
        if not swing.any():
            return self._chances(stock, mean, excess)
        doubt, weights = np.minimum(ratio(swing, mean) ** 2, 4), _NORMAL_WEIGHTS / _NORMAL_WEIGHTS.sum()
        factor = np.maximum(1 - doubt / 9 + np.outer(_NORMAL_POINTS, np.sqrt(doubt)) / 3, 0) ** 3
        factor /= weights @ factor
        row = np.tile(np.arange(len(stock)), len(weights))
        found = self[row]._chances(stock[row], (mean * factor).ravel(), ((excess - doubt * mean**2) * factor).ravel())
        return weights @ found.reshape(2, len(weights), -1)

    def _chances(self, stock: Ints, mean: Floats, excess: Floats) -> Floats:
        """Two rows: up, and down."""
        found, size = np.empty((2, len(stock))), np.ceil(np.log2(self.spare + 1) / 2)
        for each in np.unique(size):
            alike = np.flatnonzero(size == each)
            most = int(self.spare[alike].max()) + 1
            for rows in np.array_split(alike, -(-len(alike) * most // _CELLS_AT_ONCE)):
                cases = self[rows]
                holes = cases._holes(
                    stock[rows], mean[rows], np.where(abs(excess[rows]) > 1e-12, excess[rows], 0), most
                )
                stopped = cases._stopped_by_work(np.arange(most + 1)[:, None])
                found[:, rows] = (holes * (1 - stopped)).sum(axis=0), (holes * stopped).sum(axis=0)
        return found

    def _stopped_by_work(self, holes: Ints) -> Floats:
        """Holes by rows: the chance that too many of the other positions are being worked on."""
        left, others = self.spare - holes, (self.positions - holes).astype(np.int64)
        chance = self.hands_on / (1 + self.hands_on)
        return np.where(left < 0, 1.0, special.bdtrc(np.maximum(left, 0), np.maximum(others, 1), chance))

    def _holes(self, stock: Ints, mean: Floats, excess: Floats, most: int) -> Floats:
        """From 0 to `most` or more, by rows: the chance that so many of one system's positions wait for a spare."""
        owed, share = backorders(stock, mean, excess), self.share / (1 + self.hands_on)
        walk = owed.mean + 6 * np.sqrt(np.maximum(owed.mean + owed.excess, 0)) + 6 * ratio(owed.excess, owed.mean)
        own = self.positions * share
        thinning = np.where(abs(self.lumps) > 1e-9, ratio(self.whole, own * self.systems, 1.0), 1)
        thinning = np.maximum(np.minimum(np.maximum(thinning, walk / _LONGEST_WALK), ratio(self.whole, own, 1.0)), 1)
        # These rows start afresh from the first two moments of the backorders, as the pipeline of an empty shelf.
        afresh = (thinning > 1) | (excess < 0) | (owed.beyond > _ALWAYS_SHORT)
        burst = ratio(owed.excess, owed.mean) / thinning + self.lumps * self.systems
        spread = np.where(afresh, np.maximum(burst, -0.99), ratio(excess, mean))
        stock, mean = np.where(afresh, 0, stock), np.where(afresh, owed.mean / thinning, mean)
        weight, total = np.zeros((2, most + 1, len(stock)))
        weight[0], total[0] = np.where(afresh, 1, owed.empty - owed.beyond), np.where(afresh, 1, 1 - owed.beyond)

        # A unit that falls on an empty position is ruled out, unless it is of the same lump as the one that emptied it.
        holes, apart = np.arange(most + 1)[:, None], thinning / self.variance_to_mean
        stay = np.maximum(self.whole - own * thinning, 0) + holes * share * (thinning - apart)
        move = np.maximum(self.positions - holes, 0) * share * thinning
        fall = np.tile(ratio(np.maximum(self.crowding - own * share, 0), self.whole - own) * apart, (most + 1, 1))
        fall = np.where(self.whole - own > 1e-9, fall, 0)
        stay[-1], fall[-1] = stay[-1] + move[-1], ratio(self.crowding, self.whole) * apart
        stay, move = stay + holes * fall, move[:-1]
        return _placed(weight, total, stay, fall, move, np.array([stock, mean, spread]))


@compiled()
def _placed(weight: Floats, total: Floats, stay: Floats, fall: Floats, move: Floats, pipeline: Floats) -> Floats:
    """Add backorders until they are too unlikely to matter. Each misses the system, or takes one more position."""
    for row in range(total.shape[1]):
        stock, mean, spread = pipeline[0, row], pipeline[1, row], pipeline[2, row]
        for placed in range(_MOST_STEPS):
            step = max(mean + spread * (stock + placed), 0.0) / ((1 + spread) * (stock + placed + 1))
            whole = left = 0.0
            for holes in range(len(total) - 1, -1, -1):
                moved = weight[holes - 1, row] * move[holes - 1, row] if holes else 0.0
                stayed = weight[holes, row] * max(stay[holes, row] - placed * fall[holes, row], 0.0)
                weight[holes, row] = (stayed + moved) * step
                total[holes, row] += weight[holes, row]
                whole, left = whole + total[holes, row], left + weight[holes, row]
            scale = 1 / whole
            for holes in range(len(total)):
                weight[holes, row] *= scale
                total[holes, row] *= scale
            if not left * scale > _NEGLIGIBLE:
                break
    return total
