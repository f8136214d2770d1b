"""The optimiser's purchases, one stretch after another."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.cost.discounting import discounted_years
from engine.spares.floors import ENOUGH, filling
from engine.spares.optimiser import Answer, Optimiser
from engine.spares.owned import place_owned
from engine.spares.policy import down_price, optimiser_for
from engine.spares.problem import Problem
from engine.spares.targets import BudgetTooSmall, UnreachableTarget
from engine.support_plan import SupportPlan
from engine.years.timeline import Timeline

_MOST_THOROUGH = 5
"""Stretches, those that grow most, that get the whole search. The others make no exchanges."""
_LAST_RESORT = 1e3
"""The factor on the price of an item that cannot be had, so that the search looks for another way."""


class Buyer:
    def __init__(
        self, timeline: Timeline, ruled: Sequence[SupportPlan], owned: Floats, is_thrifty: bool = False
    ) -> None:
        """`ruled` is by stretch, and `owned` by item. If it `is_thrifty`, even the least cost keeps to each stretch's share."""
        self._is_thrifty = is_thrifty
        self._timeline, self._ruled, self._owned, self._spares = timeline, ruled, owned, ruled[0].parameters.spares
        self._spent, self._held = np.zeros(len(ruled)), owned
        self._was_held_back = self._ran_out = False
        self._last: Answer | None = None
        self.shown: Optimiser | None = None

    @property
    def ran_out(self) -> bool:
        """The least cost wanted more than was left of the whole budget, perhaps for having spent it early."""
        return self._ran_out and self._spares.policy == "least_cost"

    @cached_property
    def _growth(self) -> Floats:
        """By stretch: what the report's rule would spend."""
        most = np.maximum.accumulate([self._owned, *(plan.units for plan in self._ruled)])
        return np.diff(most, axis=0) @ self._timeline.fleet.items.unit_price

    def choose(self, at: int, carried: Ints, by_the_rule: Floats) -> tuple[Ints, Optimiser]:
        """`carried` is by stock point, and is free. `by_the_rule` is by item: the most that the rule could buy up to."""
        thorough = at == 0 or at in np.argsort(-self._growth, kind="stable")[:_MOST_THOROUGH]
        optimiser = optimiser_for(self._ruled[at], carried, thorough)
        problem, optimiser.like = optimiser.problem, self._last
        try:
            stock = self._unless_idle(at, optimiser, self._within(at, optimiser, self._share_of_use(at, by_the_rule)))
        except UnreachableTarget as error:
            if self._timeline.changes:
                error.add_note(f"in year {int(self._timeline.stretches[at].start) + 1}")
            raise
        self._spent[at], self._last = problem.cost(stock), optimiser.last or self._last
        self._held = sum_by(problem.network.item, stock, len(self._owned))
        if at == self._timeline.shown:
            self.shown = optimiser
        return stock, optimiser

    def _share_of_use(self, at: int, by_the_rule: Floats) -> Floats:
        """By item. If the rule would buy no more than it has for earlier stretches, neither does the optimiser."""
        earlier = np.max([self._owned * 0, *(plan.units for plan in self._ruled[:at])], axis=0)
        return np.minimum(ratio(by_the_rule, self._ruled[at].units, 1.0), 1) * (by_the_rule > earlier)

    def _within(self, at: int, optimiser: Optimiser, by_item: Floats) -> Ints:
        """The best stock that buys nothing whose share is 0, if there is one, with each item then cut to its share."""
        problem, best = optimiser.problem, None
        share, owned = by_item[problem.network.item[problem.first_point]], problem.by_item(problem.owned)
        if (barred := share == 0).any():
            with suppress(BudgetTooSmall):
                best = self._best(at, optimiser.at_prices(np.where(barred[problem.item], _LAST_RESORT, 1)))
        if best is None or (problem.by_item(best) > owned)[barred].any():
            best = self._best(at, optimiser)
        most = np.maximum(owned, (problem.by_item(best) * share).astype(np.int64))
        if not (over := problem.by_item(best) > most).any():
            return best
        extra = np.zeros(len(best), dtype=np.int64)
        extra[problem.first_point] = (most - owned) * over
        return place_owned(replace(problem, owned=problem.owned + extra), np.where(over[problem.item], 0, best))

    def _unless_idle(self, at: int, optimiser: Optimiser, stock: Ints) -> Ints:
        """Without the purchases of items that are in surplus. The last of a budget may buy one, and none would then be used up."""
        problem = optimiser.problem
        owned, is_scrapped = problem.by_item(problem.owned), self._ruled[at].scrap_per_year > 0
        adds = (problem.by_item(stock) > owned) & (owned > 0) & is_scrapped[problem.network.item[problem.first_point]]
        # No Poisson shelf is that well filled within three deviations of its mean, which rules out most items quickly.
        load = problem.network.load
        adds &= problem.by_item(np.minimum(stock, np.ceil(load + 3 * np.sqrt(load)).astype(np.int64))) < owned
        if not adds.any():
            return stock
        least = np.where(adds[problem.item], np.minimum(problem.floor, stock), stock)
        wanted = np.where(adds, ENOUGH[-1], 0.0)[problem.item, None]
        ample = filling(problem.network.afresh(), least, wanted, stock)[:, 0]
        if not (is_idle := adds & (problem.by_item(ample) < owned)).any():
            return stock
        fewer = place_owned(problem, np.where(is_idle[problem.item], ample, stock))
        return fewer if optimiser.targets.kept(optimiser.service(stock), optimiser.service(fewer)) else stock

    def _best(self, at: int, optimiser: Optimiser) -> Ints:
        spares, problem = self._spares, optimiser.problem
        if not self._timeline.changes and spares.yearly_budget is None:
            if spares.policy == "optimised":
                return optimiser.choose(spares.budget)
            return optimiser.choose(spares.budget, down_price(self._ruled[at]))
        most = min(self._left_this_year(at), self._left_in_all(at))
        wanted = self._wanted(at, optimiser, most)
        self._was_held_back = wanted is None or float(problem.cost(wanted)) > most * (1 + 1e-9)
        self._ran_out |= self._was_held_back and self._left_in_all(at) <= most
        if wanted is not None and not self._was_held_back:
            return wanted
        if spares.yearly_budget is None and not optimiser.meets(stock := optimiser.spend_freely(most)):
            optimiser.require_possible(None)
            least = optimiser.choose(None)
            if (needed := float(problem.cost(least))) > most * (1 + 1e-9):
                raise BudgetTooSmall(needed + self._spent[:at].sum())
            return least
        return stock if spares.yearly_budget is None else optimiser.spend_freely(most)

    def _wanted(self, at: int, optimiser: Optimiser, most: float) -> Ints | None:
        """What the policy would hold; None if that is as much as money can buy."""
        spares, problem = self._spares, optimiser.problem
        if spares.policy == "optimised" and spares.budget is not None:
            try:
                return optimiser.choose(min(most, self._share_of_the_budget(at)))
            except BudgetTooSmall:
                return optimiser.choose(None)
        if spares.policy == "optimised" and not optimiser.targets.count:
            return None
        if at and (
            spares.policy == "optimised"
            or not (self._was_held_back or self._grows(at) or self._has_dwindled(at, problem))
        ):
            as_it_is = place_owned(problem, problem.owned)
            if (as_it_is >= problem.floor).all() and optimiser.meets(as_it_is):
                return as_it_is
        if spares.policy == "optimised":
            return optimiser.choose(None)
        start, given = self._timeline.stretches[at].start, self._ruled[at].parameters
        rest = replace(given.study, life_years=given.study.life_years - start)
        plan = replace(self._ruled[at], parameters=replace(given, study=rest))
        optimiser = optimiser.at_prices(1 / self._lasting(at)[problem.network.item])
        wanted = optimiser.choose(None, down_price(plan))
        if self._is_thrifty and problem.cost(wanted) > (share := min(most, self._share_of_the_budget(at))):
            with suppress(BudgetTooSmall):
                return Optimiser(problem, optimiser.exposure, optimiser.targets, optimiser.goal).choose(
                    share, down_price(plan)
                )
        return wanted

    def _grows(self, at: int) -> bool:
        before, now = self._ruled[at - 1], self._ruled[at]
        return bool((now.network_load > now.from_points_of(before, before.network_load) * (1 + 1e-9)).any())

    def _has_dwindled(self, at: int, problem: Problem) -> bool:
        """A surplus has been used up, down to a stock that nobody chose."""
        in_use = self._ruled[at].fleet.in_use
        return bool((sum_by(problem.network.item, problem.owned, len(in_use)) < self._held * in_use).any())

    def _lasting(self, at: int) -> Floats:
        """By item: the share of the rest of the life, discounted, through which this stretch's demand lasts."""
        study, demands = self._ruled[at].parameters.study, [each.removals_per_month for each in self._ruled]
        lasts = sum(
            np.minimum(ratio(demand, demands[at], 1.0), 1) * discounted_years(each.start, each.end, study.discount_rate)
            for each, demand in zip(self._timeline.stretches[at:], demands[at:], strict=True)
        )
        return np.asarray(
            lasts / discounted_years(self._timeline.stretches[at].start, study.life_years, study.discount_rate)
        )

    def _left_in_all(self, at: int) -> float:
        return np.inf if self._spares.budget is None else max(self._spares.budget - self._spent[:at].sum(), 0)

    def _left_this_year(self, at: int) -> float:
        if (budgets := self._spares.yearly_budget) is None:
            return np.inf
        years = np.array([int(each.start) for each in self._timeline.stretches[: at + 1]])
        return float(max(budgets[min(years[at], len(budgets) - 1)] - self._spent[:at] @ (years[:at] == years[at]), 0))

    def _share_of_the_budget(self, at: int) -> float:
        """What is left is shared among the stretches to come as the rule's purchases would be."""
        return self._left_in_all(at) * float(ratio(self._growth[at], self._growth[at:].sum(), 1.0))
