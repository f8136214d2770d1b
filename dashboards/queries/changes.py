"""How and why the figures have moved."""

from dashboards.looks.formats import LEAST_CHANGE
from dashboards.queries.labels import ELEMENT, ITEMS, setting_value, worded
from data_contracts.results.changes import CAUSES

_CAUSE = worded("cause", CAUSES)

BY_CAUSE = f"SELECT {_CAUSE} AS cause, change FROM cost_changes WHERE scenario = $scenario ORDER BY rowid"

MOVERS = f"""
    SELECT item_id, coalesce(item, item_id) AS item, previous_cost, cost, change, {_CAUSE} AS main_cause
    FROM item_cost_changes LEFT JOIN {ITEMS} USING (item_id) WHERE scenario = $scenario ORDER BY rank
"""

TREND = """
    SELECT run_id AS run, finished_at, life_cycle_cost, spares_cost, availability, cost_to_go, still_to_buy, availability_today
    FROM (FROM history.summary UNION ALL BY NAME (FROM summary LIMIT 0)) JOIN runs USING (run_id)
    WHERE scenario = $scenario ORDER BY run_id
"""
"""The union brings in the columns that an older warehouse's history lacks."""

_OWNS = "bool_or(abs(cost_to_go - life_cycle_cost) >= 0.005) OVER ()"
SCENARIOS = f"""
    SELECT scenario, if({_OWNS}, cost_to_go, NULL) AS cost_to_go, if({_OWNS}, still_to_buy, NULL) AS still_to_buy,
        life_cycle_cost, spares_cost, availability, lost_service_cost, description
    FROM summary LEFT JOIN (SELECT scenario, description FROM scenarios) USING (scenario) ORDER BY position
"""

_SIDES = """coalesce(sum(coalesce(cost_to_go, cost)) FILTER (scenario = $scenario), 0) AS this_cost,
    coalesce(sum(coalesce(cost_to_go, cost)) FILTER (scenario = $other), 0) AS other_cost,
    this_cost - other_cost AS cost_difference"""

ELEMENT_DIFFERENCES = f"""
    SELECT {ELEMENT} AS cost_element, {_SIDES} FROM cost_elements GROUP BY element ORDER BY abs(cost_difference) DESC, 1
"""

ITEM_DIFFERENCES = f"""
    SELECT item_id, item, this_cost, other_cost, cost_difference
    FROM (SELECT item_id, {_SIDES} FROM costs WHERE scenario IN ($scenario, $other) GROUP BY item_id) JOIN {ITEMS} USING (item_id)
    WHERE abs(cost_difference) >= {LEAST_CHANGE} ORDER BY abs(cost_difference) DESC, item_id
"""

SETTING_DIFFERENCES = f"""
    SELECT setting AS setting_name, {setting_value("this.value")} AS this_value, {setting_value("other.value")} AS other_value
    FROM scenario_settings this JOIN scenario_settings other USING (setting)
    WHERE this.scenario = $scenario AND other.scenario = $other AND this.value IS DISTINCT FROM other.value ORDER BY this.rowid
"""
