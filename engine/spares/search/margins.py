"""Step 3: marginal analysis (Sherbrooke, chapter 2), from the priced stock to one that just meets the constraints.

Each point may gain or lose a spare. While a constraint is broken, take the changes that mend most for what they cost. Then
take those that help the aim most for the slack that they use. Every set of changes is checked in the whole network model.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from engine.arrays import Floats, Ints, ratio
from engine.compiled import compiled
from engine.progress import report
from engine.spares.backorders import lot_size
from engine.spares.network import NetworkState, evaluate_network, pipelines
from engine.spares.search.question import Aim, Measures, Multipliers, Question
from engine.spares.slopes import Slopes

BUDGET_TO_USE = 0.98
"""Up to this share of a budget, any spare that does some good is bought."""
_NEAR_THE_BEST = 1.5
"""A round takes no change that is more than so many times worse than its best, since a second spare there might be better."""
_NOT_WORTH_A_ROUND = 1e-5
"""Of the stock's cost."""
_MOST_MENDINGS = 400
"""Each raises the price on a broken constraint by half, so this is past any range of prices."""


@compiled()
def _take_in_turn(
    order: Ints, most: Ints, group: Ints, ends: Ints, rows: Ints, effects: Floats, room: Floats, mending: bool
) -> Ints:
    """How often each change is made. None may break a constraint, nor go on once it mends none; and each group makes one.

    The changes' effects are the rows of a sparse matrix. Here 10 is left to spend, on spares at 4, 7 and 2:

    >>> each, spend = np.arange(3), -np.array([4.0, 7, 2])
    >>> _take_in_turn(each, each * 0 + 1, each, np.arange(4), each * 0, spend, np.array([10.0]), False).tolist()
    [1, 0, 1]
    """
    times, used = np.zeros(len(most), dtype=np.int64), np.zeros(len(most), dtype=np.int64)
    for change in order:
        fits, needed = float(most[change] * (1 - used[group[change]])), 0.0 if mending else np.inf
        for at in range(ends[change], ends[change + 1]):
            if effects[at] < 0:
                fits = min(fits, np.floor(room[rows[at]] / -effects[at]))
            elif effects[at] > 0:
                needed = max(needed, np.ceil(-room[rows[at]] / effects[at]))
        if min(fits, needed) >= 1:
            times[change], used[group[change]] = min(fits, needed), 1
            for at in range(ends[change], ends[change + 1]):
                room[rows[at]] += times[change] * effects[at]
    return times


@dataclass(frozen=True)
class Margins:
    """The arrays are by change: one more spare at each point, and then one fewer."""

    question: Question
    state: NetworkState

    @classmethod
    def at(cls, question: Question, stock: Ints) -> "Margins":
        return cls(question, evaluate_network(question.problem.network, stock))

    @property
    def stock(self) -> Ints:
        return self.state.stock

    @cached_property
    def found(self) -> Measures:
        return self.question.measures(self.state)

    @cached_property
    def cost(self) -> Floats:
        problem = self.question.problem
        unplaced = problem.unplaced(self.stock)[problem.item]
        return np.append(problem.price * (unplaced <= 0), -problem.price * (unplaced < 0))

    @cached_property
    def _effects(self) -> sparse.csr_array:
        """Changes by targets, with a last column for the service lost. It is exact at the point, and first-order beyond."""
        question, state, exposure, count = self.question, self.state, self.question.exposure, len(self.stock)
        groups, width = len(question.targets.groups), question.targets.count + 1
        lost = sparse.csr_array((question.down_weight * question.availability(self.found))[None, :])
        no_fill = sparse.csr_array((width - 1 - groups, len(exposure.systems)))
        of_waiting = sparse.vstack([-question.shares_of_slack(self.found), no_fill, lost]).T.tocsr()

        def in_column(at: int, values: Floats) -> sparse.csr_array:
            points = np.flatnonzero(values)
            return sparse.csr_array((values[points], (points, points * 0 + at)), shape=(count, width))

        def by_point(waiting: Floats, backorders: Floats) -> sparse.csr_array:
            places = sparse.csr_array(
                (waiting, (exposure.point, exposure.deployment)), shape=(count, len(exposure.systems))
            )
            weight = question.problem.weight * (question.aim is Aim.BACKORDERS)
            return places @ of_waiting + in_column(width - 1, weight * backorders)

        away, waiting, unfilled = (
            pipelines(question.problem.network, state)[0],
            exposure.waiting(state),
            question.unfilled(state),
        )
        more, fewer = (
            replace(state, stock=each, backorders=away.owed(each))
            for each in (self.stock + 1, np.maximum(self.stock - 1, 0))
        )
        waits = [exposure.waiting(each) - waiting for each in (more, fewer)]
        owed = [each.backorders.mean - state.backorders.mean for each in (more, fewer)]
        slope = np.maximum(ratio(waits[1] - waits[0], (owed[1] - owed[0])[exposure.point]), 0)
        fill = in_column(groups, -exposure.drawn * bool(question.targets.fill_rate))
        beyond = Slopes(question.problem.network, state).knock_on(by_point(slope, np.ones(count)), fill)
        blocks = [
            by_point(wait, gain)
            + in_column(groups, unfilled - question.unfilled(each))
            + beyond.multiply(gain[:, None])
            for each, wait, gain in zip((more, fewer), waits, owed, strict=True)
        ]
        return sparse.vstack(blocks, format="csr")

    @cached_property
    def slack(self) -> sparse.csr_array:
        return self._effects[:, :-1]

    @cached_property
    def service_lost(self) -> Floats:
        return np.asarray(self._effects[:, [-1]].toarray()[:, 0])

    def reduced_cost(self, multipliers: Multipliers) -> Floats:
        """What each adds to the Lagrangian."""
        return self.cost + multipliers.service * self.service_lost - self.slack @ multipliers.targets

    @cached_property
    def most(self) -> Ints:
        """How many spares can be changed at about the rate of the first: none, one, or more in a long pipeline."""
        problem, state = self.question.problem, self.state
        lot = lot_size(self.stock, state.pipeline, state.pipeline_excess)
        unplaced = problem.unplaced(self.stock)[problem.item]
        more = np.where(unplaced > 0, np.minimum(lot, unplaced), lot)
        return np.append(more, np.clip(np.minimum(self.stock - problem.floor, -unplaced), 0, lot))

    @cached_property
    def constraints(self) -> tuple[sparse.csr_array, Floats]:
        """Changes by targets and then any budget; and the room in each."""
        question, room = self.question, self.question.slack(self.found)
        if question.budget is None:
            return self.slack, room
        money = sparse.csr_array(-self.cost[:, None])
        return sparse.hstack([self.slack, money], format="csr"), np.append(room, question.money_left(self.found))

    def take(self, order: Ints, mending: bool) -> Ints:
        """How often each change is made, if they are tried in this order. An item that is owned makes only one."""
        problem, (effects, room) = self.question.problem, self.constraints
        is_owned = (problem.by_item(problem.owned) > 0)[problem.item]
        group = np.tile(np.where(is_owned, problem.first_point[problem.item], np.arange(len(is_owned))), 2)
        ends, rows = effects.indptr.astype(np.int64), effects.indices.astype(np.int64)
        return _take_in_turn(order, self.most, group, ends, rows, effects.data, room.copy(), mending)

    def after(self, times: Ints) -> "Margins":
        more, fewer = times.reshape(2, -1)
        return Margins.at(self.question, self.stock + more - fewer)


def _best_first(price: Floats, open_to_us: np.ndarray) -> Ints:
    """At a price of 1, a change breaks even at the multipliers."""
    changes = np.flatnonzero(open_to_us)
    changes = changes[price[changes] <= _NEAR_THE_BEST * max(price[changes].min(initial=np.inf), 1)]
    return changes[np.argsort(price[changes], kind="stable")]


def _fitting(effects: sparse.csr_array, room: Floats) -> np.ndarray:
    """By change: it breaks no constraint, and makes no broken one worse."""
    breaks = effects.data < -np.maximum(room, 0)[effects.indices]
    return np.diff(np.append(0, np.cumsum(breaks))[effects.indptr]) == 0


def mend(here: Margins, multipliers: Multipliers, rounds: int = _MOST_MENDINGS) -> Margins | None:
    """A stock that meets every constraint; None if no spare more or fewer brings that nearer."""
    question = here.question
    worth = np.append(multipliers.targets, [1.0] * (question.budget is not None))
    for _ in range(rounds):
        if question.allows(here.found):
            return here
        effects, room = here.constraints
        broken, of_use = worth * (room < 0), effects.copy()
        of_use.data = np.clip(of_use.data, 0, np.maximum(-room, 0)[of_use.indices])
        mended = of_use @ broken
        price = ratio(here.reduced_cost(multipliers) + effects @ broken, mended)
        times = here.take(_best_first(price, (mended > 0) & (here.most > 0) & _fitting(effects, room)), True)
        if not times.any():
            return None
        here = here.after(times)
        worth = np.where(room < 0, worth * _NEAR_THE_BEST, worth)
        multipliers = Multipliers(multipliers.service, worth[: question.targets.count])
    return here if question.allows(here.found) else None


def improve(here: Margins, multipliers: Multipliers, rounds: int) -> Margins:
    """From a stock that meets the constraints, to a better one that does."""
    question, barred, limit = here.question, np.zeros(2 * len(here.stock), dtype=bool), len(here.stock)
    in_money = 1.0 if question.aim is Aim.COST else multipliers.service
    for turn in range(rounds):
        if question.is_sated(here.found):
            break
        report("Adjusting single spares", turn, rounds)
        gain = -in_money * (question.counts_cost * here.cost + here.service_lost)
        open_to_us = (gain > 0) & (here.most > 0) & _fitting(*here.constraints) & ~barred
        order = _best_first(1 + ratio(here.reduced_cost(multipliers), gain), open_to_us)
        times = here.take(order, False)
        taken = order[times[order] > 0]
        times[taken[limit:]] = 0
        unspent = not question.counts_cost and here.found.cost < BUDGET_TO_USE * (question.budget or 0)
        if not times.any() or (
            (gain * here.most)[open_to_us].sum() < _NOT_WORTH_A_ROUND * here.found.cost and not unspent
        ):
            break
        trial = mend(here.after(times), multipliers, 2)
        if trial and question.objective(trial.found) < question.objective(here.found):
            here, limit = trial, 2 * limit if limit < len(times) else limit
        elif (limit := min(limit, len(taken)) // 2) == 0:
            barred[taken[0]], limit = True, 1
    return here
