"""How much of the time systems are fit to use, and what keeps them down."""

from dashboards.queries.labels import ITEMS, SITES, SYSTEMS

HOURS_PER_YEAR = 8760
_SELECTED = """scenario = $scenario AND quantity > 0
    AND ($site IS NULL OR site_id = $site) AND ($system IS NULL OR system_id = $system)"""

WORST_FIRST = f"""
    SELECT site_id, system_id, site, system, quantity AS systems, availability, (1 - availability) * {HOURS_PER_YEAR} AS down_hours,
        availability_ceiling, simulated, expedited_availability
    FROM availability JOIN {SITES} USING (site_id) JOIN {SYSTEMS} USING (system_id)
    LEFT JOIN (SELECT scenario, site_id, system_id, availability AS simulated FROM simulated_availability)
        USING (scenario, site_id, system_id)
    WHERE {_SELECTED} ORDER BY availability, site_id, system_id
"""

CAUSES = f"""
    WITH deployed AS (
        SELECT site_id, system_id, {HOURS_PER_YEAR} * quantity / sum(quantity) OVER () AS weight FROM availability WHERE {_SELECTED}
    ), hours AS (
        SELECT item_id, sum(waiting_share * weight) AS waiting, sum(hands_on_share * weight) AS hands_on
        FROM down_time JOIN deployed USING (site_id, system_id) WHERE scenario = $scenario GROUP BY item_id
    )
    SELECT item_id, item, waiting + hands_on AS down_hours, down_hours / sum(waiting + hands_on) OVER () AS share,
        waiting AS waiting_hours_a_year, hands_on AS hands_on_hours_a_year
    FROM hours JOIN {ITEMS} USING (item_id) WHERE waiting + hands_on > 0 ORDER BY down_hours DESC, item_id
"""
