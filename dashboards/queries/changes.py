"""How and why the figures have moved."""

from dashboards.queries.labels import ITEMS, worded
from data_contracts.results.changes import CAUSES

_CAUSE = worded("cause", CAUSES)

BY_CAUSE = f"SELECT {_CAUSE} AS cause, change FROM cost_changes WHERE scenario = $scenario ORDER BY rowid"

MOVERS = f"""
    SELECT item_id, coalesce(item, item_id) AS item, previous_cost, cost, change, {_CAUSE} AS main_cause
    FROM item_cost_changes LEFT JOIN {ITEMS} USING (item_id) WHERE scenario = $scenario ORDER BY rank
"""
