"""The spares and availability tables of one scenario."""

import polars as pl

from transforms.results.solved import Solved


def spares(solved: Solved) -> pl.DataFrame:
    plan, shortages = solved.outcome.plan, solved.outcome.shortages
    points = plan.demand.points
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
    )


def availability(solved: Solved) -> pl.DataFrame:
    deployed, expedited = solved.inputs.fleet.deployments, solved.outcome.expedited
    return solved.frame(
        site=deployed.site,
        system=deployed.system,
        quantity=deployed.quantity,
        mtbd_hours=expedited.mtbd_hours,
        mean_down_time_hours=expedited.mean_down_time_hours,
        expedited_availability=expedited.availability,
    ).filter(pl.col("quantity") > 0)
