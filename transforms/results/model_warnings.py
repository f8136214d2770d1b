"""Warnings that only the model can raise."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from data_contracts.issues import WARNING, Issue
from data_contracts.meters import METERS
from data_contracts.settings.values import SETTINGS_FILE
from engine.arrays import sum_by
from engine.spares.owned import NEGLIGIBLE_BACKORDERS
from engine.spares.search.margins import BUDGET_TO_USE
from engine.units import MONTHS_PER_YEAR
from transforms.frames import issues_frame, row_issues
from transforms.results.ages import unfitted
from transforms.results.solved import Solved
from transforms.validation.suspects import LONGEST_MONTH_HOURS

SUB_ITEM_TOLERANCE = 0.1
SIMULATION_TOLERANCE = 0.005


def model_warnings(solved: Sequence[Solved], simulated: pl.DataFrame) -> Iterator[pl.DataFrame]:
    yield from map(_sub_item_rates, solved[:1])
    yield issues_frame(_disagreements(simulated))
    yield from (
        rows
        for each in solved[:1]
        for rows in (_never_due(each), _lifelong_batches(each), issues_frame(unfitted(each)))
    )
    yield issues_frame(
        issue
        for each in solved
        for issue in (*_unspent_budget(each), *_unfinished_search(each), *_levels_without_stock(each), *_overtime(each))
    )


def _disagreements(simulated: pl.DataFrame) -> Iterator[Issue]:
    if simulated.is_empty():
        return
    rows = simulated.with_columns(analytic=pl.col("availability") + pl.col("difference"))
    outside = ~pl.col("analytic").is_between("lower", "upper").fill_null(False)
    for row in rows.filter(outside & (pl.col("difference").abs() > SIMULATION_TOLERANCE)).rows(named=True):
        message = (
            f"In the scenario {row['scenario']}, {row['system_id']} at {row['site_id']} is {row['analytic']:.2%} "
            f"available by the network model but {row['availability']:.2%} in simulation. Trust the simulation more."
        )
        yield Issue(message, table_name="simulated_availability", severity=WARNING)


def _unfinished_search(solved: Solved) -> Iterator[Issue]:
    search = solved.outcome.level_search
    if search and (search.choice.timed_out or np.isnan(search.choice.gap)):
        gap = "no bound on how far" if np.isnan(search.choice.gap) else f"{search.choice.gap:.2%} as the most that"
        message = (
            f"In the scenario {solved.inputs.scenario.name}, the search for repair levels was cut short by time or size, "
            f"with {gap} its cost is above the best. Another run may choose slightly differently."
        )
        yield Issue(message, SETTINGS_FILE, None, "repair.time_limit_seconds", severity=WARNING)


def _levels_without_stock(solved: Solved) -> Iterator[Issue]:
    if solved.outcome.level_search and solved.inputs.parameters.spares.policy == "current":
        message = (
            f"In the scenario {solved.inputs.scenario.name}, repair levels are chosen on cost alone, while the stock "
            "stays as held today. Check the availability, or use another policy."
        )
        yield Issue(message, SETTINGS_FILE, None, "spares.policy", severity=WARNING)


def _overtime(solved: Solved) -> Iterator[Issue]:
    scenario, hours = solved.inputs.scenario, solved.inputs.fleet.deployments.operating_hours_per_month
    if scenario["multipliers.operating_hours"] > 1 and (count := int((hours > LONGEST_MONTH_HOURS).sum())):
        message = (
            f"In the scenario {scenario.name}, this gives {count:,} deployments more hours than the calendar holds."
        )
        yield Issue(message, SETTINGS_FILE, None, "multipliers.operating_hours", severity=WARNING)


def _unspent_budget(solved: Solved) -> Iterator[Issue]:
    spares = solved.inputs.parameters.spares
    spent = solved.outcome.trade_off.standings[spares.policy]
    if spares.policy != "optimised" or not spares.budget or solved.fleet_changes:
        return
    where = f"In the scenario {solved.inputs.scenario.name}"
    if spent.backorders < NEGLIGIBLE_BACKORDERS * 1000:
        message = f"{where}, the budget is more than spares can use: {spent.investment:,.0f} already leaves no waiting to speak of."
        yield Issue(message, SETTINGS_FILE, None, "spares.budget", severity=WARNING)
    elif spent.investment < spares.budget * BUDGET_TO_USE:
        message = (
            f"{where}, {spares.budget - spent.investment:,.0f} is not spent, because no useful spare costs so little."
        )
        yield Issue(message, SETTINGS_FILE, None, "spares.budget", severity=WARNING)


def _never_due(baseline: Solved) -> pl.DataFrame:
    tasks, rows = baseline.inputs.fleet.tasks, baseline.tables["scheduled_tasks"]
    planned = baseline.outcome.plan.demand.installations.scheduled
    idle = np.zeros(0, dtype=np.int64)
    if tasks and planned:
        has_limit = np.isin(tasks.item, tasks.item[planned.task]) & baseline.inputs.fleet.deployed[tasks.system]
        idle = np.setdiff1d(tasks.row[tasks.replaces & has_limit], tasks.row[planned.task])
    message = (
        "Another task replaces this item sooner, which makes it as new, so this one never comes due. For units that are "
        "scrapped after so many overhauls, give wearout_fraction in items."
    )
    return row_issues(rows[idle], "scheduled_tasks", "replaces", message, WARNING)


def _lifelong_batches(baseline: Solved) -> pl.DataFrame:
    plan, items = baseline.outcome.plan, baseline.tables["items"]
    points, months = plan.demand.points, plan.parameters.study.life_years * MONTHS_PER_YEAR
    used = sum_by(points.item, points.condemned_per_month * months, items.height)
    rows = items.with_columns(used=used.round(1)).filter(used > 0, pl.col("order_quantity") > pl.col("used").clip(1))
    message = pl.format(
        "The fleet's life will use only {} new units of {}, yet the whole batch is bought.", "used", "item_id"
    )
    return row_issues(rows, "items", "order_quantity", message, WARNING)


def _sub_item_rates(baseline: Solved) -> pl.DataFrame:
    share = baseline.inputs.rates.sub_item_share
    items = baseline.tables["items"].with_columns(percent=np.rint(np.minimum(share, 1e9) * 100).astype(int))
    message = pl.format(
        "The failure rates of the sub-items of {} add up to {}% of its own. Its repairs use sub-items at that rate.",
        "item_id",
        "percent",
    )
    unequal = items.filter((share > 0) & (abs(share - 1) > SUB_ITEM_TOLERANCE))
    own = pl.col("meter").fill_null(METERS[0].name)
    return pl.concat(
        row_issues(unequal.filter(own == meter.name), "items", meter.mtbf, message, WARNING) for meter in METERS
    )
