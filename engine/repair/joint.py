"""Choose the repair level of every `auto` item at once, for the least cost that is still to pay."""

import time
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Ints
from engine.parameters import Parameters
from engine.repair.alternatives import LEVELS, Alternatives
from engine.repair.exchange import Exchange
from engine.repair.options import Options, SparesCost, price_options
from engine.repair.programme import solve_programme
from engine.years.timeline import Timeline

_MOST_PASSES = 6
_EXCHANGE_SECONDS = 10


@dataclass(frozen=True)
class LevelChoice:
    level: Ints
    item_by_item: Ints
    extra_cost: Floats
    """Items by levels: what moving that item there would add. NaN where it may not go."""
    gap: float
    """How far above the solver's lower bound the cost may be, as a share of it. NaN if the solver gave none."""
    timed_out: bool


class _Menu:
    """The options around some levels."""

    def __init__(
        self,
        timeline: Timeline,
        parameters: Parameters,
        alternatives: Alternatives,
        current: Ints,
        spares: SparesCost | None,
    ) -> None:
        self.family, self.current = alternatives.family, current
        self.levels, self.valid = alternatives.around(current)
        self.options = price_options(timeline, parameters, self.family, self.levels, self.valid, spares)

    def levels_of(self, chosen: Ints) -> Ints:
        return self.levels[np.arange(len(self.family)), self.options.alternative[chosen][self.family]]

    def options_of(self, levels: Ints) -> Ints:
        differences = np.zeros(self.valid.shape)
        np.add.at(differences, self.family, self.levels != levels[:, None])
        return self.options.cheapest(differences[self.valid])

    def extra_costs(self, chosen: Ints) -> Floats:
        extra = np.full(self.valid.shape, np.inf)
        extra[self.valid] = Exchange(self.options, chosen).extra_costs()
        least = np.column_stack(
            [np.where(self.levels == level, extra[self.family], np.inf).min(axis=1) for level in LEVELS]
        )
        return np.where(np.isfinite(least), least, np.nan)


def _each_alone(options: Options) -> Ints:
    """The usual analysis: each pays for its own hours of people and equipment, at list prices, as if they came by the hour."""
    unit_cost = (options.fleet.equipment.unit_price * options.owning_factor)[options.equipment]
    unit_cost = unit_cost - options.owned_price * (options.owned_units > 0)
    students = options.students(np.maximum(options.fewest_technicians, options.shop_load.sum(axis=1) > 0))
    shared = unit_cost @ options.equipment_load + options.retraining_cost @ options.shop_load
    return options.cheapest(options.own_cost + shared + options.week_cost * students @ options.weeks)


def choose_levels(
    timeline: Timeline, parameters: Parameters, spares: SparesCost | None, start: Ints | None = None
) -> LevelChoice:
    alternatives, limits = Alternatives([each.fleet for each in timeline.stretches]), parameters.repair
    menu = _Menu(timeline, parameters, alternatives, alternatives.nearest if start is None else start, spares)
    chosen = _each_alone(menu.options)
    alone, deadline, bound = menu.levels_of(chosen), time.monotonic() + limits.time_limit_seconds, np.nan
    if start is not None:
        chosen = min(chosen, menu.options_of(start), key=menu.options.cost)
    for _ in range(_MOST_PASSES):
        options, before = menu.options, chosen
        found, proven = solve_programme(options, chosen, deadline - time.monotonic(), limits.gap)
        bound = bound if found is None else proven
        starts = [chosen] if found is None else [chosen, found]
        chosen = min(
            (Exchange(options, each).improve(time.monotonic() + _EXCHANGE_SECONDS) for each in starts), key=options.cost
        )
        level = menu.levels_of(chosen)
        if alternatives.has_large_family and not np.array_equal(level, menu.current):
            menu = _Menu(timeline, parameters, alternatives, level, spares)
        settled = menu.options is options and _same_training(options, before, chosen)
        chosen = menu.options_of(level)
        if settled or found is None:
            break
    cost = menu.options.cost(chosen)
    gap = np.maximum(cost - bound, 0) / cost if cost else 0.0
    return LevelChoice(menu.levels_of(chosen), alone, menu.extra_costs(chosen), float(gap), time.monotonic() > deadline)


def _same_training(options: Options, before: Ints, after: Ints) -> bool:
    """The programme's linear training cost is exact unless both the technicians and the weeks have moved."""
    (_, load, weeks), (_, new_load, new_weeks) = options.totals(before), options.totals(after)
    students = options.students(options.technicians(new_load) - options.technicians(load))
    return bool(
        abs(options.week_cost * students @ (new_weeks - weeks)) <= options.parameters.repair.gap * options.cost(after)
    )
