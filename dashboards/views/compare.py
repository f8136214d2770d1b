"""How does this scenario differ from another, and from the previous run?"""

import streamlit as st

from dashboards.charts import changes as charts
from dashboards.charts import scenarios as scenario_charts
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.looks.formats import LEAST_CHANGE
from dashboards.parts import tables, widgets
from dashboards.queries import changes, scenarios
from dashboards.sentences import answers, scenario_answers, studies
from data_contracts.settings.values import BASELINE


def show(results: Results) -> None:
    others = {name: formats.scenario(name) for name in results.scenarios if name != results.scenario}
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
        st.markdown("There is no other scenario yet. Alternatives can be tried on the What if page.")
    causes = results.frame(changes.BY_CAUSE)
    if (causes["change"] != 0).any():
        widgets.draw(charts.waterfall(causes, results.money))
        tables.table(results, results.frame(changes.MOVERS), "items-that-moved", widgets.opens("item", "item"))
        with st.expander("The figures behind the chart"):
            tables.table(results, causes, "causes")


def _studies(results: Results, others: dict[str, str]) -> None:
    widgets.answer("These are the studies' answers in each scenario.")
    for name in (results.scenario, *others):
        widgets.say(formats.scenario(name), "font-weight:600;margin-top:1rem")
        for sentence in studies.answered(results.of(name)).values():
            widgets.say(sentence)


def _scenarios(results: Results, others: dict[str, str]) -> None:
    lead = st.container()
    if st.query_params.get("against") == results.scenario:
        widgets.select("against", None)
    other = widgets.choose("Compare with", "against", others)
    # Against the baseline, the alternative is the subject, whichever of the two is being shown.
    subject, against = (results.of(other), BASELINE) if results.scenario == BASELINE else (results, other)
    results, other, money = subject, against, results.money
    with lead:
        widgets.answer(
            f"{scenario_answers.comparison(results, other)} {scenario_answers.payback(results, other)}".strip()
        )
        if description := results.row(scenarios.DEFINED).get("description"):
            widgets.aside(f"{formats.scenario(results.scenario)}: {description}")
        for sentence in answers.new_cautions(results, other):
            widgets.caution(sentence)
    elements = results.frame(changes.ELEMENT_DIFFERENCES, other=other)
    if (elements["cost_difference"].abs() >= LEAST_CHANGE).any():
        payback = results.row(scenarios.PAYBACK, other=other)
        places = st.columns(1 + bool(payback))
        with places[0]:
            widgets.draw(charts.differences(elements, money))
        if payback:
            years = results.frame(scenarios.AHEAD_BY_YEAR, other=other, priced=payback["service_regained"] is not None)
            with places[1]:
                widgets.draw(scenario_charts.ahead_by_year(years, money))
    _steps_and_sweep(results)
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


def _steps_and_sweep(results: Results) -> None:
    if results.changes_tables and (steps := results.frame(scenarios.STEPS)).height:
        widgets.section(
            "What makes the difference", "From the baseline to this scenario, one change on top of another."
        )
        if sentence := scenario_answers.main_step(results):
            widgets.say(sentence)
        tables.table(results, steps, "scenario-changes")
    if sentence := scenario_answers.sweep(results):
        swept, points = results.row(scenarios.DEFINED)["swept"], results.frame(scenarios.SWEEP)
        widgets.section(
            "Over a range", "It pays where it leaves less to pay than the baseline, with any price on down time."
        )
        widgets.say(f"{swept}. {sentence}")
        has_gain = (points["gain"].abs() >= LEAST_CHANGE).any()
        figures = [
            "gain" if has_gain else "cost_to_go",
            *["availability"] * (points["availability"].drop_nulls().round(9).n_unique() > 1),
        ]
        for where, figure in zip(st.columns(len(figures)), figures, strict=True):
            with where:
                widgets.draw(scenario_charts.sweep(points, swept, figure, results.money))
        tables.table(results, points, "sweep")
