"""The spares and availability tables of one scenario."""

import numpy as np
import polars as pl

from engine.arrays import Floats, ratio, sum_by
from engine.schedule.work import calendar_shares
from engine.spares.policy import cost_of_owning, stock_problem
from engine.spares.targets import Group
from engine.spares.transfers import NOWHERE, transfers
from engine.units import HOURS_PER_MONTH
from transforms.results.solved import Solved, finite

_PLACE = ["site_id", "system_id"]


def spares(solved: Solved) -> pl.DataFrame:
    plan, shortages = solved.outcome.plan, solved.outcome.shortages
    points, owed = plan.demand.points, solved.outcome.network.backorders
    return solved.frame(
        item=points.item,
        site=points.site,
        quantity=plan.stock,
        cost=plan.stock * plan.fleet.items.unit_price[points.item],
        installed_units=points.installed_units,
        removals_per_month=points.removals_per_month,
        demand_per_month=points.demand_per_month,
        pipeline=plan.load,
        expected_backorders=shortages.expected_backorders,
        backorder_probability=shortages.backorder_probability,
        network_pipeline=solved.outcome.network.pipeline,
        network_backorders=owed.mean,
        fill_rate=solved.outcome.fill_rate,
        waiting_hours=ratio(owed.mean * HOURS_PER_MONTH, points.demand_per_month),
        pipeline_variance=np.maximum(plan.load + plan.excess, 0),
        reorder_point=plan.stock - plan.order_quantity,
        order_quantity=plan.order_quantity,
    )


def _after_failures(solved: Solved) -> tuple[Floats, Floats]:
    """By installation: the shares of the calendar lost to waiting, and to hands-on work."""
    exposure = solved.outcome.exposure
    waiting = exposure.waiting(solved.outcome.network)
    causes = sum_by(exposure.deployment, waiting + exposure.hands_on, len(exposure.systems))
    # Faults overlap, so the down time is less than the sum of its causes, and is shared among them in proportion.
    scale = ((1 - exposure.scheduled) * ratio(-np.expm1(-causes), causes))[exposure.deployment]
    return waiting * scale, exposure.hands_on * scale


def availability(solved: Solved) -> pl.DataFrame:
    if len(stages := solved.stages) == 1:
        return _availability(solved).with_columns(pl.col("quantity").cast(pl.Int64))
    rows, weight = pl.concat(map(_availability, stages)), pl.col("system_years")
    means = pl.exclude(*_PLACE, "quantity", "lost_service_cost", "system_years")
    return (
        rows.group_by(_PLACE)
        .agg(
            pl.col("quantity").max().ceil().cast(pl.Int64),
            (means * weight).sum() / (means.is_not_null() * weight).sum().replace(0, None),
            pl.when(pl.col("lost_service_cost").count() > 0).then(pl.sum("lost_service_cost")),
            weight.sum(),
        )
        .sort(_PLACE)
    )


def _availability(solved: Solved) -> pl.DataFrame:
    deployed, expedited, exposure = solved.inputs.fleet.deployments, solved.outcome.expedited, solved.outcome.exposure
    waiting, repairs = (sum_by(exposure.deployment, each, len(deployed)) for each in _after_failures(solved))
    return solved.frame(
        site=deployed.site,
        system=deployed.system,
        quantity=deployed.quantity,
        mtbd_hours=expedited.mtbd_hours,
        mean_down_time_hours=expedited.mean_down_time_hours,
        expedited_availability=expedited.availability,
        availability=solved.outcome.availability,
        availability_ceiling=exposure.ceiling,
        scheduled_share=exposure.scheduled,
        repair_share=repairs,
        waiting_share=waiting,
        lost_service_cost=solved.if_priced(solved.outcome.stage.lost_service),
        system_years=solved.outcome.stage.system_years,
    ).filter(pl.col("quantity") > 0)


def availability_targets(solved: Solved) -> pl.DataFrame:
    """Each at its worst."""
    rows = pl.concat(map(_targets, solved.stages))
    return rows.group_by(*_PLACE, "minimum", maintain_order=True).agg(pl.min("availability"), pl.col("met").all())


def _targets(solved: Solved) -> pl.DataFrame:
    targets = solved.outcome.targets
    site, system = (
        pl.Series([getattr(each, kind) for each in targets.groups], dtype=pl.Int64) for kind in Group._fields
    )
    reached = targets.members @ solved.outcome.availability
    return solved.frame(
        site=site, system=system, minimum=targets.minimum, availability=reached, met=reached >= targets.minimum
    )


def down_time(solved: Solved) -> pl.DataFrame:
    if len(stages := solved.stages) == 1:
        return _down_time(solved)
    weights, shares = [_availability(each).select(*_PLACE, "system_years") for each in stages], pl.col("^.*_share$")
    whole = pl.concat(weights).group_by(_PLACE).agg(whole=pl.sum("system_years"))
    rows = pl.concat(
        (_down_time(each).join(weight, on=_PLACE) for each, weight in zip(stages, weights, strict=True)), how="diagonal"
    )
    means = (shares * pl.col("system_years") / pl.col("whole")).sum()
    return rows.join(whole, on=_PLACE).group_by(*_PLACE, "item_id").agg(means).sort(*_PLACE, "item_id")


def _down_time(solved: Solved) -> pl.DataFrame:
    plan, (waiting, hands_on) = solved.outcome.plan, _after_failures(solved)
    installed, deployed, tasks = plan.demand.installations, plan.fleet.deployments, plan.fleet.tasks
    rows = solved.frame(
        site=installed.site,
        system=installed.system,
        item=installed.item,
        waiting_share=waiting,
        hands_on_share=hands_on,
        scheduled_share=waiting * 0,
    )
    if plan.work is None or tasks is None:
        return rows
    planned = solved.frame(
        site=deployed.site[plan.work.deployment],
        system=deployed.system[plan.work.deployment],
        item=pl.Series(tasks.item[plan.work.task]).replace(-1, None),
        scheduled_share=calendar_shares(plan.fleet, plan.work),
    )
    both = pl.concat([rows, planned.filter(pl.col("scheduled_share") > 0)], how="diagonal")
    return both.group_by("site_id", "system_id", "item_id", maintain_order=True).sum()


def spares_curve(solved: Solved) -> pl.DataFrame:
    found = solved.outcome.trade_off
    investment, backorders = found.curve.investment[found.steps], found.curve.value[found.steps]
    lost = solved.if_priced(found.lost_service)
    least = np.minimum([found.curve.least_value(each) for each in investment], backorders)
    return solved.frame(
        step=found.steps,
        investment=investment,
        backorders=backorders,
        availability=found.availability,
        least_backorders=least,
        lost_service_cost=lost,
        spares_and_lost_service=lost + investment * cost_of_owning(solved.outcome.plan),
    )


def buy_list(solved: Solved) -> pl.DataFrame:
    curve, plan = solved.outcome.trade_off.curve, solved.outcome.plan
    points = plan.demand.points
    first = curve.start - plan.demand.owned * plan.parameters.spares.start_from_stock
    held = np.flatnonzero(first)
    step, point = np.append(held * 0, curve.line_step), np.append(held, curve.line_point)
    return solved.frame(
        step=step,
        item=points.item[point],
        site=points.site[point],
        quantity=np.append(first[held], curve.line_units),
        investment=curve.investment[step],
        backorders=curve.value[step],
    )


def stock_positions(solved: Solved) -> pl.DataFrame:
    standings, policy = solved.outcome.trade_off.standings, solved.inputs.parameters.spares.policy
    rows = pl.DataFrame([{"policy": name, "chosen": name == policy, **vars(each)} for name, each in standings.items()])
    owning, lost = cost_of_owning(solved.outcome.plan), solved.if_priced(rows["lost_service"].to_numpy())
    rows = rows.with_columns(lost_service_cost=lost, spares_and_lost_service=pl.col("investment") * owning + lost)
    saving = (pl.col("purchases") - pl.col("curve_purchases")).clip(0).fill_null(0)
    # Units that are owned are kept either way. What is not bought today, a fleet that changes may need later.
    factor = 0 if solved.fleet_changes else 1 if solved.outcome.life.timeline.owned.any() else owning
    return finite(rows).with_columns(saving=saving * factor)


def stock_actions(solved: Solved) -> pl.DataFrame:
    plan, site_ids = solved.outcome.plan, solved.tables["sites"]["site_id"]
    if not len(plan.fleet.stock.item):
        return pl.DataFrame(schema={"quantity": pl.Int64})
    problem, points = stock_problem(plan, plan.demand.owned + plan.demand.unused), plan.demand.points
    found = transfers(problem, plan.stock)
    bought, surplus, point = found.source == NOWHERE, found.target == NOWHERE, np.maximum(found.source, found.target)
    return solved.frame(
        item=points.item[point],
        action=pl.Series(["move", "buy", "surplus"]).gather(bought + 2 * surplus),
        from_site_id=site_ids.gather(points.site[found.source]).set(pl.Series(bought), None),
        to_site_id=site_ids.gather(points.site[found.target]).set(pl.Series(surplus), None),
        quantity=found.quantity,
        cost=bought * found.quantity * problem.price[point],
    )
