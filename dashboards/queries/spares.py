"""Which spares to hold."""

from dashboards.queries.labels import ITEMS, SITES, STOCKS, in_words, worded
from data_contracts.ddl import literal
from data_contracts.results.cost import LABELS

BY_ITEM = f"""
    SELECT item_id, item, spares, spares_cost, sites_stocked
    FROM (SELECT item_id, sum(quantity) AS spares, sum(cost) AS spares_cost, count(*) AS sites_stocked
          FROM spares WHERE scenario = $scenario AND quantity > 0 AND ($site IS NULL OR site_id = $site) GROUP BY item_id)
    JOIN {ITEMS} USING (item_id) ORDER BY spares_cost DESC, item_id
"""

CURVE = """
    SELECT step, investment, availability, backorders, lost_service_cost, spares_and_lost_service
    FROM spares_curve WHERE scenario = $scenario ORDER BY step
"""
CHEAPEST_STEP = "FROM spares_curve WHERE scenario = $scenario ORDER BY spares_and_lost_service, step LIMIT 1"

REORDER_POINTS = f"""
    SELECT item_id, site_id, item, site, reorder_point, order_quantity, quantity AS spares, fill_rate
    FROM spares JOIN {ITEMS} USING (item_id) JOIN {SITES} USING (site_id)
    WHERE scenario = $scenario AND quantity > 0 ORDER BY order_quantity DESC, item_id, site_id
"""
ANY_BATCH = "SELECT 1 FROM spares WHERE scenario = $scenario AND order_quantity > 1 LIMIT 1"

POSITIONS = f"""
    SELECT policy AS policy_id, {worded("policy", STOCKS)} AS policy, chosen, investment, availability, backorders, saving,
        fill_rate, lost_service_cost, spares_and_lost_service
    FROM stock_positions WHERE scenario = $scenario ORDER BY NOT chosen, investment
"""

BOUND = "SELECT investment, least_investment, bound_assumes FROM stock_positions WHERE scenario = $scenario AND chosen"

LAST_STEP = """
    SELECT coalesce(max(step) FILTER (investment <= $budget), 0) AS step,
        coalesce(max(investment) FILTER (investment <= $budget OR step = 0), 0) AS investment,
        min(backorders) FILTER (investment <= $budget) AS backorders,
        min(investment) FILTER (investment > $budget) AS next_investment
    FROM buy_list WHERE scenario = $scenario
"""

_PRICES = "(SELECT item_id, unit_price FROM repair_levels WHERE scenario = $scenario)"


def _purchases(rows: str) -> str:
    return f"""
        SELECT item_id, site_id, item, site, units, units * unit_price AS price
        FROM (SELECT item_id, site_id, sum(quantity) AS units FROM {rows} GROUP BY ALL HAVING units <> 0)
        JOIN {_PRICES} USING (item_id) JOIN {ITEMS} USING (item_id) JOIN {SITES} USING (site_id)
        ORDER BY price DESC, item_id, site_id
    """


BUY_LIST = _purchases("""(
    SELECT item_id, site_id, quantity FROM buy_list WHERE scenario = $scenario AND step <= $step
    UNION ALL SELECT unnest($items::VARCHAR[]), unnest($sites::VARCHAR[]), unnest($units::BIGINT[]))""")
LATER_LINES = f"""
    SELECT item_id, site_id, quantity, unit_price FROM buy_list JOIN {_PRICES} USING (item_id)
    WHERE scenario = $scenario AND step > $step AND unit_price > 0 AND unit_price <= $money
    ORDER BY step, item_id, site_id LIMIT 20000
"""
PLANNED_STOCK = _purchases("spares WHERE scenario = $scenario")
PLANNED_ADDITIONS = _purchases("""(
    SELECT item_id, to_site_id AS site_id, quantity FROM stock_actions WHERE scenario = $scenario AND action <> 'surplus'
    UNION ALL SELECT item_id, from_site_id, -quantity FROM stock_actions WHERE scenario = $scenario AND action = 'move')""")

STOCK_ACTIONS = f"""
    SELECT item_id, {in_words("action")} AS action, item, quantity AS units, source.site AS from_site,
        target.site AS to_site, cost AS price
    FROM stock_actions JOIN {ITEMS} USING (item_id)
    LEFT JOIN {SITES} source ON source.site_id = from_site_id LEFT JOIN {SITES} target ON target.site_id = to_site_id
    WHERE scenario = $scenario ORDER BY price DESC, units DESC, item_id, from_site_id, to_site_id
"""

ACTION_TOTALS = f"""
    SELECT action, sum(quantity) AS units, sum(quantity * unit_price) AS price
    FROM stock_actions JOIN {_PRICES} USING (item_id) WHERE scenario = $scenario GROUP BY action
"""

ANY_STOCK = "FROM given.stock WHERE quantity > 0 LIMIT 1"

ANY_MINIMUM = """
    SELECT 1 FROM scenario_settings WHERE scenario = $scenario AND setting IN ('spares.min_availability', 'spares.target_fill_rate')
        AND value NOTNULL
    UNION SELECT 1 FROM given.sites WHERE min_availability > 0 UNION SELECT 1 FROM given.systems WHERE min_availability > 0
"""

SAVING = "SELECT saving FROM stock_positions WHERE scenario = $scenario AND chosen AND policy <> 'current'"
"""What is already owned cannot be saved."""
SURPLUS_USED_UP = f"""
    SELECT -coalesce(sum(cost_to_go), 0) AS credit FROM costs WHERE scenario = $scenario AND cost_name = {literal(LABELS[0])}
"""
