"""How many the depot buys at a time (spares.md, "Batches")."""

import math

from tests.laws.judge.figures import HOURS_PER_YEAR


def order_quantities(figures, stock, totals):
    """By item. `totals` has what is bought in an hour."""
    found = {}
    order_cost, holding_rate = figures.setting("spares.order_cost"), figures.setting("spares.holding_rate")
    for item in figures.items:
        yearly, size = totals["bought", item] * HOURS_PER_YEAR, figures.cell(item, "order_quantity")
        if not size and order_cost and holding_rate:
            sizes = range(1, max(math.floor(yearly * figures.setting("study.life_years")), 1) + 1)
            costs = {each: order_cost * yearly / each + holding_rate * figures.price(item) * each / 2 for each in sizes}
            size = min(costs, key=costs.get)
        found[item] = min(size if size and yearly else 1, stock.get((item, figures.depot), 0) + 1)
    return found


def charges(figures, stock, totals, priced):
    """Each item's ordering and holding in a year."""
    for item, size in order_quantities(priced, stock, totals).items():
        owned = sum(units for (each, _), units in stock.items() if each == item) - (size - 1) / 2
        ordering = totals["bought", item] * HOURS_PER_YEAR / size * figures.setting("spares.order_cost")
        yield item, ordering + owned * figures.price(item) * figures.setting("spares.holding_rate")
