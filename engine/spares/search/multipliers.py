"""Step 2: one multiplier for each constraint, moved until the priced stock just meets them all.

This is Lagrangian relaxation (Wong and others, 2007). Waiting falls about in inverse proportion to its price, so

    multiplier_k ← multiplier_k × (waiting that target k gets / waiting that it allows) ^ gain_k

Each gain is corrected by the secant: if a move took away half of the error, it is doubled.
"""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints, ratio
from engine.progress import report
from engine.spares.problem import Problem
from engine.spares.search.pricing import Pricing
from engine.spares.search.question import Aim, Measures, Multipliers, Question

_SLOWEST, _FASTEST = 0.3, 2.0
"""Limits on that correction, since whole spares make the errors jump. Their product is below 1, so a multiplier settles."""
_LONGEST_MOVE = 2.5
"""In the log. It stops a stock that buys nothing, or never waits, from throwing a multiplier out of all range."""
_SETTLED = 2e-3
"""In the log. A move that small changes next to no spare."""
_BUDGET_GAIN = 5.0
"""Cost rises about a fifth as fast as the price of a backorder."""
_USUAL_WAITING = 0.1
"""A budget's search starts where systems wait for this share of the time."""
_LEAST_ALLOWED = 1e-15
"""A target that allows no waiting at all is sought as if it allowed what rounding hides."""
_KEPT = 8
"""Rounds whose stocks are kept. By then they lie on both sides of the constraints."""
_SAMPLE = 20_000
"""Stock points that are enough for a first guess."""


@dataclass(frozen=True)
class Balance:
    multipliers: Multipliers
    stock: Ints
    """Priced at those. It may just miss a constraint."""
    lagrangian: float
    seen: list[Ints]
    """The stocks of the last few rounds, on both sides of the constraints."""
    allowed: Ints | None
    """The best stock of any round that met them all."""


def backorders_left(problem: Problem, rates: Floats) -> Floats:
    """Roughly, at each rate. A point stops buying when it is short about as often as the rate times its price."""
    stride = len(problem.price) // _SAMPLE + 1
    load, price, excess = (each[::stride] for each in (problem.network.load, problem.price, problem.network.own_excess))
    owed_when_short = 1 + np.sqrt(load) / 2 + ratio(excess, load)
    return np.minimum(load, np.outer(rates, price * owed_when_short)).sum(axis=1) * stride


def _first_guess(question: Question) -> Multipliers:
    problem, systems, targets = question.problem, question.exposure.systems, question.targets
    worth = np.geomspace(1e12, 1e-3, 40) * max(float(problem.price.mean()), 1e-9)
    left = np.log(backorders_left(problem, 1 / worth) + 1e-300)

    def of_a_backorder(waiting: Floats) -> Floats:
        wanted = np.minimum(np.log(waiting * systems.sum() + 1e-300), left[-1] - 1)
        return np.exp(np.interp(wanted, left, np.log(worth)))

    allowed = np.maximum(question.most_slack, _LEAST_ALLOWED)
    each = of_a_backorder(allowed[: len(targets.groups)]) * ((targets.members > 0) @ systems)
    if targets.fill_rate:
        each = np.append(each, problem.price[question.exposure.drawn > 0].sum() / allowed[-1] / 2)
    service = 1.0 if question.counts_cost else float(of_a_backorder(np.array(_USUAL_WAITING)))
    return Multipliers(service, each)


def _errors(question: Question, found: Measures) -> Floats:
    """In the log, how far each multiplier is too low: the service's, and then the targets'."""
    allowed = np.maximum(question.most_slack, _LEAST_ALLOWED)
    spent = 1.0 if question.budget is None else ratio(question.budget, found.cost, np.exp(1))
    spent = np.minimum(spent, 1) if question.is_sated(found) else spent
    return np.log(np.maximum(np.append(spent, (allowed - question.slack(found)) / allowed), 1e-9))


def _next_gain(gain: Floats, error: Floats, last_error: Floats) -> Floats:
    """For a move that took away two thirds of the error, and for one that overshot by as much as it had been short:

    >>> _next_gain(np.ones(2), np.array([0.1, -0.3]), np.array([0.3, 0.3])).round(2).tolist()
    [1.5, 0.5]
    """
    by_secant = gain / np.clip(1 - ratio(error, last_error, 0.0), 1 / _FASTEST, 1 / _SLOWEST)
    return np.minimum(by_secant, ratio(_LONGEST_MOVE, abs(error), np.inf))


def balance(question: Question, pricing: Pricing, rounds: int, start: Multipliers | None = None) -> Balance:
    multipliers, one = start or _first_guess(question), np.ones(1)
    logs = np.log(np.maximum(np.append(*multipliers), 1e-300))
    gain, last_error = np.append(_BUDGET_GAIN, np.ones(len(logs) - 1)), np.zeros(len(logs))
    priced, state, found, seen, costs = None, None, None, [], []
    allowed, least = None, np.inf
    for turn in range(rounds):
        report("Pricing spares", turn, rounds)
        multipliers = Multipliers(float(np.exp(logs[0])), np.exp(logs[1:]))
        weighted = question.priced(multipliers, state, found)
        guess = pricing.first_guess(weighted, one) if priced is None else pricing.next_guess(weighted, priced, turn - 1)
        priced = pricing.sweep(weighted, one, guess)
        state = priced.state.alternative(0)
        found = question.measures(state)
        seen.append(state.stock)
        if question.allows(found) and question.objective(found) < least:
            allowed, least = state.stock, float(question.objective(found))

        error = _errors(question, found)
        gain = _next_gain(gain, error, last_error)
        before, logs, last_error = logs, logs + gain * error, error
        if question.aim is Aim.COST_AND_DOWN_TIME:
            # No budget makes down time dearer than it is.
            logs[0] = min(logs[0], 0)
        # A target that is met with next to no price on it is settled too.
        idle = np.append(
            False, (error[1:] < 0) & (multipliers.targets * question.most_slack < _SETTLED**2 * found.cost)
        )
        logs[idle] = before[idle]
        costs.append(float(found.cost))
        if turn > 1 and (abs(logs - before) < _SETTLED).all() and abs(costs[-1] - costs[-2]) <= _SETTLED * costs[-1]:
            break
    assert found is not None
    return Balance(multipliers, seen[-1], float(question.lagrangian(found, multipliers)), seen[-_KEPT:], allowed)
