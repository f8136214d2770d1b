"""What the scenarios are, and what each is worth."""

from dashboards.queries.labels import ITEMS, LEVELS, worded

DEFINED = "FROM scenarios WHERE scenario = $scenario"
KEPT = "SELECT scenario, description FROM scenarios WHERE starts_with(definition, $mark) ORDER BY rowid"
PAYBACK = """
    SELECT *, (SELECT max(calendar_year) FROM yearly WHERE year = payback_year) AS calendar_year
    FROM paybacks WHERE scenario = $scenario AND against = $other
"""
AHEAD_BY_YEAR = """
    SELECT year, sum(sum(if(scenario = $other, 1, -1) * (to_pay_present_value + if($priced, coalesce(lost_service_cost, 0), 0))))
        OVER (ORDER BY year) AS ahead
    FROM yearly WHERE scenario IN ($scenario, $other) GROUP BY year ORDER BY year
"""
STEPS = """
    SELECT description AS step_taken, cost_to_go_effect, availability_effect AS availability_gained, lost_service_effect
    FROM scenario_changes WHERE scenario = $scenario ORDER BY step
"""
SWEEP = """
    SELECT value AS swept_value, gain, cost_to_go, spares_cost, availability, lost_service_cost, refusal
    FROM sweeps WHERE scenario = $scenario ORDER BY value
"""
TURNS = f"""
    SELECT value, known_above, decision, item, {worded("below", LEVELS)} AS below, {worded("above", LEVELS)} AS above
    FROM sweep_turns LEFT JOIN {ITEMS} USING (item_id) WHERE scenario = $scenario ORDER BY decision, value, item_id
"""
MOVED_LEVELS = f"""
    SELECT item_id, {worded("own.repair_level", LEVELS)} AS level
    FROM repair_levels own JOIN repair_levels other USING (item_id)
    WHERE own.scenario = $scenario AND other.scenario = $other AND own.repair_level <> other.repair_level ORDER BY item_id
"""
