"""What can be said of a stock: no other does as well for less than so much."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from engine.spares.network import NetworkState, evaluate_network
from engine.spares.optimiser import Answer, Optimiser
from engine.spares.owned import NEGLIGIBLE_BACKORDERS
from engine.spares.problem import Problem
from engine.spares.search.bound import most_saving
from engine.spares.search.pricing import FEW_POINTS

_AS_GOOD_AS_PROVED = 1e-3
_TIGHT_ENOUGH = 0.03
"""Shares of the cost. A bound that is within the first is left as it is, and within the second, no more is assumed to better it."""
_TOO_FEW_FOR_SLOPES = 60
"""Stock points. With so few, one spare changes too much for a slope to hold, and brute force has beaten a bound that rested on it."""
_TOO_MANY_FOR_TWO = 300_000
"""With so many, each bound takes over ten seconds."""


class Assumes(StrEnum):
    NOTHING = "nothing"
    SAMPLED_WAITS = "sampled_waits"
    SAME_SLOPES = "same_slopes"


class Bound(NamedTuple):
    investment: float
    """No cheaper stock does as well."""
    backorders: float
    """No stock of its price has fewer."""
    assumes: Assumes


def _least_saving(weighted: Problem, state: NetworkState) -> tuple[float, Assumes]:
    saving, has_sub_items = most_saving(weighted, state), bool(weighted.network.sub_item_shares.nnz)
    is_loose = _TOO_FEW_FOR_SLOPES < len(state.stock) < _TOO_MANY_FOR_TWO and saving > _TIGHT_ENOUGH * weighted.cost(
        state.stock
    )
    if has_sub_items and is_loose and (less := most_saving(weighted, state, near=True)) < saving:
        return less, Assumes.SAME_SLOPES
    if weighted.redundancy or weighted.network.evenness:
        return saving, Assumes.SAME_SLOPES
    return saving, Assumes.SAMPLED_WAITS if has_sub_items else Assumes.NOTHING


def _for_the_question(answer: Answer, state: NetworkState) -> float:
    """The least cost of meeting its targets, with no more of the service that it prices lost."""
    question, multipliers = answer.question, answer.multipliers
    found = question.measures(state)
    saving, _ = _least_saving(question.priced(multipliers, state, found), state)
    return float(found.cost - saving - multipliers.targets @ question.slack(found))


def bound(optimiser: Optimiser, state: NetworkState, thorough: bool = True) -> Bound:
    """Unless it is `thorough`, a large fleet's sub-items are taken as free."""
    problem, curve, answer, stock = optimiser.problem, optimiser.curve, optimiser.last, state.stock
    cost, value = float(problem.cost(stock)), float(problem.values(state).sum())
    found = Bound(min(curve.least_investment(value), cost), min(curve.least_value(cost), value), Assumes.NOTHING)
    is_settled = found.investment >= cost * (1 - _AS_GOOD_AS_PROVED) or value < NEGLIGIBLE_BACKORDERS
    if is_settled or not (thorough or len(stock) <= FEW_POINTS):
        return found
    is_answer = answer is not None and np.array_equal(answer.stock, stock)
    asks_more = problem.redundancy or optimiser.targets.go_beyond_the_fleets
    if answer and is_answer and (asks_more or answer.question.down_price is not None):
        least = _for_the_question(answer, state)
        return found._replace(investment=least, assumes=Assumes.SAME_SLOPES) if least > found.investment else found
    # The best rate for a bound is the curve's, where it has as few backorders.
    step = curve.first_within(value)
    rate = float(curve.rate[min(max(step, 1), len(curve.rate) - 1)])
    near = state if is_answer else evaluate_network(problem.network, curve.stock(step))
    saving, assumes = _least_saving(problem.scaled(1 / rate), near)
    lowest = float(problem.values(near).sum() + rate * (problem.cost(near.stock) - saving))
    known = min(cost, curve.investment[step]) if curve.value[step] <= value else cost
    if (least := min((lowest - value) / rate, known)) <= found.investment:
        return found
    return Bound(least, max(found.backorders, min(lowest - rate * cost, value)), assumes)
