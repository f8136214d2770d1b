"""Which spares should we hold, and what would a budget buy?"""

import math

import polars as pl
import streamlit as st

from dashboards import answers, formats, tables, widgets
from dashboards.charts import spares as charts
from dashboards.queries import spares
from dashboards.results import Results
from data_contracts.schema import LARGEST_NUMBER


def show(results: Results) -> None:
    widgets.answer(answers.stock(results))
    curve, marks = results.frame(spares.CURVE), results.frame(spares.POSITIONS)
    widgets.section(
        "What money buys",
        "The line is the best stock found for each amount. The rule stocks each item at each site alone, whatever its price.",
    )
    if results.setting("spares.start_from_stock") == "true":
        widgets.aside("Amounts are purchases on top of the stock held today.")
    picture = st.container()
    step, reached = _budget(results, curve, marks["investment"][0] if marks.height else 0)
    with picture:
        yours = reached.with_columns(policy=pl.lit(charts.YOUR_BUDGET))
        widgets.draw(charts.curve(curve, pl.concat([marks, yours], how="diagonal"), results.money))
    to_item = widgets.opens("item", "item")
    tables.long_table(results, spares.BUY_LIST, "buy-list", to_item, step=step)

    widgets.section("The stock in this scenario's plan")
    tables.table(results, results.frame(spares.BY_ITEM, site=widgets.choose_one(results, "site")), "spares", to_item)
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


def _budget(results: Results, curve: pl.DataFrame, planned: float) -> tuple[int, pl.DataFrame]:
    """The last step that the reader's budget pays for, and the last point of the curve up to that step."""
    asked = st.query_params.get("budget")
    try:
        budget = float(math.ceil(planned) if asked is None else asked)
        if not 0 <= budget <= LARGEST_NUMBER:
            raise ValueError(asked)
    except ValueError:
        st.warning("The budget in the link is not an amount, so this shows the plan's.")
        budget = float(math.ceil(planned))
    box, words = st.columns([1, 3], vertical_alignment="bottom")
    key, stride = f"budget={asked} {planned}", 10.0 ** max(math.floor(math.log10(planned or 1)) - 1, 0)
    budget = box.number_input(
        widgets.as_typed(results.money.label("Your budget")),
        0.0,
        LARGEST_NUMBER,
        budget,
        stride,
        "%.0f",
        key,
        on_change=lambda: widgets.select("budget", f"{st.session_state[key]:.15g}"),
    )
    last = results.row(spares.LAST_STEP, budget=budget)
    reached = curve.filter(pl.col("step") <= last["step"]).tail(1)
    with words:
        if reached.is_empty() or reached["investment"][0] > budget:
            widgets.say("That is less than the first step of the curve costs.")
        else:
            exactly = "" if reached["step"][0] == last["step"] else "at least "
            end = " The curve ends there: more would add next to nothing." if last["step"] == curve["step"][-1] else ""
            available = formats.availability(reached["availability"][0])
            widgets.say(
                f"The list below costs {results.money(last['investment'])} and gives {exactly}{available}.{end}",
                "padding-bottom:0.5rem",
            )
    return last["step"], reached
