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
_NEW = (
    ("life_cycle_cost", "Life-cycle cost", "Buying and supporting the fleet, as a present value."),
    ("availability", "Availability", "The share of time that an average system is fit to use."),
    ("spares_cost", "Spares bill", "The price of the spares held."),
)
_IN_SERVICE = (
    ("cost_to_go", "Still to pay", "All that is not yet owned, over the rest of the life, as a present value."),
    (
        "availability_today",
        "Availability today",
        "The share of time that an average system is fit to use, with the stock held.",
    ),
    ("still_to_buy", "Spares still to buy", "What the plan needs beyond the stock held, now and later."),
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
    to_go = results.in_service
    elements, years = (
        results.frame(cost.BY_ELEMENT, **cost.EVERYTHING | {"to_go": to_go}),
        results.frame(cost.BY_YEAR, to_go=to_go),
    )
    left, right = st.columns(2)
    with left:
        widgets.section(f"{'Still to pay,' if to_go else 'Cost'} by element")
        widgets.draw(charts.ranked_bars(elements, "cost_element", "cost", results.money, "Cost"))
    with right:
        widgets.section("Spending by year", "In today's money, not discounted. The Budget page has calendar years.")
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
    now, tiles = results.summary, st.columns(4)
    runs = results.frame(changes.TREND).filter(run=results.run["run_id"] - 1).rows(named=True)
    shown = list(_IN_SERVICE if results.in_service else _NEW)
    if results.in_service and now["availability_today"] is None:
        shown[1] = _NEW[1]
    for tile, (name, label, meaning) in zip(tiles, shown, strict=False):
        moved = now[name] - runs[0][name] if runs and runs[0][name] is not None else 0
        if name.startswith("availability"):
            value, change = formats.availability(now[name]), f"{moved * 100:+.2g} points" * (abs(moved) >= 1e-6)
        else:
            value, change = results.money(now[name]), results.money(moved, signed=True) * (abs(moved) >= LEAST_CHANGE)
        widgets.figure(tile, label, value, meaning, change or None)
    last_day = results.run["field_data_to"]
    age = (
        f"The field data that counts runs to {last_day}."
        if last_day
        else "Add failures and usage to correct the predictions."
    )
    widgets.figure(tiles[3], "Age of the field data", answers.data_age(results), age)


def _actions(results: Results) -> None:
    if not (found := actions(results)):
        return
    widgets.section(
        "What is worth doing",
        "What each would save of the money not yet spent, before the cost of doing it. They overlap, so do not add them up.",
    )
    for at, action in enumerate(found):
        worth, words, link = st.columns([2, 11, 2], vertical_alignment="center")
        with worth:
            widgets.say(results.money(action.worth), "font-weight:600")
        with words:
            widgets.say(action.words)
        if link.button("See why", key=f"action {at}", type="tertiary"):
            widgets.go_to(action.page, **action.selection)
