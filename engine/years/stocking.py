"""The stock in each stretch, under each policy. What one stretch leaves, the next starts from."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.arrays import Bools, Floats, Ints, sum_by, take_in_order
from engine.fleet import Stock
from engine.parameters import Parameters
from engine.progress import report
from engine.sharing import sharing_with
from engine.spares.floors import ENOUGH, filling, for_batches
from engine.spares.network import evaluate_network
from engine.spares.optimiser import Optimiser
from engine.spares.targets import BudgetTooSmall
from engine.support_plan import SupportPlan, plan_support
from engine.years.last_orders import Outlook, outlook
from engine.years.life import Life, counted_as_bought, stores_for
from engine.years.optimising import Buyer
from engine.years.stages import Stage
from engine.years.stores import whole_units
from engine.years.timeline import Timeline


def rule_plans(timeline: Timeline, level: Ints, parameters: Parameters) -> list[SupportPlan]:
    """By stretch."""
    plans: dict[int, SupportPlan] = {}
    for each in timeline.stretches:
        if id(each.fleet) not in plans:
            plan = plan_support(each.fleet, level, parameters)
            plans[id(each.fleet)] = sharing_with(next(reversed(plans.values()), plan), plan)
    return [plans[id(each.fleet)] for each in timeline.stretches]


def stock_the_life(timeline: Timeline, ruled: Sequence[SupportPlan]) -> tuple[Life, Optimiser | None]:
    """With the optimiser of the stretch that is shown, if the policy needed one."""
    parameters, ahead = ruled[0].parameters, outlook(timeline, ruled)
    if parameters.spares.policy == "current":
        return Life(timeline, _as_owned(timeline, ruled), ahead), None
    at_first = counted_as_bought(timeline, parameters)
    if not parameters.spares.optimises:
        return _in_turn(timeline, ruled, ahead, None), None
    life = _in_turn(timeline, ruled, ahead, buyer := Buyer(timeline, ruled, at_first))
    if buyer.ran_out and timeline.changes:
        with suppress(BudgetTooSmall):
            other = _in_turn(timeline, ruled, ahead, thrifty := Buyer(timeline, ruled, at_first, is_thrifty=True))
            if other.cost_to_go + other.lost_service < life.cost_to_go + life.lost_service:
                return other, thrifty.shown
    return life, buyer.shown


def _in_turn(timeline: Timeline, ruled: Sequence[SupportPlan], ahead: Outlook | None, buyer: Buyer | None) -> Life:
    """With no `buyer`, by the report's rule."""
    stores = stores_for(timeline, counted_as_bought(timeline, ruled[0].parameters), ahead)
    before, needed, stages = timeline.fleet.stock, timeline.fleet.stock, []
    for at, (stretch, plan) in enumerate(zip(timeline.stretches, ruled, strict=True)):
        owned, most = stores.open(stretch.start), _of_use_on_arrival(timeline, ruled, at)
        if buyer:
            report(f"Choosing the stock for year {int(stretch.start) + 1}")
            carried = _placed(plan, needed, before, whole_units(owned) * plan.fleet.in_use)
            stock, optimiser = buyer.choose(at, carried, most)
            held, modelled = replace(plan, stock=stock), (optimiser.problem.network.afresh(), optimiser.exposure)
            stage = Stage(stretch.start, stretch.end, held, held.units, modelled)
            keeping = _worth_keeping(stage, held.units <= owned, optimiser.problem.floor)
            stage, needed = replace(stage, kept=keeping.units), keeping.held
        else:
            left = whole_units(owned - plan.scrap_per_year * (stretch.end - stretch.start))
            kept = np.minimum(plan.units, np.maximum(most, whole_units(owned)))
            stage = Stage(stretch.start, stretch.end, _by_the_rule(plan, before, np.maximum(kept, left)), kept)
        stores.run(stage.start, stage.end, stage.kept, plan.scrap_per_year)
        stages.append(stage)
        before = stage.plan.held
    return Life(timeline, tuple(stages), ahead)


def _of_use_on_arrival(timeline: Timeline, ruled: Sequence[SupportPlan], at: int) -> Floats:
    """By item: how many may be bought up to for this stretch. It is infinite if an order placed today comes within it.

    Otherwise it is what the rule needs when that order does come, and 0 if the item can no longer be bought. A fleet that is
    not yet in service has its first stock bought in time.
    """
    stretch, lead = timeline.stretches[at], timeline.fleet.items.lead_time_years
    most = np.full(len(lead), np.inf)
    if at or (timeline.in_service and timeline.changes):
        most[lead >= stretch.end] = 0
        for later, plan in zip(timeline.stretches[at + 1 :], ruled[at + 1 :], strict=True):
            most = np.where((later.start <= lead) & (lead < later.end), plan.units, most)
    return np.where(timeline.last_orders < stretch.start, 0, most)


def _filled(plan: SupportPlan, units: Floats, *rooms: Ints) -> tuple[Ints, Ints]:
    """So many of each item, put by stock point into each room in turn; and by item, those left over."""
    item, stock, left = plan.demand.points.item, plan.stock * 0, units.astype(np.int64)
    for room in rooms:
        more = take_in_order(item, np.maximum(room, 0), left)
        stock, left = stock + more, left - sum_by(item, more, len(left)).astype(np.int64)
    return stock, left


def _placed(plan: SupportPlan, needed: Stock, before: Stock, units: Floats) -> Ints:
    """By stock point: so many of each item, where they were, and the rest at the depot. What is used up is not what was `needed`."""
    if not units.any():
        return plan.stock * 0
    points, kept = plan.demand.points, plan.at_points(needed)
    stock, rest = _filled(plan, units, kept, plan.at_points(before) - kept)
    return stock + rest[points.item] * points.at_depot


def _by_the_rule(ruled: SupportPlan, before: Stock, units: Floats) -> SupportPlan:
    """With so many of each item: the rule's stock as far as they go, and any surplus left where it was."""
    if np.array_equal(units, ruled.units):
        return ruled
    there = ruled.at_points(before)
    rooms = np.minimum(ruled.stock, there), ruled.stock - there, there - ruled.stock
    return replace(ruled, stock=_filled(ruled, units * ruled.fleet.in_use, *rooms)[0])


def _as_owned(timeline: Timeline, ruled: Sequence[SupportPlan]) -> tuple[Stage, ...]:
    """Nothing is bought to raise it, so what any later stretch needs is not used up."""
    stages, later = [], timeline.owned * 0
    for stretch, plan in reversed(list(zip(timeline.stretches, ruled, strict=True))):
        held = replace(plan, stock=plan.demand.owned)
        stage = Stage(stretch.start, stretch.end, held, held.units)
        later = np.maximum(later, _worth_keeping(stage, held.units > 0).units)
        stages.append(replace(stage, kept=later))
    return tuple(reversed(stages))


def _worth_keeping(stage: Stage, owned: Bools, floor: Ints | None = None) -> SupportPlan:
    """With its stock, less the surplus of the items that are `owned` and not bought for this stretch."""
    plan, item = stage.plan, stage.plan.demand.points.item
    open_to_use = (owned & (plan.scrap_per_year > 0))[item] & (plan.stock > 0)
    if not open_to_use.any():
        return plan
    network = stage.network.afresh()
    least = np.where(open_to_use, np.minimum(for_batches(network) if floor is None else floor, plan.stock), plan.stock)
    for fill_rate in ENOUGH:
        stock = filling(network, least, np.where(open_to_use, fill_rate, 0.0)[:, None], plan.stock)[:, 0]
        if not stage.targets.count or stage.targets.kept(
            stage.service, stage.exposure.service(network, evaluate_network(network, stock))
        ):
            return replace(plan, stock=stock)
    return plan
