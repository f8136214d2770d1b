"""Do the items fail as predicted?"""

import streamlit as st

from dashboards import answers, tables, widgets
from dashboards.charts import reliability as charts
from dashboards.queries import reliability
from dashboards.results import Results


def show(results: Results) -> None:
    widgets.answer(answers.reliability_in_service(results))
    rates, to_item = results.frame(reliability.RATES), widgets.opens("item", "item")
    if rates.is_empty():
        st.markdown(
            "Add a `failures` table, and a `usage` table of the hours, km or cycles run, then use `fleetcost run`."
        )
        return
    widgets.section(
        "Observed against predicted",
        "The items with the most removals beyond their prediction, under the baseline settings.",
    )
    for chart in charts.intervals(rates, results.money):
        widgets.draw(chart)
    tables.table(results, rates, "failure-rates", to_item)

    backtest = results.frame(reliability.BACKTEST)
    widgets.section("Getting worse", "Items whose latest removals are too many to put down to chance.")
    if alerts := answers.alerts(results):
        widgets.say(alerts)
        tables.table(results, results.frame(reliability.ALERTS), "alerts", to_item)
    else:
        widgets.say("No item is flagged in the latest period.")

    widgets.section("How good has the forecast been?", "Each period is forecast from the earlier ones alone.")
    if backtest.is_empty():
        widgets.say("This needs predictions, and field data for at least two periods.")
        return
    last = backtest.row(-1, named=True)
    if last["corrected_error"] is not None:
        widgets.say(
            f"In the latest period the forecast, item by item, was out by {last['corrected_error']:.0%}. "
            f"The prediction alone was out by {last['predicted_error']:.0%}."
        )
    widgets.draw(charts.over_time(backtest, results.money))
    tables.table(results, backtest, "backtest")
