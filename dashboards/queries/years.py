"""What is to pay, and to order, year by year."""

from dashboards.queries.labels import ELEMENT, ITEMS, SITES
from data_contracts.ddl import literal
from data_contracts.results.cost import ELEMENTS

_ORDER = f"list_position([{', '.join(map(literal, ELEMENTS))}], element)"
_AMOUNT = "if($nominal, nominal_cost, cost)"

SPENDING = f"""
    SELECT calendar_year, {ELEMENT} AS cost_element, {_AMOUNT} AS spending FROM spending WHERE scenario = $scenario
    QUALIFY max(abs(cost)) OVER (PARTITION BY element) >= 0.005 ORDER BY calendar_year, {_ORDER}
"""

TOTALS = """
    SELECT calendar_year, first_day, last_day, spending, nominal_spending, present_value, systems, availability
    FROM calendar_years JOIN (
        SELECT calendar_year, sum(cost) AS spending, sum(nominal_cost) AS nominal_spending, sum(present_value) AS present_value
        FROM spending WHERE scenario = $scenario GROUP BY ALL
    ) USING (calendar_year)
    WHERE scenario = $scenario ORDER BY calendar_year
"""

FIRST_YEAR = "SELECT sum(still_to_pay) AS still_to_pay FROM yearly WHERE scenario = $scenario AND year <= 1"

FROM_YEAR_TWO = """
    SELECT sum(still_to_pay) AS still_to_pay FROM cash_flow
    WHERE scenario = $scenario AND year = 2 AND element IN ('recurring_training', 'technical_data')
"""

ORDERS = f"""
    SELECT item_id, item, stock_orders, order_by, replacement_orders, last_order, cost AS price
    FROM spares_plan JOIN {ITEMS} USING (item_id)
    WHERE scenario = $scenario AND year = $year AND stock_orders + replacement_orders + last_order > 0 ORDER BY price DESC, item_id
"""
ORDER_TOTALS = """
    SELECT sum(cost) AS price, sum(stock_orders) AS stock, sum(last_order) AS last_orders, sum(replacement_orders) AS replacements
    FROM spares_plan WHERE scenario = $scenario AND year = $year
"""
STUDY_YEARS = "SELECT year, calendar_year FROM yearly WHERE scenario = $scenario AND year > 0 ORDER BY year"

LIFETIME_BUYS = f"""
    SELECT item_id, item, last_order_date, quantity AS units, cost AS price, owned, expected_scrap, chance_of_lasting, shortfall
    FROM lifetime_buys JOIN {ITEMS} USING (item_id) WHERE scenario = $scenario ORDER BY last_order_date, item_id
"""

STOCK_LEVELS = f"""
    SELECT item_id, site_id, first_day, item, site, quantity AS spares
    FROM stock_levels JOIN {ITEMS} USING (item_id) JOIN {SITES} USING (site_id)
    WHERE scenario = $scenario ORDER BY first_day, item_id, site_id
"""

BY_NAME = """
    SELECT cost_name AS cost_line, sum(if($to_go, cost_to_go, cost)) AS cost FROM costs
    WHERE scenario = $scenario AND element = 'other_costs'
        AND ($system IS NULL OR system_id = $system) AND ($site IS NULL OR site_id = $site)
    GROUP BY ALL ORDER BY 2 DESC, 1
"""
