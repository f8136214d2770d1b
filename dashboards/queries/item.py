"""All about the item `$item`."""

from dashboards.queries.labels import ITEMS, SITES, SYSTEMS
from dashboards.queries.reliability import ON_ITS_METER

COSTLIEST = "SELECT item_id FROM costs WHERE scenario = $scenario AND item_id IS NOT NULL GROUP BY 1 ORDER BY sum(cost) DESC, 1 LIMIT 1"
DECISION = "FROM repair_levels WHERE scenario = $scenario AND item_id = $item"
RATE = f"FROM {ON_ITS_METER} WHERE item_id = $item"
INPUTS = "FROM given.items WHERE item_id = $item"

HISTORY = """
    SELECT period_start, removals, predicted_removals, corrected_removals FROM backtest WHERE item_id = $item ORDER BY period_start
"""

STOCK = f"""
    SELECT site_id, site, quantity AS spares, cost AS price, demand_per_month, fill_rate, waiting_hours, reorder_point,
        order_quantity
    FROM spares JOIN {SITES} USING (site_id) WHERE scenario = $scenario AND item_id = $item
    ORDER BY spares DESC, demand_per_month DESC, site_id
"""

_ORIGIN = "source_file || ', row ' || source_row AS origin"
_STRUCTURE = "(FROM given.structure UNION ALL BY NAME (SELECT CAST(NULL AS DOUBLE) AS needed LIMIT 0))"
"""A warehouse of the first release has no such column."""

RELATED_INPUTS = f"""
    SELECT 'Price' || coalesce(' from ' || effective_date, '') AS input, unit_price / coalesce(per_quantity, 1) AS value, {_ORIGIN}
    FROM given.prices WHERE item_id = $item
    UNION ALL SELECT 'MTBF (hours) in ' || environment, mtbf_hours, {_ORIGIN} FROM given.item_reliability WHERE item_id = $item
    UNION ALL SELECT 'Units in each ' || coalesce(system, parent.item, parent_id), quantity, {_ORIGIN}
    FROM given.structure part LEFT JOIN {SYSTEMS} ON system_id = parent_id LEFT JOIN {ITEMS} parent ON parent.item_id = parent_id
    WHERE part.item_id = $item
    UNION ALL SELECT 'Needed in each ' || system, needed, {_ORIGIN}
    FROM {_STRUCTURE} JOIN {SYSTEMS} ON system_id = parent_id WHERE item_id = $item AND needed < quantity
    UNION ALL SELECT 'Contains ' || item, quantity, {_ORIGIN} FROM given.structure JOIN {ITEMS} USING (item_id) WHERE parent_id = $item
"""

PARENTS = f"""
    SELECT DISTINCT item FROM given.structure part JOIN {ITEMS} parent ON parent.item_id = parent_id WHERE part.item_id = $item ORDER BY 1
"""
CHILDREN = f"SELECT DISTINCT item FROM given.structure JOIN {ITEMS} USING (item_id) WHERE parent_id = $item ORDER BY 1"
