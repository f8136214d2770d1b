"""A what-if's answer. It lives in the visitor's session, so no one else sees it."""

import polars as pl
import streamlit as st

from dashboards.charts import changes as change_charts
from dashboards.charts import scenarios as charts
from dashboards.data.desk import trial_results
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.looks.formats import LEAST_CHANGE
from dashboards.parts import tables, widgets
from dashboards.queries import changes, cost, scenarios
from dashboards.sentences import answers, scenario_answers
from data_contracts.issues import Refusal, listed
from data_contracts.limits import KEPT_NAME_LETTERS
from data_contracts.requests import Desk, Question, Trial
from data_contracts.results.cost import ELEMENTS

_KEY, _MOST_WARNINGS = "trial", 3
_FIGURES = {
    "cost_to_go": "Still to pay",
    "life_cycle_cost": "Life-cycle cost",
    "availability": "Availability",
    "still_to_buy": "Spares to buy",
    "lost_service_cost": "Lost service",
}


def ask(pipeline: Desk, question: Question) -> None:
    st.session_state.pop(_KEY, None)
    try:
        with st.spinner("Working it out"):
            st.session_state[_KEY] = question, pipeline.try_out(question)
    except Refusal as refusal:
        widgets.refusal(refusal, "That has no answer.")


def show(published: Results, pipeline: Desk) -> None:
    if name := st.session_state.pop("kept", None):
        widgets.answer(f"{name} is kept. It joins the scenarios when the run that has now started ends.")
    if _KEY not in st.session_state:
        return
    question, trial = st.session_state[_KEY]
    results, other = trial_results(trial, published), question.against
    words = question.section.get("description") or formats.scenario(question.based_on)
    widgets.say(words, "font-size:1.4rem;font-weight:600;margin-top:0.5rem")
    widgets.answer(
        f"{scenario_answers.comparison(results, other, 'this')} {scenario_answers.payback(results, other)}".strip()
    )
    _side_by_side(results, other)
    _remarks(published, results, trial, other)
    elements = results.frame(changes.ELEMENT_DIFFERENCES, other=other)
    if question.section.get("spares", {}).get("start_from_stock"):
        _surplus_kept(results, elements)
    _keep_or_discard(pipeline, question, words)
    left, right = st.columns(2)
    if (elements["cost_difference"].abs() >= LEAST_CHANGE).any():
        priced = results.row(scenarios.PAYBACK, other=other)["service_regained"] is not None
        years = results.frame(scenarios.AHEAD_BY_YEAR, other=other, priced=priced)
        with left:
            widgets.draw(change_charts.differences(elements, results.money))
        with right:
            widgets.draw(charts.ahead_by_year(years, results.money))
        with st.expander("The figures behind the charts"):
            tables.table(results, elements, "what-if-by-element")
            tables.table(results, years, "what-if-by-year")


def _side_by_side(results: Results, other: str) -> None:
    now, before = results.summary, results.of(other).summary
    owns = results.owns_anything or results.of(other).owns_anything
    shown = [name for name in _FIGURES if None not in (now[name], before[name]) and (owns or name != "cost_to_go")]
    for tile, name in zip(st.columns(len(shown)), shown, strict=True):
        write = formats.availability if name == "availability" else results.money
        change = formats.change(now[name] - before[name], name == "availability", results.money)
        widgets.figure(
            tile, _FIGURES[name], write(now[name]), None, change, f"{formats.scenario(other)}: {write(before[name])}"
        )


def _remarks(published: Results, results: Results, trial: Trial, other: str) -> None:
    for sentence in answers.new_cautions(results, other):
        widgets.caution(sentence)
    for sentence in trial.warnings[:_MOST_WARNINGS]:
        widgets.aside(answers.without_settings(sentence))
    names = dict(published.frame(cost.choices("item")).rows())
    moved: pl.DataFrame = results.frame(scenarios.MOVED_LEVELS, other=other)
    for (level,), rows in moved.group_by("level", maintain_order=True):
        widgets.say(f"{level}, where it was not: {listed([names.get(each, each) for each in rows['item_id']])}.")
    if other in published.scenarios and abs(results.of(other).to_go - published.of(other).to_go) >= 1:
        widgets.aside("The data has changed since the last run. Both sides here are from the data as it is now.")


def _surplus_kept(results: Results, elements: pl.DataFrame) -> None:
    more = float(elements.filter(cost_element=ELEMENTS["replacements"])["cost_difference"].sum())
    if more >= 1:
        widgets.caution(
            f"It pays {results.money(more)} more for replacements, since it keeps on the shelves owned spares that would "
            "have been used up. A stock that uses those up, and buys others, may cost less in all."
        )


def _keep_or_discard(pipeline: Desk, question: Question, words: str) -> None:
    can_keep = pipeline.editable and bool(question.section)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.text_input("Name", words[:KEPT_NAME_LETTERS], KEPT_NAME_LETTERS, width=480) if can_keep else ""
        is_kept = can_keep and st.button("Keep as a scenario")
        if st.button("Discard"):
            del st.session_state[_KEY]
            st.rerun()
    if not pipeline.editable:
        widgets.aside("This dashboard is read-only, so the trial cannot be kept.")
    if is_kept:
        try:
            pipeline.keep(question, name)
        except Refusal as refusal:
            widgets.refusal(refusal, "It was not kept.")
            return
        del st.session_state[_KEY]
        st.session_state["kept"] = name
        st.rerun()
