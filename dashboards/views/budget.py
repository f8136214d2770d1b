"""What must be paid in each year, and what must be ordered now?"""

import streamlit as st

from dashboards.charts import years as charts
from dashboards.data.results import Results
from dashboards.parts import tables, widgets
from dashboards.queries import years
from dashboards.sentences import year_answers
from data_contracts.results.years import LIFETIME_BUYS, SPARES_PLAN

_MONEY = {"real": "Today's money", "nominal": "Each year's money, with inflation"}


def show(results: Results) -> None:
    if not (sentence := year_answers.budget(results)):
        widgets.answer("These results are from a release that had no budget. Use fleetcost run to make one.")
        return
    widgets.answer(sentence)
    if sentence := year_answers.left_out_of_year_one(results):
        widgets.say(sentence)
    money, totals, to_item = results.money, results.frame(years.TOTALS), widgets.opens("item", "item")
    widgets.section(
        "Still to pay, by calendar year", "Not discounted. The first and last years have only their part of the life."
    )
    nominal = results.has_inflation and widgets.choose("In", "money", _MONEY, where=st.columns(3)[0]) == "nominal"
    spending = results.frame(years.SPENDING, nominal=nominal)
    widgets.draw(charts.spending(spending, money))
    for where, chart in zip(st.columns(2), (charts.fleet_size, charts.availability), strict=True):
        with where:
            widgets.draw(chart(totals, money))
    with st.expander("The figures behind the charts"):
        tables.table(results, totals if results.has_inflation else totals.drop("nominal_spending"), "budget-by-year")
        tables.table(results, spending, "budget-by-element")

    widgets.section(
        "Orders for spares", "Those that raise the stock are placed a lead time ahead, and paid on delivery."
    )
    start = totals["first_day"][0]
    options = {
        str(year): f"Year {year}, from {start:%B} {its}" for year, its in results.frame(years.STUDY_YEARS).rows()
    }
    year = int(widgets.choose("Year", "year", options, where=st.columns(3)[0]))
    widgets.say(year_answers.orders(results, year))
    tables.long_table(results, years.ORDERS, f"orders-year-{year}", to_item, SPARES_PLAN, year=year)
    if (last := results.frame(years.LIFETIME_BUYS)).height:
        widgets.section("Last orders", "Of items that can be bought only until a date, to last the rest of the life.")
        tables.table(results, last, "last-orders", to_item, LIFETIME_BUYS)
    if results.summary["fleet_changes"]:
        with st.expander("Where to hold them, as the fleet changes"):
            tables.long_table(results, years.STOCK_LEVELS, "stock-levels", to_item)
