"""What will the fleet cost, how available will it be, and what is worth doing?"""

import streamlit as st

from dashboards import answers, formats, studies, tables, widgets
from dashboards.actions import actions
from dashboards.charts import cost as charts
from dashboards.formats import LEAST_CHANGE
from dashboards.queries import changes, cost, provenance
from dashboards.results import Results

HOW_TO_ADD_A_FLEET = (
    "For costs, spares and availability, add `sites`, `items`, `structure`, `deployments`, `prices` and `labour_rates` "
    "to the `inputs` folder, then use `fleetcost run`."
)


def show(results: Results) -> None:
    for sentence in answers.cautions(results):
        widgets.caution(sentence)
    if not results.summary:
        for sentence in studies.answered(results).values():
            widgets.answer(sentence)
        st.markdown(f"The evidence is under Design studies and Repair decisions. {HOW_TO_ADD_A_FLEET}")
        return
    widgets.answer(answers.headline(results))
    _figures(results)
    for sentence in answers.beside_the_headline(results):
        widgets.say(sentence)
    if results.row(provenance.ISSUES + "LIMIT 1"):
        widgets.aside(f"{answers.data(results)} The Data page lists them.")
    elements, years = results.frame(cost.BY_ELEMENT, **cost.EVERYTHING), results.frame(cost.BY_YEAR)
    left, right = st.columns(2)
    with left:
        widgets.section("Cost by element")
        widgets.draw(charts.ranked_bars(elements, "cost_element", "cost", results.money, "Cost"))
    with right:
        widgets.section("Spending by year", "At today's prices, not discounted.")
        widgets.draw(charts.by_year(years, results.money))
    _actions(results)
    if defaults := answers.weighty_defaults(results):
        widgets.section(
            "Defaults that matter most", "Figures that the project does not give, by their effect on the baseline."
        )
        for sentence in defaults:
            widgets.say(sentence)
    with st.expander("The figures behind the charts"):
        tables.table(results, elements, "cost-by-element")
        tables.table(results, years, "spending-by-year")


def _figures(results: Results) -> None:
    now, money, tiles = results.summary, results.money, st.columns(4)
    runs = results.frame(changes.TREND).filter(run=results.run["run_id"] - 1).rows(named=True)
    moved = {
        name: now[name] - runs[0][name] if runs else 0 for name in ("life_cycle_cost", "availability", "spares_cost")
    }
    cost_change, spares_change = (
        money(moved[name], signed=True) if abs(moved[name]) >= LEAST_CHANGE else None
        for name in ("life_cycle_cost", "spares_cost")
    )
    points = f"{moved['availability'] * 100:+.2g} points" if abs(moved["availability"]) >= 1e-6 else None
    last_day = results.run["field_data_to"]
    age = (
        f"The field data that counts runs to {last_day}."
        if last_day
        else "Add failures and usage to correct the predictions."
    )
    widgets.figure(
        tiles[0],
        "Life-cycle cost",
        money(now["life_cycle_cost"]),
        "Buying and supporting the fleet, as a present value.",
        cost_change,
    )
    widgets.figure(
        tiles[1],
        "Availability",
        formats.availability(now["availability"]),
        "The share of time that an average system is fit to use.",
        points,
    )
    widgets.figure(tiles[2], "Spares bill", money(now["spares_cost"]), "The price of the spares held.", spares_change)
    widgets.figure(tiles[3], "Age of the field data", answers.data_age(results), age)


def _actions(results: Results) -> None:
    if not (found := actions(results)):
        return
    widgets.section(
        "What is worth doing",
        "What each would save over the fleet's life, before the cost of doing it. They overlap, so do not add them up.",
    )
    for at, action in enumerate(found):
        worth, words, link = st.columns([2, 11, 2], vertical_alignment="center")
        with worth:
            widgets.say(results.money(action.worth), "font-weight:600")
        with words:
            widgets.say(action.words)
        if link.button("See why", key=f"action {at}", type="tertiary"):
            widgets.go_to(action.page, **action.selection)
