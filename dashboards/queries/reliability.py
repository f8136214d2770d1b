"""How often the items fail."""

from dashboards.queries.labels import ITEMS

ALERTS = f"""
    SELECT item_id, item, period_start, removals, corrected_removals, removals / nullif(corrected_removals, 0) AS times_forecast
    FROM reliability_alerts JOIN {ITEMS} USING (item_id) ORDER BY p_value, item_id
"""
