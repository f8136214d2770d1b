"""Forecasts and promises, against what happened."""

from dashboards.queries.labels import ITEMS
from data_contracts.results.reliability import LEARNED

REMOVALS = """
    SELECT period_start, removals, predicted_removals, corrected_removals, predicted_error, corrected_error, bound_held
    FROM backtest_summary ORDER BY period_start
"""

IN_ALL = """
    SELECT count(DISTINCT period_start) AS periods, sum(removals) AS removals, sum(corrected_removals) AS forecast,
        sum(abs(corrected_removals - removals)) / nullif(sum(removals), 0) AS error,
        avg(CAST(removals <= forecast_p95 AS DOUBLE)) AS bound_held
    FROM backtest WHERE corrected_removals IS NOT NULL
"""

SPENDING = """
    SELECT period_start, forecast AS forecast_spending, actual AS recorded_spending FROM cost_backtest ORDER BY period_start
"""

REPLAYED = f"""
    SELECT item_id, item, removals, promised_fill_rate, replayed_fill_rate FROM replayed_fill_rates JOIN {ITEMS} USING (item_id)
    ORDER BY removals * (replayed_fill_rate - promised_fill_rate), item_id
"""

_FIGURE = " ".join(f"WHEN '{name}' THEN '{words}'" for name, words in LEARNED.items())
LEARNED_VALUES = f"""
    SELECT item_id, item, CASE measure {_FIGURE} END AS figure, stated, observed, used, records
    FROM learned_values JOIN {ITEMS} USING (item_id) WHERE $item IS NULL OR item_id = $item
    ORDER BY item_id, list_position({list(LEARNED)}, measure)
"""
