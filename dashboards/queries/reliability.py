"""How often the items fail."""

from dashboards.queries.labels import ITEMS

ALERTS = f"""
    SELECT item_id, item, period_start, removals, corrected_removals, removals / nullif(corrected_removals, 0) AS times_forecast
    FROM reliability_alerts JOIN {ITEMS} USING (item_id) ORDER BY p_value, item_id
"""

RATES = f"""
    SELECT item_id, item, removals, expected_removals, predicted_mtbf_hours, observed_mtbf_hours, mtbf_lower_hours,
        mtbf_upper_hours, corrected_mtbf_hours
    FROM failure_rates JOIN {ITEMS} USING (item_id) WHERE unit_hours > 0
    ORDER BY removals - coalesce(expected_removals, 0) DESC, item_id
"""

BACKTEST = """
    SELECT period_start, removals, predicted_removals, corrected_removals, predicted_error, corrected_error
    FROM backtest_summary ORDER BY period_start
"""
