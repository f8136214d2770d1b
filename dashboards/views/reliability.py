"""Do the items fail as predicted?"""

import streamlit as st

from dashboards.charts import reliability as charts
from dashboards.data.results import Results
from dashboards.parts import tables, widgets
from dashboards.queries import reliability, wear
from dashboards.sentences import answers, service_answers
from data_contracts.results.schedule import REPLACEMENT_AGES, WEIBULL_FITS


def show(results: Results) -> None:
    widgets.answer(answers.reliability_in_service(results))
    _rates(results)
    to_item = widgets.opens("item", "item")
    if sentence := service_answers.replacement(results):
        widgets.section(
            "When to replace", "By cost alone, with any price on down time. A limit set for safety must stay."
        )
        widgets.say(sentence)
        tables.table(results, results.frame(wear.REPLACEMENT_AGES), "replacement-ages", to_item, REPLACEMENT_AGES)
    if sentence := service_answers.wear_out(results):
        widgets.section(
            "What wears out", "A shape above 1 is wear. No forecast uses it unless you state it in the items table."
        )
        widgets.say(sentence)
        tables.table(results, results.frame(wear.FITS), "weibull-fits", to_item, WEIBULL_FITS)


def _rates(results: Results) -> None:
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
