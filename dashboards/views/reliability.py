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

    widgets.section("Getting worse", "Items whose latest removals are too many to put down to chance.")
    if alerts := answers.alerts(results):
        widgets.say(alerts)
        tables.table(results, results.frame(reliability.ALERTS), "alerts", to_item)
    else:
        widgets.say("No item is flagged in the latest period.")
