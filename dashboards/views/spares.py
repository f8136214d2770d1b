"""Which spares should we hold, and what would a budget buy?"""

import math
from typing import Any

import polars as pl
import streamlit as st

from dashboards.advice.offer import offer_for
from dashboards.charts import spares as charts
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.parts import tables, widgets
from dashboards.queries import spares
from dashboards.sentences import answers, service_answers
from data_contracts.results.spares import SPARES
from data_contracts.schema import LARGEST_NUMBER


def show(results: Results) -> None:
    widgets.answer(answers.stock(results))
    if sentence := service_answers.bound(results):
        widgets.say(sentence)
    curve, marks = results.frame(spares.CURVE), results.frame(spares.POSITIONS)
    widgets.section(
        "What money buys",
        "The line adds spares in order of value for money. The rule stocks each item at each site alone, whatever its price.",
    )
    from_stock = results.setting("spares.start_from_stock") == "true" and results.row(spares.ANY_STOCK) != {}
    if from_stock:
        widgets.aside("Amounts add to the stock held today. A negative row is stock to move from that site to another.")
    picture, (box, words) = st.container(), st.columns([1, 3], vertical_alignment="bottom")
    offer = offer_for(results, _budget(results, box, marks["investment"][0]), from_stock)
    with words:
        widgets.say(offer.words, "padding-bottom:0.5rem")
    with picture:
        yours = offer.point.with_columns(policy=pl.lit(charts.YOUR_BUDGET))
        widgets.draw(charts.curve(curve, pl.concat([marks, yours], how="diagonal"), results.money))
    to_item = widgets.opens("item", "item")
    tables.long_table(results, offer.query, "buy-list", to_item, **offer.values)
    if sentence := service_answers.least_cost(results):
        widgets.section("With the price of down time")
        widgets.say(sentence)
        widgets.draw(charts.total_cost(curve, marks, results.money))

    widgets.section("The stock in this scenario's plan")
    tables.table(results, results.frame(spares.BY_ITEM, site=widgets.choose_one(results, "site")), "spares", to_item)
    if results.row(spares.ANY_BATCH):
        widgets.section(
            "Reorder points", "Order when the units on the shelf or due in, less those owed, fall to the reorder point."
        )
        tables.long_table(results, spares.REORDER_POINTS, "reorder-points", to_item, SPARES)
    if totals := {action: (units, price) for action, units, price in results.frame(spares.ACTION_TOTALS).rows()}:
        widgets.section("From today's stock to that plan")
        verbs = {"move": "Move", "buy": "Buy", "surplus": "Left over:"}
        widgets.say(
            " ".join(
                f"{verb} {formats.counted(totals[name][0], 'unit')} worth {results.money(totals[name][1])}."
                for name, verb in verbs.items()
                if name in totals
            )
        )
        tables.long_table(results, spares.STOCK_ACTIONS, "stock-actions", to_item)
    with st.expander("The figures behind the chart"):
        tables.table(results, marks, "stock-positions")
        tables.table(results, curve, "spares-curve")


def _budget(results: Results, box: Any, planned: float) -> float:
    asked = st.query_params.get("budget")
    try:
        budget = float(math.ceil(planned) if asked is None else asked)
        if not 0 <= budget <= LARGEST_NUMBER:
            raise ValueError(asked)
    except ValueError:
        st.warning("The budget in the link is not an amount, so this shows the plan's.")
        budget = float(math.ceil(planned))
    key, stride = f"budget={asked} {planned}", 10.0 ** max(math.floor(math.log10(planned or 1)) - 1, 0)
    return box.number_input(
        widgets.as_typed(results.money.label("Your budget")),
        0.0,
        LARGEST_NUMBER,
        budget,
        stride,
        "%.0f",
        key,
        on_change=lambda: widgets.select("budget", f"{st.session_state[key]:.15g}"),
    )
