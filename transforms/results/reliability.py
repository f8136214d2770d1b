"""What the field data says of each item."""

import polars as pl

from data_contracts.results.reliability import MTBF_CONFIDENCE
from engine.arrays import ratio
from engine.reliability.correction import mtbf_bounds
from engine.reliability.rates import Rates
from transforms.frames import Tables
from transforms.results.solved import finite, only_where
from transforms.to_engine import Reliability


def failure_rates(tables: Tables, known: Reliability, rates: Rates) -> pl.DataFrame:
    design, evidence = known.design, known.history.evidence()
    watched = design.unit_hours(evidence.system_hours, evidence.covers_sub_items)
    unit_hours, removals = watched.sum(axis=1), evidence.removals
    lower, upper = mtbf_bounds(removals, unit_hours, MTBF_CONFIDENCE)
    removed = 1 - design.in_place_fraction
    planned = design.unit_hours(known.planned_hours, with_sub_items=True)
    # Beside an observed figure, a prediction is only comparable over the same mix of environments.
    mix = watched + planned * (unit_hours == 0)[:, None]
    predicted = ratio(mix.sum(axis=1), (mix * rates.predicted_per_hour).sum(axis=1) * removed, float("nan"))
    rows = pl.DataFrame(
        {
            "item_id": tables["items"]["item_id"],
            "removals": removals,
            "unit_hours": unit_hours,
            "expected_removals": only_where(
                (watched * rates.predicted_per_hour).sum(axis=1) * removed, rates.has_prediction
            ),
            "observed_mtbf_hours": ratio(unit_hours, removals, float("nan")),
            "mtbf_lower_hours": only_where(lower, unit_hours > 0),
            "mtbf_upper_hours": upper,
            "correction": only_where(rates.multiplier, rates.has_prediction),
            "prior_weight": float(rates.prior_weight),
            "predicted_mtbf_hours": only_where(predicted, rates.has_prediction),
            "corrected_mtbf_hours": ratio(predicted, rates.multiplier, float("nan")),
        }
    )
    return finite(rows)
