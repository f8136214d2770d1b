"""Worked queries, for the dashboard's query box and the manual."""

RECIPES = {
    "The scenarios side by side": """
SELECT scenario, life_cycle_cost, spares_cost, availability
FROM summary ORDER BY position""",
    "The ten costliest items": """
SELECT item_id, name, cost, share
FROM item_costs WHERE scenario = 'baseline' ORDER BY rank LIMIT 10""",
    "Spending by year and element": """
SELECT year, element, cost, present_value
FROM cash_flow WHERE scenario = 'baseline' AND cost > 0 ORDER BY year, cost DESC""",
    "What to buy with a budget of a million": """
SELECT item_id, site_id, sum(quantity) AS units
FROM buy_list WHERE scenario = 'baseline' AND investment <= 1000000
GROUP BY ALL HAVING units <> 0 ORDER BY ALL""",
    "What optimising the stock would save": """
SELECT policy, investment, availability, curve_investment, saving
FROM stock_positions WHERE scenario = 'baseline'""",
    "The least available systems": """
SELECT site_id, system_id, quantity, availability, availability_ceiling
FROM availability WHERE scenario = 'baseline' ORDER BY availability LIMIT 10""",
    "Items that clearly fail more than predicted": """
SELECT item_id, removals, meter, predicted_mtbf, observed_mtbf, mtbf_upper
FROM failure_rates WHERE mtbf_upper < predicted_mtbf ORDER BY correction DESC""",
    "The range of each scenario's cost": """
SELECT scenario, p10, p50, p90, chance_within_budget FROM cost_ranges""",
    "The life-cycle cost, run by run": """
SELECT run_id, finished_at, life_cycle_cost,
    life_cycle_cost - lag(life_cycle_cost) OVER (ORDER BY run_id) AS change
FROM history.summary JOIN runs USING (run_id) WHERE scenario = 'baseline' ORDER BY run_id""",
    "Why rows were set aside": """
SELECT file, row_number, column_name, value, message
FROM data_issues WHERE set_aside ORDER BY file, row_number""",
}
