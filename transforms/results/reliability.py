"""What the field data says of each item."""

from datetime import timedelta

import numpy as np
import polars as pl

from data_contracts import meters
from data_contracts.results.reliability import BACKTEST, COVERAGES, MTBF_COLUMNS, MTBF_CONFIDENCE
from data_contracts.settings.declarations import MONTHS_IN
from data_contracts.settings.values import Scenario
from engine.arrays import ratio
from engine.fleet import Meter
from engine.reliability.backtest import backtest, significant
from engine.reliability.correction import mtbf_bounds
from engine.reliability.design import Coverage, on_meter
from engine.reliability.rates import Rates
from transforms.evidence import first_day
from transforms.frames import Tables, conform, from_records
from transforms.results.solved import finite, only_where
from transforms.to_engine import Reliability


def failure_rates(tables: Tables, known: Reliability, rates: Rates) -> pl.DataFrame:
    evidence, meter = known.history.evidence(), rates.meter
    depth = [evidence.coverage >= Coverage.BASE_SHOPS, evidence.coverage == Coverage.SYSTEMS]
    covered = np.select(depth, [evidence.service.ran.T, evidence.service.exposure[0].T]).T
    exposure, removals, expected = (
        on_meter(covered, meter),
        evidence.removals,
        rates.predicted_removals(evidence.logged),
    )
    lower, upper = mtbf_bounds(removals, exposure, MTBF_CONFIDENCE)
    # Beside an observed figure, a prediction is only comparable over the same use.
    as_planned = ratio(
        on_meter(rates.design.planned.ran, meter), rates.predicted_removals(rates.design.planned.ran), float("nan")
    )
    predicted = np.where(exposure > 0, ratio(exposure, expected, float("nan")), as_planned)
    rows = pl.DataFrame(
        {
            "item_id": tables["items"]["item_id"],
            "removals": removals,
            "unit_hours": on_meter(covered, Meter.HOURS),
            "expected_removals": only_where(expected, rates.has_prediction),
            "correction": only_where(rates.multiplier, rates.has_prediction),
            "prior_weight": float(rates.prior_weight),
            "coverage": pl.Series(COVERAGES).gather(np.where(exposure > 0, evidence.coverage, Coverage.NONE)),
            "meter": pl.Series(meters.NAMES).gather(meter),
            "exposure": exposure,
            "observed_mtbf": ratio(exposure, removals, float("nan")),
            "mtbf_lower": only_where(lower, exposure > 0),
            "mtbf_upper": upper,
            "predicted_mtbf": only_where(predicted, rates.has_prediction),
            "corrected_mtbf": ratio(predicted, rates.multiplier, float("nan")),
        }
    )
    in_hours = (pl.when(pl.col("meter") == "hours").then(name).alias(alias) for name, alias in MTBF_COLUMNS.items())
    return finite(rows).with_columns(in_hours)


def backtest_table(tables: Tables, known: Reliability, baseline: Scenario) -> pl.DataFrame:
    months = MONTHS_IN[baseline["reliability.backtest_period"]]
    weights = baseline["reliability.prior_weight"], baseline["reliability.half_life_months"]
    frames = [from_records(BACKTEST)]
    for period in backtest(known.design, known.history, months, *weights):
        start, after = first_day(np.array([period.start, period.end])).tolist()
        rows = tables["items"].select(
            "item_id",
            period_start=start,
            period_end=after - timedelta(1),
            removals=period.removals,
            predicted_removals=period.predicted,
            corrected_removals=period.corrected,
            p_value=period.chance,
        )
        frames.append(conform(finite(rows.filter(period.watched)), BACKTEST))
    return pl.concat(frames)


def reliability_alerts(backtested: pl.DataFrame, baseline: Scenario) -> pl.DataFrame:
    latest = backtested.filter(pl.col("period_start") == pl.col("period_start").max())
    flagged = significant(latest["p_value"].to_numpy(), baseline["reliability.false_alarm_rate"])
    return latest.filter(flagged).sort("p_value", "item_id")
