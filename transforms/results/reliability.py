"""What the field data says of each item."""

import numpy as np
import polars as pl

from data_contracts import meters
from data_contracts.results.reliability import COVERAGES, MTBF_COLUMNS, MTBF_CONFIDENCE
from engine.arrays import ratio
from engine.fleet import Meter, Spread
from engine.reliability.correction import mtbf_bounds
from engine.reliability.design import Coverage, on_meter
from engine.reliability.rates import Rates
from engine.spread import in_effect
from transforms.frames import Tables
from transforms.known import Known
from transforms.results.solved import finite, only_where


def failure_rates(tables: Tables, known: Known, rates: Rates) -> pl.DataFrame:
    evidence, meter = known.records.history.evidence(), rates.meter
    depth = [evidence.coverage >= Coverage.BASE_SHOPS, evidence.coverage == Coverage.SYSTEMS]
    covered = np.select(depth, [evidence.service.ran.T, evidence.service.exposure[0].T / rates.design.at_risk]).T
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
    variance = rates.own_variance + rates.shared_deviation**2
    rows = pl.DataFrame(
        {
            "item_id": tables["items"]["item_id"],
            "removals": removals,
            "unit_hours": on_meter(covered, Meter.HOURS),
            "expected_removals": only_where(expected, rates.has_prediction),
            "correction": only_where(rates.multiplier, rates.has_prediction),
            "prior_weight": float(rates.prior.weight),
            "coverage": pl.Series(COVERAGES).gather(np.where(exposure > 0, evidence.coverage, Coverage.NONE)),
            "meter": pl.Series(meters.NAMES).gather(meter),
            "exposure": exposure,
            "observed_mtbf": ratio(exposure, removals, float("nan")),
            "mtbf_lower": only_where(lower, exposure > 0),
            "mtbf_upper": upper,
            "predicted_mtbf": only_where(predicted, rates.has_prediction),
            "corrected_mtbf": ratio(predicted, rates.multiplier, float("nan")),
            "variance_to_mean": in_effect(rates.spread, rates.sub_items).variance_to_mean if rates.spread else 1.0,
            "rate_deviation": np.sqrt(in_effect(Spread(np.ones(len(meter)), variance), rates.sub_items).doubt),
            "prediction_bias": float(rates.prior.bias),
            "half_life_months": float(rates.half_life_months),
        }
    )
    in_hours = (pl.when(pl.col("meter") == "hours").then(name).alias(alias) for name, alias in MTBF_COLUMNS.items())
    return finite(rows).with_columns(in_hours)
