"""How much of the time systems are fit to use, and what keeps them down."""

from dashboards.queries.labels import ITEMS, SITES, SYSTEMS, named

HOURS_PER_YEAR = 8760
_WEIGHT = "coalesce(system_years, quantity)"
_SELECTED = """scenario = $scenario AND quantity > 0
    AND ($site IS NULL OR site_id = $site) AND ($system IS NULL OR system_id = $system)"""

WORST_FIRST = f"""
    SELECT site_id, system_id, site, system, quantity AS systems, availability, (1 - availability) * {HOURS_PER_YEAR} AS down_hours,
        scheduled_share * {HOURS_PER_YEAR} AS scheduled_hours_a_year, repair_share * {HOURS_PER_YEAR} AS hands_on_hours_a_year,
        waiting_share * {HOURS_PER_YEAR} AS waiting_hours_a_year, lost_service_cost, availability_ceiling, simulated, expedited_availability
    FROM availability JOIN {SITES} USING (site_id) JOIN {SYSTEMS} USING (system_id)
    LEFT JOIN (SELECT scenario, site_id, system_id, availability AS simulated FROM simulated_availability)
        USING (scenario, site_id, system_id)
    WHERE {_SELECTED} ORDER BY availability, site_id, system_id
"""

CAUSES = f"""
    WITH deployed AS (
        SELECT site_id, system_id, {HOURS_PER_YEAR} * {_WEIGHT} / sum({_WEIGHT}) OVER () AS weight
        FROM availability WHERE {_SELECTED}
    ), hours AS (
        SELECT item_id, sum(waiting_share * weight) AS waiting, sum(hands_on_share * weight) AS hands_on,
            coalesce(sum(scheduled_share * weight), 0) AS scheduled, waiting + hands_on + scheduled AS down_hours
        FROM down_time JOIN deployed USING (site_id, system_id) WHERE scenario = $scenario GROUP BY item_id
    )
    SELECT item_id, coalesce(item, 'Scheduled work on whole systems') AS item, down_hours, down_hours / sum(down_hours) OVER () AS share,
        waiting AS waiting_hours_a_year, hands_on AS hands_on_hours_a_year, scheduled AS scheduled_hours_a_year
    FROM hours LEFT JOIN {ITEMS} USING (item_id) WHERE down_hours > 0 ORDER BY down_hours DESC, item_id
"""

_HOURS = f"* {_WEIGHT}) / sum({_WEIGHT}) * {HOURS_PER_YEAR}"
SPLIT = f"""
    SELECT sum(scheduled_share {_HOURS} AS scheduled, sum(repair_share {_HOURS} AS repairs, sum(waiting_share {_HOURS} AS waiting,
        sum(availability * {_WEIGHT}) / sum({_WEIGHT}) AS availability
    FROM availability WHERE {_SELECTED}
"""

TASKS = f"""
    SELECT item_id, {named("task_id", "task_name")} AS task, item, replaces,
           times_per_year, labour_hours_per_year, down_hours_per_year, cost
    FROM (SELECT task_id, task_name, item_id, replaces, sum(COLUMNS('_per_year$')), sum(cost) AS cost FROM scheduled_work
          WHERE scenario = $scenario AND ($site IS NULL OR site_id = $site) AND ($system IS NULL OR system_id = $system) GROUP BY ALL)
    LEFT JOIN {ITEMS} USING (item_id) ORDER BY down_hours_per_year DESC, cost DESC, task_id, item_id
"""
