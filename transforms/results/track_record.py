"""Has it been right? Forecasts of removals and of money, and the planned stock, against what was logged."""

from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial

import numpy as np
import polars as pl
from scipy import special

from data_contracts.issues import Caution
from data_contracts.results.reliability import BACKTEST, COST_BACKTEST, FORECAST_CONFIDENCE, REPLAYED_FILL_RATES
from data_contracts.settings.values import Scenario
from engine.arrays import Floats, ratio, sum_by
from engine.availability.replay import Log, replay
from engine.availability.simulation import Simulation
from engine.reliability.alerts import calibrated, significant
from engine.reliability.backtest import Period
from engine.reliability.design import Coverage
from engine.units import HOURS_PER_MONTH
from transforms.evidence import first_day, month_of, on_month_edges
from transforms.frames import conform, from_records
from transforms.known import Known
from transforms.lookups import positions
from transforms.results.solved import Solved, finite

REPLAYED_MONTHS, MOST_REPLAYED = 36, 300_000
"""Past that many removals, only some of the items are replayed."""
JUDGED_PERIODS = 4
LEAST_HELD, MOST_OUT, MOST_SHORT = 0.85, 0.25, 0.1
"""A record is poor if the bound held less often, if the total was out by more, or if the fill rate fell further short."""
BEYOND_CHANCE, BEYOND_CHANCE_ERRORS = 0.001, 3.0
FEWEST_REPLAYED = 100


def _days(period: Period) -> dict[str, date]:
    start, after = first_day(np.array([period.start, period.end])).tolist()
    return {"period_start": start, "period_end": after - timedelta(1)}


def backtest(known: Known) -> pl.DataFrame:
    return known.reuse.result(partial(_backtest, known.tables["items"].select("item_id"), known.periods))


def _backtest(items: pl.DataFrame, periods: list[Period]) -> pl.DataFrame:
    frames = [from_records(BACKTEST)]
    for period in periods:
        rows = items.select(
            "item_id",
            **_days(period),
            removals=period.removals,
            predicted_removals=period.predicted,
            corrected_removals=period.forecast.mean,
            p_value=period.chance,
            forecast_p95=period.forecast.bound(FORECAST_CONFIDENCE),
            forecast_variance=period.forecast.variance,
        )
        frames.append(conform(finite(rows.filter(period.watched)), BACKTEST))
    return pl.concat(frames)


def reliability_alerts(backtested: pl.DataFrame, baseline: Scenario) -> pl.DataFrame:
    is_latest = pl.col("period_start") == pl.col("period_start").max()
    latest = backtested.filter(is_latest)
    chance = calibrated(latest["p_value"].to_numpy(), backtested.filter(~is_latest)["p_value"].to_numpy())
    flagged = significant(chance, baseline["reliability.false_alarm_rate"])
    return latest.with_columns(calibrated_p_value=chance).filter(flagged).sort("p_value", "item_id")


def cost_backtest(known: Known) -> pl.DataFrame:
    """From the first period with recorded money to the last, where there is a forecast."""
    jobs, records = known.jobs, []
    months = np.concatenate([jobs.records.cost_spent.month, jobs.records.itemised.month]) if jobs else np.zeros(0)
    for period in known.periods:
        if (
            jobs
            and (months >= period.start).any()
            and (months < period.end).any()
            and np.isfinite(period.forecast.mean).any()
        ):
            forecast = np.nan_to_num([period.forecast.mean, period.forecast.variance])
            money = jobs.spending(period.start, period.end, period.removals, *forecast)
            records.append(_days(period) | dict(zip(("forecast", "actual", "forecast_deviation"), money, strict=True)))
    return from_records(COST_BACKTEST, records)


def replayed_fill_rates(solved: Solved) -> pl.DataFrame:
    known, plan, ids = solved.known, solved.outcome.plan, solved.tables["items"]["item_id"]
    log, demand = _log(solved), plan.demand
    if log is None:
        return from_records(REPLAYED_FILL_RATES)
    installed = demand.installations
    off_systems = sum_by(installed.item, installed.all_removals_per_month, len(ids))
    planned, coverage = known.records.design.planned, known.records.history.coverage
    from_systems = ratio(planned.exposure[0].sum(axis=1), planned.logged(coverage).sum(axis=1)) * (
        coverage > Coverage.NONE
    )
    asked, met = replay(
        Simulation(plan.as_ordered, plan.parameters, demand.split.level, plan.held), demand, log, from_systems
    )
    promised = sum_by(
        installed.item, installed.all_removals_per_month * solved.outcome.fill_rate[demand.installation_point], len(ids)
    )
    rates = {"promised_fill_rate": ratio(promised, off_systems), "replayed_fill_rate": ratio(met, asked)}
    return pl.DataFrame({"item_id": ids, "removals": asked.astype(np.int64), **rates}).filter(asked > 0)


def _log(solved: Solved) -> Log | None:
    """None if the records are of one date, and so only totals."""
    field, tables = solved.known.field, solved.tables
    by_month = field.removals.drop_nulls("month").filter(pl.col("month") > pl.col("month").max() - REPLAYED_MONTHS)
    if by_month["month"].n_unique() < 2:
        return None
    totals = (
        by_month.group_by("item_id", maintain_order=True)
        .agg(pl.col("removals").sum())
        .filter(pl.col("removals") <= MOST_REPLAYED)
    )
    chosen = totals.sample(fraction=1, shuffle=True, seed=0).filter(pl.col("removals").cum_sum() <= MOST_REPLAYED)
    since = first_day(by_month["month"].to_numpy().min(keepdims=True)).item()
    rows = field.records.filter(pl.col("date") >= since, pl.col("item_id").is_in(chosen["item_id"].implode()))
    rows = rows.sort(rows.columns)
    if rows.is_empty() or not len(solved.known.records.steps.start):
        return None
    are_totals, steps = on_month_edges(rows["date"]), solved.known.records.steps
    first = field.step.start_of(rows.select(month_of("date")).to_series().to_numpy())
    starts, ends = (first_day(first + months).astype(np.int64) for months in (0, steps.months))
    # Records of one day came at different times of it.
    day = rows["date"].to_numpy().astype(np.int64) + np.random.default_rng(0).random(rows.height)
    hours, step = _hours_at_the_planned_pace(solved), np.searchsorted(steps.start, first).clip(max=len(steps.start) - 1)
    return Log(
        item=positions(rows["item_id"], tables["items"]["item_id"]).to_numpy(),
        site=positions(rows["site_id"], tables["sites"]["site_id"]).fill_null(-1).to_numpy(),
        start=(np.cumsum(hours) - hours)[step] + hours[step] * (0 if are_totals else (day - starts) / (ends - starts)),
        quantity=rows["quantity"].to_numpy(),
        span=hours[step] if are_totals else None,
    )


def _hours_at_the_planned_pace(solved: Solved) -> Floats:
    """By step of the log: how long today's fleet takes to run as much. A fleet that has shrunk is then not blamed for it."""
    records, rates = solved.known.records, solved.inputs.rates
    coverage = records.history.coverage
    due = rates.multiplier @ records.steps.expected(coverage)
    planned = rates.multiplier @ rates.predicted_removals(records.design.planned.logged(coverage))
    return ratio(due, planned, records.steps.months) * HOURS_PER_MONTH


def poor_track_record(backtested: pl.DataFrame, money: pl.DataFrame, replayed: pl.DataFrame) -> Iterator[Caution]:
    for fault in (*_of_removals(backtested), *_of_money(money), *_of_stock(replayed)):
        yield Caution("poor_track_record", f"{fault} See the track record, and allow a margin on the figures.")


def _is_far_out(forecast: float, actual: float, variance: float) -> bool:
    return abs(actual - forecast) > max(MOST_OUT * max(actual, forecast), BEYOND_CHANCE_ERRORS * variance**0.5)


def _of_removals(backtested: pl.DataFrame) -> Iterator[str]:
    rows = backtested.drop_nulls("corrected_removals")
    rows = rows.filter(pl.col("period_start").rank("dense", descending=True) <= JUDGED_PERIODS)
    broken = int((rows["removals"] > rows["forecast_p95"]).sum())
    if (
        broken > (1 - LEAST_HELD) * rows.height
        and special.bdtrc(broken - 1, rows.height, 1 - FORECAST_CONFIDENCE) < BEYOND_CHANCE
    ):
        yield f"The forecasts' 95% bound has lately held only {1 - broken / rows.height:.0%} of the time, so the spares may be too few."
    forecast, actual, variance = rows.select(pl.col("corrected_removals", "removals", "forecast_variance").sum()).row(0)
    if _is_far_out(forecast, actual, variance):
        yield f"The latest periods had {actual:,.0f} removals, where {forecast:,.0f} were forecast from those before."


def _of_money(money: pl.DataFrame) -> Iterator[str]:
    latest = money.tail(JUDGED_PERIODS)
    forecast, actual = float(latest["forecast"].sum()), float(latest["actual"].sum())
    if _is_far_out(forecast, actual, float((latest["forecast_deviation"] ** 2).sum())):
        yield f"The latest periods' removals cost {actual:,.0f}, where {forecast:,.0f} was forecast from those before."


def _of_stock(replayed: pl.DataFrame) -> Iterator[str]:
    units, promised, met = pl.col("removals"), pl.col("promised_fill_rate"), pl.col("replayed_fill_rate")
    total, hoped, got = replayed.select(units, hoped=units * promised, got=units * met).sum().row(0)
    if total >= FEWEST_REPLAYED and hoped - got > MOST_SHORT * total:
        yield f"The planned stock would have met {got / total:.0%} of the logged removals at once, and promises {hoped / total:.0%}."
