"""What will the fleet cost, and how available will it be?"""

import streamlit as st

from dashboards import formats, widgets
from dashboards.charts import cost as charts
from dashboards.queries import cost
from dashboards.results import Results


def show(results: Results) -> None:
    summary, money = results.summary, results.money
    available = formats.availability(summary["availability"])
    widgets.answer(
        f"The fleet will cost {money(summary['life_cycle_cost'])} over {summary['life_years']:g} years, "
        f"and be available {available} of the time."
    )
    tiles = st.columns(3)
    widgets.figure(
        tiles[0],
        "Life-cycle cost",
        money(summary["life_cycle_cost"]),
        "Buying and supporting the fleet, as a present value.",
    )
    widgets.figure(tiles[1], "Availability", available, "The share of time that an average system is fit to use.")
    widgets.figure(tiles[2], "Spares bill", money(summary["spares_cost"]), "The price of the spares held.")
    left, right = st.columns(2)
    with left:
        st.subheader("Cost by element", anchor=False)
        widgets.draw(
            charts.ranked_bars(results.frame(cost.BY_ELEMENT, **cost.EVERYTHING), "cost_element", "cost", money, "Cost")
        )
    with right:
        st.subheader("Spending by year", anchor=False)
        widgets.draw(charts.by_year(results.frame(cost.BY_YEAR), money))
