"""Choose the repair level of every `auto` item at once, for the least cost that is still to pay."""

import time
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.fleet import Fleet, RepairLevel
from engine.parameters import Parameters
from engine.progress import report
from engine.repair.alternatives import LEVELS, Alternatives
from engine.repair.exchange import Exchange
from engine.repair.options import Options, OutOfTime, SparesCost, price_options
from engine.repair.programme import solve_programme
from engine.support_plan import PipelineTooLarge
from engine.years.timeline import Timeline

MOST_STRETCHES = 6
"""On which the levels are weighed."""
_MOST_WORK = 4_000_000
"""Stock points times plans, for pricing levels that nobody asked about. It takes about five seconds."""
_MOST_PASSES = 6
_MANY_OPTIONS = 1_500
"""With more, the programme is offered only the likeliest."""
_FOR_THE_PROGRAMME = 0.7
"""Its share of the time that is left. The exchanges get the rest."""


@dataclass(frozen=True)
class LevelChoice:
    level: Ints
    item_by_item: Ints
    extra_cost: Floats
    """Items by levels: what moving that item there would add. NaN where it may not go."""
    gap: float
    """How far above the solver's lower bound the cost may be, as a share of it. NaN if the solver gave none."""
    timed_out: bool
    is_rough: bool
    """A family was split, so the costs of its parts do not quite add up."""


class _Menu:
    """The options around some levels."""

    def __init__(
        self,
        timeline: Timeline,
        parameters: Parameters,
        alternatives: Alternatives,
        current: Ints,
        spares: SparesCost | None,
        deadline: float,
    ) -> None:
        self.family, self.current = alternatives.family, current
        self.levels, self.valid = alternatives.around(current)
        self.options = price_options(timeline, parameters, alternatives, self.levels, self.valid, spares, deadline)

    def levels_of(self, chosen: Ints) -> Ints:
        return self.levels[np.arange(len(self.family)), self.options.alternative[chosen][self.family]]

    def options_of(self, levels: Ints) -> Ints:
        differences = np.zeros(self.valid.shape)
        np.add.at(differences, self.family, self.levels != levels[:, None])
        return self.options.cheapest(differences[self.valid])

    def likeliest(self, chosen: Ints) -> Ints:
        """Those options; and for each item and level, the one that puts it there for the least pro rata cost."""
        options = self.options
        if len(options.family) <= _MANY_OPTIONS:
            return np.arange(len(options.family))
        cost, option = np.full(self.valid.shape, np.inf), np.cumsum(self.valid).reshape(self.valid.shape) - 1
        cost[self.valid] = _pro_rata(options)
        # An item that needs no equipment gains next to nothing by what the others do.
        items = np.unique(options.fleet.equipment.use_item)
        costs = np.array([np.where(self.levels[items] == level, cost[self.family[items]], np.inf) for level in LEVELS])
        best = option[self.family[items], costs.argmin(axis=2)][np.isfinite(costs.min(axis=2))]
        return np.unique(np.concatenate([chosen, options.cheapest(cost[self.valid]), best]))

    def extra_costs(self, chosen: Ints) -> Floats:
        extra = np.full(self.valid.shape, np.inf)
        extra[self.valid] = Exchange(self.options, chosen).extra_costs()
        least = np.column_stack(
            [np.where(self.levels == level, extra[self.family], np.inf).min(axis=1) for level in LEVELS]
        )
        return np.where(np.isfinite(least), least, np.nan)


def _pro_rata(options: Options) -> Floats:
    """The usual analysis: each pays for its own hours of people and equipment, at list prices, as if they came by the hour."""
    unit_cost = (options.fleet.equipment.unit_price * options.owning_factor)[options.equipment]
    unit_cost = unit_cost - options.owned_price * (options.owned_units > 0)
    students = options.students(np.maximum(options.fewest_technicians, options.shop_load.sum(axis=1) > 0))
    shared = unit_cost @ options.equipment_load + options.retraining_cost @ options.shop_load
    return options.own_cost + shared + options.week_cost * students @ options.weeks


def choose_levels(
    timeline: Timeline, parameters: Parameters, spares: SparesCost | None, deadline: float, start: Ints | None = None
) -> LevelChoice:
    """It stops at the deadline, on `time.monotonic`'s clock. With a `start`, that may be `OutOfTime` before any answer."""
    alternatives, limits = Alternatives([each.fleet for each in timeline.stretches]), parameters.repair
    if start is None:
        menu = _Menu(timeline, parameters, alternatives, alternatives.nearest, spares, np.inf)
    else:
        menu = _Menu(timeline, parameters, alternatives, start, spares, deadline)
    chosen = menu.options.cheapest(_pro_rata(menu.options))
    alone, bound, is_cut_short = alternatives.consistent(menu.levels_of(chosen)), np.nan, False
    if start is not None:
        chosen = min(chosen, menu.options_of(start), key=menu.options.cost)
    for turn in range(_MOST_PASSES):
        report("Choosing repair levels", turn, _MOST_PASSES)
        options, before, kept = menu.options, chosen, menu.likeliest(chosen)
        offered, seconds = options.only(kept), (deadline - time.monotonic()) * _FOR_THE_PROGRAMME
        stop = time.monotonic() + seconds
        found, proven = solve_programme(offered, np.searchsorted(kept, chosen), seconds, limits.gap)
        is_cut_short |= time.monotonic() > stop
        bound = bound if found is None else proven
        starts = [np.searchsorted(kept, chosen), *([] if found is None else [found])]
        chosen = kept[min((Exchange(offered, each).improve(deadline) for each in starts), key=offered.cost)]
        level = alternatives.consistent(menu.levels_of(chosen))
        gained = options.cost(menu.options_of(menu.current)) - options.cost(chosen)
        # A family that is split never settles to the last item, and its costs are not exact enough to need it to.
        is_near = alternatives.is_shared.any() and gained <= limits.gap * options.cost(chosen)
        if alternatives.has_large_family and not is_near and not np.array_equal(level, menu.current):
            try:
                menu = _Menu(timeline, parameters, alternatives, level, spares, deadline)
            except OutOfTime:
                is_cut_short = True
                break
        settled = menu.options is options and (is_near or _same_training(options, before, chosen))
        chosen = menu.options_of(level)
        if settled or found is None:
            break
    cost = menu.options.cost(chosen)
    gap = np.maximum(cost - bound, 0) / cost if cost else 0.0
    is_cut_short |= time.monotonic() > deadline
    return LevelChoice(
        level, alone, menu.extra_costs(chosen), float(gap), is_cut_short, bool(alternatives.is_shared.any())
    )


def other_levels(timeline: Timeline, parameters: Parameters, level: Ints) -> Floats | None:
    """`LevelChoice.extra_cost` around levels that may have been given, with the rule's spares. None if the fleet is too large."""

    def opened(fleet: Fleet) -> Fleet:
        allowed = {f"allow_{each.name.lower()}": level == each for each in LEVELS}
        allowed = {name: getattr(fleet.items, name) | is_its for name, is_its in allowed.items()}
        return replace(fleet, items=replace(fleet.items, repair_level=np.full(len(level), RepairLevel.AUTO), **allowed))

    if (timeline.fleet.items.repair_level == RepairLevel.AUTO).all():
        return None
    alternatives = Alternatives([opened(each.fleet) for each in timeline.stretches], by_steps=True)
    work = alternatives.around(level)[1].shape[1] * _installations(timeline.fleet)
    if not (stretches := min(_MOST_WORK // max(work, 1), MOST_STRETCHES)):
        return None
    try:
        menu = _Menu(timeline.outlined(timeline.outline(stretches)), parameters, alternatives, level, None, np.inf)
    except PipelineTooLarge:
        return None
    return np.where(level[:, None] == LEVELS, 0, menu.extra_costs(menu.options_of(level)))


def _installations(fleet: Fleet) -> int:
    """Items at deployments, sub-items included: about as many as the stock points."""
    fitted = np.bincount(fleet.fits.system, minlength=len(fleet.systems))[fleet.deployments.system].sum()
    return int(fitted * (1 + len(fleet.sub_items.parent) / max(len(fleet.fits.item), 1)))


def _same_training(options: Options, before: Ints, after: Ints) -> bool:
    """The programme's linear training cost is exact unless both the technicians and the weeks have moved."""
    (_, load, weeks), (_, new_load, new_weeks) = options.totals(before), options.totals(after)
    students = options.students(options.technicians(new_load) - options.technicians(load))
    return bool(
        abs(options.week_cost * students @ (new_weeks - weeks)) <= options.parameters.repair.gap * options.cost(after)
    )
