"""Which spares to hold, and the availability that they buy."""

from dashboards.queries.labels import ITEMS, SITES, SYSTEMS

BY_ITEM = f"""
    SELECT item_id, item, spares, spares_cost, sites_stocked
    FROM (SELECT item_id, sum(quantity) AS spares, sum(cost) AS spares_cost, count(*) AS sites_stocked
          FROM spares WHERE scenario = $scenario AND quantity > 0 AND ($site IS NULL OR site_id = $site) GROUP BY item_id)
    JOIN {ITEMS} USING (item_id) ORDER BY spares_cost DESC, item_id
"""

AVAILABILITY = f"""
    SELECT site_id, system_id, site, system, quantity AS systems, availability, mtbd_hours, mean_down_time_hours
    FROM availability JOIN {SITES} USING (site_id) JOIN {SYSTEMS} USING (system_id)
    WHERE scenario = $scenario ORDER BY availability, site_id, system_id
"""
