"""Step 4: where one spare is a fair share of the cost, a quite different stock may fit the constraints better.

Any better stock has a Lagrangian within the gap of the least, since the constraints' terms cannot make up more.
So list each group's stocks that lie within the gap, and let an integer programme pick one from every list.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint

from engine.arrays import Floats, Ints
from engine.progress import report
from engine.solver import milp
from engine.spares.problem import summing
from engine.spares.search.lists import WAVES, Group, Lists, groups_to_open
from engine.spares.search.margins import Margins
from engine.spares.search.question import Multipliers

_LONGEST_LIST, _MOST_COLUMNS, _NODES, _TRIES = 400, 500, 300, 4
"""These keep the integer programme quick. It is limited by nodes and not by seconds, so that every run has one answer."""
_LEAST_SAVING = 1e-9


def _undominated(effects: Floats, gap: float) -> Ints:
    """The columns within the gap that no other matches on the objective and on every constraint."""
    kept = np.argsort(effects[0], kind="stable")[:_LONGEST_LIST]
    kept = kept[effects[0, kept] <= effects[0, kept[0]] + gap]
    kept = kept[np.argsort(effects[1, kept], kind="stable")]
    beaten = np.tri(len(kept), k=-1, dtype=bool)
    for row in effects[2:, kept]:
        if row.any():
            beaten &= row[:, None] <= row
    return kept[~beaten.any(axis=1)]


def _pick(here: Margins, groups: list[Group], gap: float) -> Margins | None:
    """A better stock from the lists, if the programme finds one."""
    question, room = here.question, here.constraints[1]
    best = float(question.objective(here.found))
    enough, winner = best * (1 - _LEAST_SAVING), None

    def with_columns(columns: list[tuple[int, int]]) -> Margins:
        stock = here.stock.copy()
        for group, at in columns:
            stock[groups[group].points] = groups[group].stocks[0][:, at]
        return Margins.at(question, stock)

    lists = [each.listed()[1] for each in groups]
    alone = [np.where((each[2:] >= -room[:, None]).all(axis=0), each[1], 0) for each in lists]
    group = int(np.argmin([each.min() for each in alone]))
    trial = with_columns([(group, int(alone[group].argmin()))])
    if question.allows(trial.found) and question.objective(trial.found) < enough:
        enough, winner = float(question.objective(trial.found)) * (1 - _LEAST_SAVING), trial
    if len(groups) == 1:
        return winner

    kept = [_undominated(each, gap) for each in lists]
    owner, place = np.repeat(np.arange(len(kept)), list(map(len, kept))), np.concatenate(kept)
    above = np.concatenate([each[0, at] - each[0].min() for each, at in zip(lists, kept, strict=True)])
    chosen = np.sort(np.argsort(above, kind="stable")[:_MOST_COLUMNS])
    owner, place = owner[chosen], place[chosen]
    _, extra, *rows = np.hstack([each[:, at] for each, at in zip(lists, kept, strict=True)])[:, chosen]
    effect = np.reshape(rows, (len(room), len(extra)))
    scale = np.maximum(np.abs(effect).max(axis=1), np.finfo(float).tiny)
    effect, needed = effect / scale[:, None], np.maximum(-room, -len(groups) * scale) / scale
    rules = [LinearConstraint(summing(owner), ub=1)]
    for _ in range(_TRIES):
        found = milp(
            extra / best * 1e6,
            integrality=np.ones(len(extra)),
            bounds=Bounds(0, 1),
            constraints=[*rules, LinearConstraint(effect, lb=needed)] if len(needed) else rules,
            options={"node_limit": _NODES, "presolve": False},
        )
        if found.x is None or best + extra @ (taken := found.x > 0.5) >= enough:
            break
        trial = with_columns(list(zip(owner[taken], place[taken], strict=True)))
        if question.allows(trial.found) and question.objective(trial.found) < enough:
            return trial
        # A mean over several places does not quite add up, so that set is ruled out and the next allows for the error.
        short = np.maximum(-np.append(question.slack(trial.found), question.money_left(trial.found)), 0)[: len(room)]
        needed = np.where(short > 0, np.maximum(needed, effect @ taken + short / scale / 2), needed)
        rules.append(LinearConstraint(np.where(taken, 1, -1), ub=taken.sum() - 1))
    return winner


def _better_placed(here: Margins, groups: list[Group]) -> Margins | None:
    """Of the listed stocks that are as good for the aim, the one with most in hand."""
    stock, (_, room), targets = here.stock.copy(), here.constraints, here.question.targets.count
    for group in groups:
        stocks, (_, extra, *rows) = group.listed()
        effect = np.reshape(rows, (len(room), len(extra)))
        in_hand = np.where((extra <= 0) & (effect >= -room[:, None]).all(axis=0), effect[:targets].sum(axis=0), 0)
        if in_hand.max() > _LEAST_SAVING:
            stock[group.points], room = stocks[:, in_hand.argmax()], room + effect[:, in_hand.argmax()]
    if np.array_equal(stock, here.stock):
        return None
    question, trial = here.question, Margins.at(here.question, stock)
    return (
        trial
        if question.allows(trial.found) and question.objective(trial.found) <= question.objective(here.found)
        else None
    )


def exchange(here: Margins, multipliers: Multipliers, seen: list[Ints]) -> Margins | None:
    """A better stock than this one, which meets the constraints, or None. The lists start from it and those `seen`."""
    question, groups = here.question, groups_to_open(here, multipliers)
    if not groups or not question.objective(here.found):
        return None
    report("Exchanging spares")
    lists = Lists(here, multipliers, groups)
    lists.add([here.stock[each, None] for each in groups])
    lists.add([np.unique(np.column_stack(seen)[each], axis=1) for each in groups])
    unused = question.unused(here.found, multipliers)

    def gap() -> float:
        return unused - sum(each.listed()[1][0].min() for each in lists.groups)

    for _ in range(WAVES):
        # The way to a stock within the gap can lead through one that is not.
        widths = (max(2 * gap(), question.problem.price[each.points].max()) for each in lists.groups)
        news = [
            each.next_wave(question.problem, width, lists.width)
            for each, width in zip(lists.groups, widths, strict=True)
        ]
        if not any(each.size for each in news):
            break
        lists.add(news)
    return _pick(here, lists.groups, gap() * (1 + 1e-9)) or _better_placed(here, lists.groups)
