"""For the exchanges: groups of stock points that bear on no others, and the stocks near to each one's."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats, Ints
from engine.kinship import joined
from engine.spares.network import evaluate_network
from engine.spares.problem import PENNY_SHARE, Problem
from engine.spares.search.margins import Margins
from engine.spares.search.question import Aim, Measures, Multipliers, Question

_MOST_POINTS = 240
"""That are opened to change. The groups that are nearest to changing come first."""
_WHOLE_FAMILY = 40
"""Stock points. A larger family is taken block by block, with its shared sub-items as they are."""
_LARGEST_FAMILY = 4_000
"""Stock points. In a larger one a block draws on too many shared sub-items to evaluate, and is a small share of the cost."""
_ANY_SWAP = 12
"""Stock points. In a larger group a spare moves only along a line of supply."""
WAVES, _CELLS_A_WAVE = 10, 25_000
"""The lists grow by a move a wave. These hold the work to about a third of a second."""


@dataclass
class Group:
    """Stock points whose stock bears on no other group's, and the stocks listed for them."""

    points: Ints
    moves: Ints
    marks: Ints
    """Random weights, whose sum tells one stock from another."""
    stocks: list[Ints] = field(default_factory=list)
    effects: list[Floats] = field(default_factory=list)
    """Rows: what each stock adds to the Lagrangian, to the objective and to the room in each constraint."""
    followed: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    def listed(self) -> tuple[Ints, Floats]:
        self.stocks, self.effects = [np.hstack(self.stocks)], [np.hstack(self.effects)]
        return self.stocks[0], self.effects[0]

    def next_wave(self, problem: Problem, gap: float, most: int) -> Ints:
        """New stocks, a move from the best of those within the gap that have not been followed yet."""
        stocks, (reduced, *_) = self.listed()
        order = np.argsort(np.where(np.isin(np.arange(len(reduced)), self.followed), np.inf, reduced), kind="stable")
        order = order[: min(len(order) - len(self.followed), 2 * most // self.moves.shape[1] + 1)]
        order = order[reduced[order] <= reduced.min() + gap]
        self.followed = np.append(self.followed, order)
        near = (stocks[:, order, None] + self.moves[:, None, :]).reshape(len(stocks), -1)
        near = near[:, (near >= problem.floor[self.points, None]).all(axis=0)]
        mark, first = np.unique(self.marks @ near, return_index=True)
        return near[:, np.sort(first[~np.isin(mark, self.marks @ stocks)])]


def groups_to_open(here: Margins, multipliers: Multipliers) -> list[Ints]:
    problem, count = here.question.problem, len(here.stock)
    is_small = (np.bincount(problem.family) <= _WHOLE_FAMILY)[problem.family]
    is_open = (is_small | ~problem.kinship.is_shared[problem.item]) & ((here.state.pipeline > 0) | (here.stock > 0))
    is_open &= (np.bincount(problem.family) <= _LARGEST_FAMILY)[problem.family]
    waits, owes = problem.network.waits_for.nonzero()
    # The points of an item that is owned share one bill.
    owned = np.flatnonzero((problem.by_item(problem.owned) > 0)[problem.item])
    links = np.hstack([[waits, owes], [owned, problem.first_point[problem.item[owned]]]])
    is_fixed = ~is_small & problem.kinship.is_shared[problem.item]
    one, other = links[:, ~is_fixed[links].any(axis=0)]
    group = joined(one, other, count)
    # A group is near to changing if a spare more or fewer adds little to the Lagrangian, for its price.
    nearness = np.where(here.most > 0, here.reduced_cost(multipliers) / np.tile(problem.price + 1e-9, 2), np.inf)
    nearest = np.full(count, np.inf)
    np.minimum.at(nearest, np.tile(group, 2), nearness)
    sizes = np.bincount(group[is_open], minlength=count)
    order = np.argsort(nearest, kind="stable")
    order = order[(sizes[order] > 0) & (sizes[order] <= _MOST_POINTS // 2)]
    return [np.flatnonzero((group == each) & is_open) for each in order[np.cumsum(sizes[order]) <= _MOST_POINTS]]


def _moves(problem: Problem, points: Ints) -> Ints:
    """Points by moves: one more, one fewer, or one here for one there."""
    linked = problem.network.waits_for[points][:, points].toarray() > 0
    item, is_owned = problem.item[points], problem.by_item(problem.owned) > 0
    linked |= linked.T | (len(points) <= _ANY_SWAP) | ((item[:, None] == item) & is_owned[item])
    source, target = np.nonzero(linked & ~np.eye(len(points), dtype=bool))
    single = np.eye(len(points), dtype=np.int64)
    return np.hstack([single, -single, single[:, target] - single[:, source]])


class Lists:
    """Every group's alternatives are evaluated at once, one of each in every column."""

    def __init__(self, here: Margins, multipliers: Multipliers, groups: list[Ints]) -> None:
        question, problem = here.question, here.question.problem
        self._question, self._multipliers, self._found = question, multipliers, here.found
        items = np.isin(np.arange(len(problem.first_point)), problem.item[np.concatenate(groups)])
        self._points = np.flatnonzero(problem.kinship.with_sub_items(items)[problem.item])
        self._part = Question(
            problem.part(self._points), question.exposure.at(self._points), question.targets, question.aim
        )
        self._stock, marks = here.stock[self._points], np.random.default_rng(0).integers(1, 2**40, len(here.stock))
        self.groups = [Group(each, _moves(problem, each), marks[each]) for each in groups]
        self.width = max(_CELLS_A_WAVE // len(self._points), 1)
        self._most_cost = question.objective(here.found) if question.counts_cost else question.budget or 0.0
        self._base = self._rows(Measures(*(each[..., None] for each in here.found)))

    def _rows(self, found: Measures) -> Floats:
        question = self._question
        money = [question.money_left(found)] * (question.budget is not None)
        return np.vstack(
            [question.lagrangian(found, self._multipliers), question.objective(found), question.slack(found), *money]
        )

    def add(self, news: list[Ints]) -> None:
        problem, exposure, found = self._part.problem, self._part.exposure, self._found
        places = [np.searchsorted(self._points, each.points) for each in self.groups]
        stock = np.repeat(self._stock[:, None], max(each.shape[1] for each in news) + 1, axis=1)
        for points, new in zip(places, news, strict=True):
            stock[points, 1 : new.shape[1] + 1] = new
        state = evaluate_network(problem.network, stock)
        values = problem.values(state) if self._part.aim is Aim.BACKORDERS else np.zeros(stock.shape)
        values, unfilled, waiting = (
            each[:, 1:] - each[:, :1] for each in (values, self._part.unfilled(state), exposure.waiting(state))
        )
        for group, points, new in zip(self.groups, places, news, strict=True):
            if not (count := new.shape[1]):
                continue
            items, rows = np.unique(problem.item[points]), np.flatnonzero(np.isin(exposure.point, points))
            bought = (problem.item[points] == items[:, None]) @ (new - self._stock[points, None])
            short, price = -problem.unplaced(self._stock)[items, None], problem.price[problem.first_point[items]]
            waits = np.repeat(found.waiting[:, None], count, axis=1)
            np.add.at(waits, exposure.deployment[rows], waiting[rows, :count])
            measures = Measures(
                found.cost + price @ (np.maximum(short + bought, 0) - np.maximum(short, 0)),
                found.backorders + values[points, :count].sum(axis=0),
                found.unfilled + unfilled[points, :count].sum(axis=0),
                waits,
            )
            # What is owned is held somewhere, whether or not it does good; and no group may cost more than the whole.
            can_do = (short + bought >= np.minimum(short, 0)).all(axis=0)
            can_do &= price @ np.maximum(short + bought, 0) <= self._most_cost * (1 + 2 * PENNY_SHARE)
            group.stocks.append(new[:, can_do])
            group.effects.append((self._rows(measures) - self._base)[:, can_do])
