"""How often the items fail."""

from dashboards.queries.labels import ITEMS
from data_contracts.results.reliability import MTBF_COLUMNS

ALERTS = f"""
    SELECT item_id, item, period_start, removals, corrected_removals, removals / nullif(corrected_removals, 0) AS times_forecast
    FROM reliability_alerts JOIN {ITEMS} USING (item_id) ORDER BY p_value, item_id
"""

_MTBFS = ", ".join(f"coalesce({name}, {in_hours}) AS {name}" for name, in_hours in MTBF_COLUMNS.items())
ON_ITS_METER = f"""(SELECT item_id, removals, expected_removals, {_MTBFS}, coalesce(meter, 'hours') AS meter,
    coalesce(exposure, unit_hours) AS exposure, variance_to_mean FROM failure_rates)"""
"""A warehouse of the first release has only the columns in hours."""

RATES = f"""
    SELECT item_id, item, removals, expected_removals, meter, predicted_mtbf, observed_mtbf, mtbf_lower, mtbf_upper, corrected_mtbf,
        variance_to_mean
    FROM {ON_ITS_METER} JOIN {ITEMS} USING (item_id) WHERE exposure > 0
    ORDER BY removals - coalesce(expected_removals, 0) DESC, item_id
"""
