"""The best stock for a budget, for targets, or for the price of down time. The steps are in `search`."""

from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, Ints
from engine.availability.network import Exposure, Service
from engine.spares.curve import Curve, build_curve
from engine.spares.network import evaluate_network
from engine.spares.owned import place_owned
from engine.spares.problem import PENNY_SHARE, Problem
from engine.spares.search.exchange import exchange
from engine.spares.search.margins import Margins, improve, mend
from engine.spares.search.multipliers import Balance, balance
from engine.spares.search.pricing import FEW_POINTS, Pricing
from engine.spares.search.question import Aim, Multipliers, Question
from engine.spares.targets import BudgetTooSmall, Targets, UnreachableFillRate, UnreachableTarget

_PRICING_WORK, _PRICING_ROUNDS = 2_000_000, (5, 30)
_ADJUSTING_WORK, _ADJUSTING_ROUNDS = 400_000, (4, 60)
"""Stock points times rounds, and the limits on the rounds. Effort is counted and not timed, so that every run has one answer."""
_CLOSE_ENOUGH = 1e-3
"""A stock this near to the least Lagrangian, as a share of its cost, is not worth exchanging."""
_OTHER_RATES = (2.0, 1.0, 0.5)
"""Factors on the worth of money, for stocks on both sides of the answer."""
_DEARER = (2.0, 10.0, 1e3, 1e6)
"""Factors on the targets' multipliers, of which one should give more than enough."""
_PART_WAY = 32
"""A shelf with a long pipeline fills next to nothing and then nearly all, so prices skip the stocks between. So many are tried."""
_TOO_MANY_TO_EXCHANGE = 100_000
"""Stock points. The few hundred that an exchange opens are then no share of the cost to speak of."""
_EXCHANGES = 4
"""The second seldom finds anything."""


@dataclass(frozen=True)
class Answer:
    question: Question
    stock: Ints
    multipliers: Multipliers


class Optimiser:
    def __init__(
        self, problem: Problem, exposure: Exposure, targets: Targets, goal: float, thorough: bool = True
    ) -> None:
        """`goal` is the backorders to which the curve runs at least. Unless it is `thorough`, it makes no exchanges."""
        self.problem, self.exposure, self.targets, self.goal, self.thorough = problem, exposure, targets, goal, thorough
        self.pricing = Pricing(problem)
        self.last: Answer | None = None
        self.like: Answer | None = None
        """The answer to a like question, whose multipliers are a good start."""

    def at_prices(self, factor: Floats) -> "Optimiser":
        """`factor` is by stock point."""
        problem = replace(self.problem, price=self.problem.price * factor)
        found = Optimiser(problem, self.exposure, self.targets, self.goal, self.thorough)
        found.like = self.like
        return found

    @cached_property
    def curve(self) -> Curve:
        """It runs on past the last answer."""
        reached = np.inf if self.last is None else float(self.problem.value(self.last.stock))
        goal = max(reached / 4, np.finfo(float).eps)
        return self._curve_to_the_goal if self.goal <= goal else build_curve(self.problem, goal)

    @cached_property
    def _curve_to_the_goal(self) -> Curve:
        return build_curve(self.problem, self.goal)

    def question(self, aim: Aim, budget: float | None = None, down_price: Floats | None = None) -> Question:
        return Question(self.problem, self.exposure, self.targets, aim, budget, down_price)

    def choose(self, budget: float | None, down_price: Floats | None = None) -> Ints:
        """The least cost with the `down_price` (see `Question`), if there is one; or else the most for any budget."""
        self.require_possible(budget)
        # Backorders and stopped systems are only roughly alike where there is redundancy.
        most = Aim.DOWN_TIME if self.problem.redundancy else Aim.BACKORDERS
        aim = Aim.COST_AND_DOWN_TIME if down_price is not None else Aim.COST if budget is None else most
        question = self.question(aim, budget, down_price)
        found = self._solve(question)
        if found is None and budget is not None:
            # So little is to spare that the search must start from the cheapest stock that meets the targets.
            cheapest = self.choose(None)
            self.require_affordable(cheapest, budget)
            found = self._solve(question, cheapest)
        if found is None:
            slack = question.slack(question.measure(self._balance(question).stock))
            raise self._unreachable(int(slack.argmin()))
        self.last = found
        return found.stock

    def spend_freely(self, budget: float) -> Ints:
        """With no regard to the targets, nor to a floor that the budget cannot pay for."""
        problem = self.problem
        if problem.cost(problem.floor) > budget:
            problem = replace(problem, floor=np.minimum(problem.floor, problem.owned))
        return self._without_targets(problem).choose(budget)

    def at_a_price_of(self, stock: Ints) -> Answer:
        """The most that this stock's price would buy."""
        free = self._without_targets(self.problem)
        free.choose(max(float(self.problem.cost(stock)), float(self.problem.cost(self.problem.floor))))
        assert free.last is not None
        return free.last

    def _without_targets(self, problem: Problem) -> "Optimiser":
        none = Targets([], self.targets.members[:0], self.targets.minimum[:0])
        return Optimiser(problem, self.exposure, none, self.goal, self.thorough)

    def _rounds(self, work: int, limits: tuple[int, int]) -> int:
        return int(np.clip(work // max(len(self.problem.price), 1), *limits))

    def _balance(self, question: Question) -> Balance:
        rounds, like = self._rounds(_PRICING_WORK, _PRICING_ROUNDS), self.like
        # With all its rounds a search forgets its start, and a poor one could only cost it time.
        is_like = like and like.question.aim is question.aim and like.question.targets.count == self.targets.count
        start = like.multipliers if like and is_like and rounds < _PRICING_ROUNDS[1] else None
        return balance(question, self.pricing, rounds, start)

    def _solve(self, question: Question, fallback: Ints | None = None) -> Answer | None:
        """None if it finds no stock that meets the constraints. `fallback` is one that does."""
        if not len(self.problem.price):
            return Answer(question, self.problem.floor, Multipliers(1.0, np.zeros(self.targets.count)))
        priced = self._balance(question)
        landed = [each for stock in self._starts(priced) if (each := self._mended(question, stock, priced.multipliers))]
        if not landed and (stock := self._known_to_do(question, priced, fallback)) is not None:
            landed = [Margins.at(question, stock)]
        ends = (self._bettered(each, priced) for each in landed)
        best = min(ends, key=lambda each: float(question.objective(each.found)), default=None)
        return Answer(question, best.stock, priced.multipliers) if best else None

    def _starts(self, priced: Balance) -> list[Ints]:
        """A fill rate has many local bests, so it is also sought from above, and from the curve."""
        starts = [priced.stock]
        if self.targets.fill_rate and priced.allowed is not None:
            starts.append(priced.allowed)
        if self.targets.fill_rate and self.thorough and len(priced.stock) <= FEW_POINTS:
            curve = self._curve_to_the_goal
            step = bisect_left(range(len(curve.rate) - 1), True, key=lambda at: bool(self.meets(curve.stock(at))))
            starts.append(curve.stock(step))
        return list({each.tobytes(): each for each in starts}.values())

    def _bettered(self, here: Margins, priced: Balance) -> Margins:
        question, multipliers = here.question, priced.multipliers
        rounds = self._rounds(_ADJUSTING_WORK, _ADJUSTING_ROUNDS)
        here = improve(here, multipliers, rounds)
        seen: list[Ints] = []
        if not self.thorough or len(here.stock) >= _TOO_MANY_TO_EXCHANGE or question.is_sated(here.found):
            return here
        for _ in range(_EXCHANGES):
            gap = question.gap(here.found, multipliers, priced.lagrangian)
            if len(here.stock) > FEW_POINTS and gap <= _CLOSE_ENOUGH * here.found.cost:
                break
            seen = seen or [*priced.seen, *self._others(question, multipliers, here)]
            if (better := exchange(here, multipliers, seen)) is None:
                break
            here = improve(better, multipliers, rounds)
        return here

    def _mended(self, question: Question, stock: Ints, multipliers: Multipliers) -> Margins | None:
        if question.budget is not None and self.targets.count:
            # The targets first, since the money for them must come from elsewhere.
            met = mend(Margins.at(replace(question, budget=None), stock), multipliers)
            stock = met.stock if met else stock
        return mend(Margins.at(question, stock), multipliers)

    def _known_to_do(self, question: Question, priced: Balance, fallback: Ints | None) -> Ints | None:
        """A stock that meets the constraints, for when no single spare leads to one, as on an empty shelf with a long pipeline."""
        if priced.allowed is not None or fallback is not None:
            return fallback if priced.allowed is None else priced.allowed
        if not self.targets.count:
            return place_owned(self.problem, self.problem.floor)
        for factor in _DEARER if question.budget is None else ():
            dearer = Multipliers(priced.multipliers.service, priced.multipliers.targets * factor)
            if (stock := balance(question, self.pricing, 1, dearer).allowed) is not None:
                return stock
        return None

    def _others(self, question: Question, multipliers: Multipliers, here: Margins) -> list[Ints]:
        """More stocks to start the exchanges from: the least, and those of other prices and other first guesses."""
        if len(here.stock) > FEW_POINTS:
            return []
        states = self.pricing.candidates(question.priced(multipliers, here.state, here.found), np.array(_OTHER_RATES))
        found = [self.problem.floor, *(stock for each in states for stock in each.stock.T)]
        if self.targets.fill_rate:
            floor, ends = self.problem.floor, (here.stock, max(found, key=lambda each: float(self.problem.cost(each))))
            shares = np.linspace(0, 1, _PART_WAY) ** 0.5
            found += [floor + np.rint(share * (end - floor)).astype(np.int64) for end in ends for share in shares]
        return found

    def service(self, stock: Ints) -> Service:
        return self.exposure.service(self.problem.network, evaluate_network(self.problem.network, stock))

    def meets(self, stock: Ints) -> Bools:
        question = self.question(Aim.COST)
        return question.allows(question.measure(stock))

    def _ceilings(self) -> Floats:
        return self.targets.reached(Service(self.exposure.ceiling, np.ones(())))

    def require_possible(self, budget: float | None) -> None:
        for at in np.flatnonzero(self._ceilings() < self.targets.wanted):
            raise self._unreachable(int(at))
        if self.targets.fill_rate == 1 and self.exposure.drawn @ self.problem.network.load > 0:
            raise UnreachableFillRate
        self.require_affordable(self.problem.floor, budget)

    def require_affordable(self, stock: Ints, budget: float | None) -> None:
        if budget is not None and (needed := float(self.problem.cost(stock))) > budget * (1 + PENNY_SHARE):
            raise BudgetTooSmall(needed)

    def _unreachable(self, at: int) -> UnreachableTarget | UnreachableFillRate:
        if at == len(self.targets.groups):
            return UnreachableFillRate()
        members = self.targets.members[[at]].toarray()[0]
        share = members[self.exposure.deployment]
        by_item = np.bincount(self.problem.network.item[self.exposure.point], share * self.exposure.hands_on).astype(
            float
        )
        scheduled = float(members @ self.exposure.scheduled)
        return UnreachableTarget(
            self.targets.groups[at], self.targets.minimum[at], self._ceilings()[at], by_item, scheduled
        )
