"""What the stores' purchases and surpluses come to."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Floats, Ints, ratio, sum_by
from engine.cost.charges import Charge, Label, Ledger
from engine.cost.discounting import Timing, year_edges
from engine.fleet import item_depths
from engine.support_plan import SupportPlan
from engine.years.stages import Stage
from engine.years.stores import Stores
from engine.years.timeline import INSTANT


def _at_the_shelves(plan: SupportPlan, units: Floats, weight: Ints, start: float) -> Iterator[Charge]:
    """Each item's units, booked to its sites in proportion."""
    points, price, growth = plan.demand.points, plan.fleet.items.unit_price, plan.parameters.study.parts_escalation
    whole = sum_by(points.item, weight, len(units))
    cost = ratio(units, whole)[points.item] * weight * price[points.item]
    yield Charge(Timing.UP_FRONT, cost, points.item, None, points.site, start, growth=growth)
    if len(rest := np.flatnonzero(units * (whole == 0))):
        yield Charge(Timing.UP_FRONT, (units * price)[rest], rest, start=start, growth=growth)


def stock_bought(stages: Sequence[Stage], stores: Stores, at_the_outset: Floats | None) -> Iterator[Charge]:
    """With `at_the_outset`, which is by item, those units are paid for too. Otherwise today's stock has been."""
    before = stages[0].plan.fleet.stock if at_the_outset is None else None
    for at, (stage, turnover) in enumerate(zip(stages, stores.turnovers, strict=True)):
        plan, bought = stage.plan, turnover.bought
        if at == 0 and at_the_outset is not None:
            if stage.start:
                yield from _at_the_shelves(plan, at_the_outset, plan.stock, 0.0)
            bought = bought + at_the_outset * (not stage.start)
        if at == 0 or bought.any():
            added = plan.stock if before is None else np.maximum(plan.stock - plan.at_points(before), 0)
            yield from _at_the_shelves(plan, bought, added, stage.start)
        before = plan.held


def last_orders(stage: Stage, stores: Stores, when: Floats) -> Iterator[Charge]:
    if len(item := np.flatnonzero(stores.last_bought)):
        cost, label = (stores.last_bought * stage.plan.fleet.items.unit_price)[item], item * 0 + Label.LAST_ORDER
        growth = stage.plan.parameters.study.parts_escalation
        yield Charge(Timing.ONCE, cost, item, start=np.maximum(when[item], INSTANT), growth=growth, label=label)


def _share_charged(plan: SupportPlan, saved: Floats, paid: Floats) -> Floats:
    """By item: the share of its saving that was ever charged, to itself or in the records of the items above it."""
    links, needs, count = plan.fleet.sub_items, plan.demand.needs, len(saved)
    found = sum_by(needs.link, needs.per_month, len(links.parent))
    depth = item_depths(links.parent, links.child, count).max(initial=0)
    weight = ratio(found, sum_by(links.child, found, count)[links.child])
    claimed, from_above = saved, np.zeros(count)
    for _ in range(depth):
        claimed = saved + sum_by(links.parent, weight * np.maximum(claimed - paid, 0)[links.child], count)
    for _ in range(depth + 1):
        share = np.minimum(ratio(paid + from_above, claimed, 1.0), 1)
        from_above = np.maximum(claimed - paid, 0) * sum_by(links.child, weight * share[links.parent], count)
    return share


def used_up(stages: Sequence[Stage], stores: Stores, ledgers: Sequence[Ledger]) -> Iterator[Charge]:
    """Credits for the new units that are not bought. `ledgers` are by stage."""
    for stage, turnover, ledger in zip(stages, stores.turnovers, ledgers, strict=True):
        if not (has_surplus := np.any([each.used_up > each.start for each in turnover.phases], axis=0)).any():
            continue
        plan, charges = stage.plan, ledger["replacements"] + ledger["off_equipment_repair"]
        price, growth = plan.fleet.items.unit_price, plan.parameters.study.parts_escalation
        paid = np.sum([sum_by(each.item, each.amount, len(price)) for each in charges if each.item is not None], axis=0)
        saved = turnover.phases[0].scrap_per_year * price * has_surplus
        credit = saved * _share_charged(plan, saved, np.maximum(paid, 0))
        for phase in turnover.phases:
            if len(item := np.flatnonzero(phase.used_up > phase.start)):
                span, label = (phase.start[item], phase.used_up[item]), item * 0 + Label.STOCK_USED_UP
                yield Charge(Timing.YEARLY, -credit[item], item, None, None, *span, growth, label)


def holding_of_surplus(stages: Sequence[Stage], stores: Stores) -> Iterator[Charge]:
    """For the units owned beyond those on the plan's shelves, or short of them, year by year while the item is in use."""
    study, rate = stages[0].plan.parameters.study, stages[0].plan.parameters.spares.holding_rate
    for stage, turnover in zip(stages, stores.turnovers, strict=True) if rate else ():
        plan, edges = stage.plan, np.unique(np.clip(year_edges(study.life_years), stage.start, stage.end))[:, None]
        for phase in turnover.phases:
            if not ((phase.owned != plan.units) | (phase.used_up > phase.start))[plan.fleet.in_use].any():
                continue
            start, end = (np.clip(each, phase.start, phase.end) for each in (edges[:-1], edges[1:]))
            turn, last = np.clip(phase.used_up, start, end), phase.owned_at(end)
            mean = last + ratio(turn - start, end - start) * (phase.owned_at(start) - last) / 2
            cost = (mean - plan.units) * rate * plan.fleet.items.unit_price * plan.fleet.in_use * (end > start)
            at = cost.nonzero()
            yield Charge(
                Timing.YEARLY,
                cost[at],
                at[1],
                None,
                None,
                start[at],
                end[at],
                study.parts_escalation,
                at[1] * 0 + Label.HOLDING,
            )
