"""What to repair where, or throw away."""

from dashboards.queries.labels import ITEMS, LEVELS, worded

CLOSE_CALL = 0.02
"""A margin below this share of the item's own life-cycle cost."""

DECISIONS = f"""
    SELECT item_id, item, {worded("repair_level", LEVELS)} AS repair_level,
        CASE WHEN given_level <> repair_levels.repair_level THEN {worded("given_level", LEVELS)} END AS changed_from,
        chosen_by_model, removals_per_year, margin,
        margin / nullif(cost, 0) AS margin_share, extra_cost_base, extra_cost_depot, extra_cost_discard,
        CASE WHEN chosen_by_model THEN {worded("item_by_item_level", LEVELS)} END AS item_by_item_level
    FROM repair_levels JOIN {ITEMS} USING (item_id)
    LEFT JOIN (SELECT item_id, sum(cost) AS cost FROM costs WHERE scenario = $scenario GROUP BY item_id) USING (item_id)
    WHERE scenario = $scenario ORDER BY margin DESC NULLS LAST, removals_per_year DESC, item_id
"""

SEARCH = "FROM repair_search WHERE scenario = $scenario"
REPAIRED = "SELECT item_id FROM repair_levels WHERE scenario = $scenario AND repair_level <> 'discard'"

_CHEAPEST = "least(extra_cost_base, extra_cost_depot, extra_cost_discard)"
CHEAPER_ELSEWHERE = f"""
    SELECT item_id, item, {worded("repair_level", LEVELS)} AS repair_level, level_id AS cheaper_level_id,
        {worded("level_id", LEVELS)} AS cheaper_level, worth
    FROM (SELECT *, -{_CHEAPEST} AS worth,
              CASE {_CHEAPEST} WHEN extra_cost_base THEN 'base' WHEN extra_cost_depot THEN 'depot' ELSE 'discard' END AS level_id
          FROM repair_levels WHERE scenario = $scenario AND NOT chosen_by_model)
    JOIN {ITEMS} USING (item_id) WHERE worth >= 1 ORDER BY worth DESC, item_id
"""
