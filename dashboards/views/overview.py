"""What will the fleet cost, how available will it be, and what is worth doing?"""

from typing import Any

import streamlit as st

from dashboards.advice.actions import actions
from dashboards.charts import changes as change_charts
from dashboards.charts import cost as charts
from dashboards.data.desk import desk
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.parts import tables, widgets
from dashboards.queries import changes, cost, provenance, scenarios
from dashboards.sentences import answers, studies
from data_contracts.settings.scenarios import in_words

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
    if not results.summary:
        _cautions(results)
        for sentence in studies.answered(results).values():
            widgets.answer(sentence)
        st.markdown(f"The evidence is under Design studies and Repair decisions. {HOW_TO_ADD_A_FLEET}")
        return
    if description := results.row(scenarios.DEFINED).get("description"):
        widgets.aside(description)
    _cautions(results)
    widgets.answer(answers.headline(results))
    shown = _figures(results)
    to_do, news = st.columns([3, 2], gap="medium")
    with to_do:
        _actions(results)
    with news:
        widgets.section("Since the last run", is_small=True)
        widgets.say(
            answers.change(results) or "This is its first run. After the next, what has changed is explained here."
        )
        if alerts := answers.alerts(results):
            widgets.say(alerts)
    widgets.section("Beside the answer")
    for sentence in answers.beside_the_headline(results, with_news=False):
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
        widgets.draw(
            charts.ranked_bars(elements, "cost_element", "cost", results.money, "Cost"),
            _open_element,
            "cost_element_id",
        )
    with right:
        widgets.section("Spending by year", "In today's money, not discounted. The Budget page has calendar years.")
        widgets.draw(charts.by_year(years, results.money), _open_year, "year")
    if (runs := results.frame(changes.TREND)).height > 1:
        widgets.section("Run by run")
        for where, figure in zip(st.columns(len(shown)), shown, strict=True):
            with where:
                widgets.draw(change_charts.trend(runs, figure, results.money))
    if defaults := answers.weighty_defaults(results, lambda name: f"The {in_words(name)}"):
        widgets.section(
            "Defaults that matter most", "Figures that the project does not give, by their effect on the baseline."
        )
        for sentence in defaults:
            widgets.say(sentence)
    with st.expander("The figures behind the charts"):
        tables.table(results, elements, "cost-by-element")
        tables.table(results, years, "spending-by-year")
        tables.table(results, runs, "runs")


def _open_element(row: dict[str, Any]) -> None:
    widgets.go_to("drivers", element=row["cost_element_id"])


def _open_year(row: dict[str, Any]) -> None:
    widgets.go_to("budget", year=str(max(int(row["year"]), 1)))


def _cautions(results: Results) -> None:
    """The first is always in view. The Data page has them whole."""
    first, *others = [*map(answers.without_settings, answers.cautions(results))] or [""]
    if first:
        widgets.caution(first)
    if others:
        with st.expander(f"{formats.counted(len(others), 'more caution')}"):
            for sentence in others:
                widgets.caution(sentence)


def _figures(results: Results) -> list[str]:
    """Returns the names of those that it shows."""
    now, tiles = results.summary, st.columns(4)
    runs = results.frame(changes.TREND).filter(run=results.run["run_id"] - 1).rows(named=True)
    shown = list(_IN_SERVICE if results.in_service else _NEW)
    if results.in_service and now["availability_today"] is None:
        shown[1] = _NEW[1]
    for tile, (name, label, meaning) in zip(tiles, shown, strict=False):
        moved = now[name] - runs[0][name] if runs and runs[0][name] is not None else 0
        is_share = name.startswith("availability")
        value = formats.availability(now[name]) if is_share else results.money(now[name])
        widgets.figure(tile, label, value, meaning, formats.change(moved, is_share, results.money))
    last_day = results.run["field_data_to"]
    age = (
        f"The field data that counts runs to {last_day}."
        if last_day
        else "Add failures and usage to correct the predictions."
    )
    widgets.figure(tiles[3], "Age of the field data", answers.data_age(results), age)
    return [name for name, *_ in shown]


def _actions(results: Results) -> None:
    widgets.section(
        "What is worth doing",
        "What each would save of the money not yet spent, before the cost of doing it. They overlap, so do not add them up.",
        is_small=True,
    )
    if not (found := actions(results)):
        widgets.say("Nothing stands out.")
    with st.container(gap="xsmall"):
        for at, action in enumerate(found):
            with st.container(horizontal=True, vertical_alignment="center"):
                with st.container(width=92):
                    widgets.say(results.money(action.worth), "font-weight:600")
                with st.container(width="stretch"):
                    widgets.say(action.words, "line-height:1.3")
                if st.button("Why", key=f"action {at}", type="tertiary"):
                    widgets.go_to(action.page, **action.selection)
                if desk() and st.button("Try it", key=f"try {at}", type="tertiary"):
                    widgets.go_to("what-if", action=str(at))
