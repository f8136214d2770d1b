"""How far the figures could be out."""

from dashboards.queries.labels import ITEMS, worded
from data_contracts.results.uncertainty import UNCERTAIN_INPUTS

_INPUT = worded("input", UNCERTAIN_INPUTS)

COST = "FROM cost_ranges WHERE scenario = $scenario"
AVAILABILITY = "FROM availability_ranges WHERE scenario = $scenario"
PERCENTILES = """
    SELECT percentile / 100 AS chance, life_cycle_cost, cost_to_go, availability, lost_service_cost
    FROM percentiles WHERE scenario = $scenario ORDER BY percentile
"""

SENSITIVITIES = f"""
    SELECT {_INPUT} || coalesce(': ' || item, ': all, ±' || format('{{:g}}', round(100 * (high_factor - 1), 6)) || '%') AS input,
        low_factor, high_factor, cost_at_low, cost_at_high, availability_at_low, availability_at_high
    FROM sensitivities LEFT JOIN {ITEMS} USING (item_id) WHERE scenario = $scenario
    ORDER BY abs(cost_at_high - cost_at_low) DESC, 1
"""

PRIORITIES = f"""
    SELECT item_id, item, {_INPUT} AS input, cost_narrowing, availability_narrowing
    FROM data_priorities JOIN {ITEMS} USING (item_id) WHERE scenario = $scenario ORDER BY rank
"""
