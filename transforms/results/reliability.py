"""What the field data says of each item."""

from datetime import timedelta

import numpy as np
import polars as pl

from data_contracts.results.reliability import BACKTEST, COVERAGES, MTBF_CONFIDENCE
from data_contracts.settings.declarations import MONTHS_IN
from data_contracts.settings.values import Scenario
from engine.arrays import ratio
from engine.reliability.backtest import backtest, significant
from engine.reliability.correction import mtbf_bounds
from engine.reliability.design import Coverage
from engine.reliability.rates import Rates
from transforms.evidence import first_day
from transforms.frames import Tables, conform, from_records
from transforms.results.solved import finite, only_where
from transforms.to_engine import Reliability


def failure_rates(tables: Tables, known: Reliability, rates: Rates) -> pl.DataFrame:
    design, evidence = known.design, known.history.evidence()
    ran, fitted = (design.unit_hours(evidence.system_hours, with_sub_items=each) for each in (True, False))
    covered = np.select(
        [evidence.coverage >= Coverage.BASE_SHOPS, evidence.coverage == Coverage.SYSTEMS], [ran.T, fitted.T]
    )
    unit_hours, removals = covered.sum(axis=0), evidence.removals
    lower, upper = mtbf_bounds(removals, unit_hours, MTBF_CONFIDENCE)
    per_hour = rates.predicted_per_hour * (1 - design.in_place_fraction)[:, None]
    expected = (design.logged_hours(evidence.system_hours, evidence.coverage) * per_hour).sum(axis=1)
    planned = design.unit_hours(known.planned_hours, with_sub_items=True)
    # Beside an observed figure, a prediction is only comparable over the same hours.
    as_planned = ratio(planned.sum(axis=1), (planned * per_hour).sum(axis=1), float("nan"))
    predicted = np.where(unit_hours > 0, ratio(unit_hours, expected, float("nan")), as_planned)
    rows = pl.DataFrame(
        {
            "item_id": tables["items"]["item_id"],
            "removals": removals,
            "unit_hours": unit_hours,
            "expected_removals": only_where(expected, rates.has_prediction),
            "observed_mtbf_hours": ratio(unit_hours, removals, float("nan")),
            "mtbf_lower_hours": only_where(lower, unit_hours > 0),
            "mtbf_upper_hours": upper,
            "correction": only_where(rates.multiplier, rates.has_prediction),
            "prior_weight": float(rates.prior_weight),
            "predicted_mtbf_hours": only_where(predicted, rates.has_prediction),
            "corrected_mtbf_hours": ratio(predicted, rates.multiplier, float("nan")),
            "coverage": pl.Series(COVERAGES).gather(np.where(unit_hours > 0, evidence.coverage, Coverage.NONE)),
        }
    )
    return finite(rows)


def backtest_table(tables: Tables, known: Reliability, baseline: Scenario) -> pl.DataFrame:
    months = MONTHS_IN[baseline["reliability.backtest_period"]]
    weights = baseline["reliability.prior_weight"], baseline["reliability.half_life_months"]
    frames = [from_records(BACKTEST)]
    for period in backtest(known.design, known.planned_hours, known.history, months, *weights):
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
