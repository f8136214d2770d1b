"""What the fleet costs."""

from typing import Any

from dashboards.queries.labels import ELEMENT, named, names_of

_SELECTED = """scenario = $scenario AND ($element IS NULL OR element = $element) AND ($item IS NULL OR item_id = $item)
    AND ($system IS NULL OR system_id = $system) AND ($site IS NULL OR site_id = $site)"""

EVERYTHING: dict[str, Any] = {**dict.fromkeys(("element", "item", "system", "site")), "to_go": False}
"""The values for a query that takes a selection, when nothing is selected."""

_COSTS = """(SELECT * REPLACE (if($to_go, cost_to_go, cost) AS cost, if($to_go, NULL, support_cost) AS support_cost) FROM costs)"""
"""With `$to_go`, of what is still to pay."""

BY_ELEMENT = f"""
    SELECT element AS cost_element_id, {ELEMENT} AS cost_element, sum(cost) AS cost, sum(cost) / sum(sum(cost)) OVER () AS share,
        sum(cost - support_cost) AS acquisition_cost, sum(support_cost) AS support_cost
    FROM {_COSTS} WHERE {_SELECTED} GROUP BY element HAVING abs(sum(cost)) >= 0.005 ORDER BY cost DESC
"""

BY_YEAR = """
    SELECT year, sum(if($to_go, still_to_pay, cost)) AS spending, sum(if($to_go, NULL, present_value)) AS present_value
    FROM cash_flow WHERE scenario = $scenario GROUP BY year ORDER BY year
"""


def ranking(kind: str) -> str:
    """The selection's cost by item, system or site. What belongs to no single one comes last, with a NULL id."""
    return f"""
        SELECT {kind}_id, coalesce({kind}, 'Shared: no single {kind}') AS {kind}, cost, cost / sum(cost) OVER () AS share,
            sum(cost) OVER (ORDER BY {kind}_id IS NULL, cost DESC, {kind}_id) / sum(cost) OVER () AS running_share,
            support_cost
        FROM (SELECT {kind}_id, sum(cost) AS cost, sum(support_cost) AS support_cost
              FROM {_COSTS} WHERE {_SELECTED} GROUP BY {kind}_id HAVING abs(sum(cost)) >= 0.005)
        LEFT JOIN {names_of(kind)} USING ({kind}_id)
        ORDER BY {kind}_id IS NULL, cost DESC, {kind}_id
    """


def choices(kind: str) -> str:
    return f"SELECT {kind}_id, {named(f'{kind}_id', 'name')} AS {kind} FROM given.{kind}s ORDER BY {kind}_id"
