"""How does this scenario differ from another, and from the previous run?"""

import streamlit as st

from dashboards import answers, studies, tables, widgets
from dashboards.charts import changes as charts
from dashboards.formats import LEAST_CHANGE
from dashboards.queries import changes
from dashboards.results import Results


def show(results: Results) -> None:
    others = {name: name for name in results.scenarios if name != results.scenario}
    if not results.summary:
        _studies(results, others)
        return
    change = (
        answers.change(results) or "This is the scenario's first run. After the next, its changes are explained here."
    )
    if others:
        _scenarios(results, others)
        widgets.section("Since the previous run")
        widgets.say(change)
    else:
        widgets.answer(change)
        st.markdown("To compare alternatives, add a `[scenarios.NAME]` section to `fleetcost.toml`.")
    causes, runs = results.frame(changes.BY_CAUSE), results.frame(changes.TREND)
    if (causes["change"] != 0).any():
        widgets.draw(charts.waterfall(causes, results.money))
        tables.table(results, results.frame(changes.MOVERS), "items-that-moved", widgets.opens("item", "item"))
    if runs.height > 1:
        widgets.section("Run by run")
        for where, figure in zip(st.columns(2), ("life_cycle_cost", "availability"), strict=True):
            with where:
                widgets.draw(charts.trend(runs, figure, results.money))
        with st.expander("The figures behind the charts"):
            tables.table(results, causes, "causes")
            tables.table(results, runs, "runs")


def _studies(results: Results, others: dict[str, str]) -> None:
    widgets.answer("These are the studies' answers in each scenario.")
    for name in (results.scenario, *others):
        widgets.say(name, "font-weight:600;margin-top:1rem")
        for sentence in studies.answered(results.of(name)).values():
            widgets.say(sentence)


def _scenarios(results: Results, others: dict[str, str]) -> None:
    lead = st.container()
    if st.query_params.get("against") == results.scenario:
        widgets.select("against", None)
    other = widgets.choose("Compare with", "against", others)
    with lead:
        widgets.answer(answers.comparison(results, other))
    elements = results.frame(changes.ELEMENT_DIFFERENCES, other=other)
    if (elements["cost_difference"].abs() >= LEAST_CHANGE).any():
        widgets.draw(charts.differences(elements, results.money))
    tabs = st.tabs(["All scenarios", "Settings that differ", "By element", "By item"])
    with tabs[0]:
        tables.table(results, results.frame(changes.SCENARIOS), "scenarios")
    with tabs[1]:
        tables.table(results, results.frame(changes.SETTING_DIFFERENCES, other=other), "setting-differences")
    with tabs[2]:
        tables.table(results, elements, "element-differences")
    with tabs[3]:
        tables.table(
            results,
            results.frame(changes.ITEM_DIFFERENCES, other=other),
            "item-differences",
            widgets.opens("item", "item"),
        )
