"""What would it cost if something were different?"""

from collections.abc import Callable
from typing import Any

import polars as pl
import streamlit as st

from dashboards.advice import questions
from dashboards.advice.actions import actions
from dashboards.advice.questions import Section
from dashboards.data.desk import desk
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.parts import trial, widgets
from dashboards.queries import cost, item, repair, scenarios
from dashboards.queries.labels import LEVELS
from data_contracts.issues import Refusal
from data_contracts.requests import Desk, Question
from data_contracts.schema import LARGEST_NUMBER
from data_contracts.settings.scenarios import KEPT_MARK

Form = Callable[[Results, Any], Section | str]
"""Draws its inputs in a row of columns, and gives the scenario or else what it lacks."""
_MOST_TIMES = 1000.0


def _item(results: Results, where: Any, repaired: bool = False) -> Any:
    names = dict(results.frame(cost.choices("item")).rows())
    if repaired:
        names = {each: names[each] for each in sorted(results.frame(repair.REPAIRED)["item_id"])}
    if repaired and st.query_params.get("item") not in names:
        widgets.select("item", None)
    usual = results.row(item.COSTLIEST).get("item_id")
    return widgets.choose("Item", "item", names, where=where, default=usual if usual in names else None)


def _factor(where: Any, label: str, usual: float) -> float:
    return float(where.number_input(label, 0.01, _MOST_TIMES, usual, 0.1, "%g"))


def _money(results: Results, where: Any, label: str, usual: float, key: str | None = None) -> float:
    label = widgets.as_typed(results.money.label(label))
    return float(
        where.number_input(
            label,
            0.0,
            LARGEST_NUMBER,
            float(usual),
            10.0 ** (len(f"{usual:.0f}") - 2),
            "%.2f" if usual % 1 else "%.0f",
            key,
        )
    )


def _reliability(results: Results, row: Any) -> Section:
    return questions.reliability(
        results, _item(results, row[0]), _factor(row[1], "Times as long between failures", 2.0)
    )


def _price(results: Results, row: Any) -> Section:
    chosen = _item(results, row[0])
    now = results.row(item.DECISION, item=chosen)["unit_price"]
    label = f"In place of {results.money(now)}" if now else "Its price"
    return questions.price(results, chosen, now, _money(results, row[1], label, float(f"{(now or 0) * 0.8:.2g}")))


def _turnaround(results: Results, row: Any) -> Section | str:
    if (chosen := _item(results, row[0], repaired=True)) is None:
        return "No item is repaired."
    return questions.turnaround(results, chosen, _factor(row[1], "Times as long away for repair", 0.5))


def _level(results: Results, row: Any) -> Section:
    chosen = _item(results, row[0])
    now = results.row(item.DECISION, item=chosen)["repair_level"]
    others = {name: words for name, words in LEVELS.items() if name != now}
    if st.query_params.get("level") == now:
        widgets.select("level", None)
    return questions.repair_level(
        results, chosen, widgets.choose(f"In place of: {LEVELS[now].lower()}", "level", others, where=row[1])
    )


def _bases(results: Results) -> dict[str, str]:
    bases = set(results.frame("SELECT site_id FROM given.sites WHERE kind = 'base'")["site_id"])
    return {each: name for each, name in results.frame(cost.choices("site")).rows() if each in bases}


def _size(results: Results, row: Any) -> Section | str:
    site = widgets.choose("Site", "site", _bases(results), where=row[0])
    there = results.frame("SELECT system_id FROM given.deployments WHERE site_id = $site ORDER BY ALL", site=site)[
        "system_id"
    ].first()
    system = widgets.choose(
        "System",
        "system",
        dict(results.frame(cost.choices("system")).rows()),
        where=row[1],
        default=str(there) if there else None,
    )
    now = int(questions.in_service(results, site, system)["quantity"].sum())
    count = int(row[2].number_input(f"How many, in place of {now:,}", 0, 10**9, now + max(now // 5, 1)))
    return questions.fleet_size(results, site, system, count) if count != now else "That is how many it has."


def _usage(results: Results, row: Any) -> Section:
    site, system = (
        widgets.choose("Site", "site", _bases(results), "All sites", row[0]),
        widgets.choose_one(results, "system", row[1]),
    )
    return questions.usage(results, site, system, _factor(row[2], "Times as much use", 1.2))


def _closing(results: Results, row: Any) -> Section:
    site = widgets.choose("Site", "site", bases := _bases(results), where=row[0])
    others = {each: name for each, name in bases.items() if each != site}
    moves_to = row[1].selectbox(
        "Its systems", [*others, None], format_func=lambda each: f"Move to {others[each]}" if each else "Retire"
    )
    return questions.close_site(results, site, moves_to)


def _hub(results: Results, row: Any) -> Section | str:
    site = widgets.choose("Site", "site", bases := _bases(results), where=row[0])
    others = [each for each in bases if each != site]
    served = (
        row[1].multiselect("Repairs for", others, format_func=bases.__getitem__, placeholder="All other sites")
        or others
    )
    return questions.hub(results, site, served) if served else "There is no other base for it to serve."


def _budget(results: Results, row: Any) -> Section:
    summary = results.summary
    usual = summary["still_to_buy"] or summary["spares_cost"] / 10
    return questions.budget(results, _money(results, row[0], "To spend on spares", float(f"{usual:.2g}")))


def _target(results: Results, row: Any) -> Section:
    usual = min(max(float(f"{results.summary['availability'] * 100:.4g}"), 0.01), 99.999)
    return questions.target(
        results, round(row[0].number_input("Availability (%)", 0.01, 99.99999, usual, 0.1, "%g") / 100, 12)
    )


FORMS: dict[str, tuple[str, Form]] = {
    "reliability": ("an item lasted longer, or less long?", _reliability),
    "price": ("an item had another price?", _price),
    "turnaround": ("an item's repairs were quicker, or slower?", _turnaround),
    "level": ("an item were repaired elsewhere, or thrown away?", _level),
    "levels": ("every item went to its best repair level?", lambda *_: questions.best_levels()),
    "size": ("a site had more systems, or fewer?", _size),
    "usage": ("the systems ran more, or less?", _usage),
    "close": ("a site closed?", _closing),
    "hub": ("a site became a repair hub?", _hub),
    "budget": ("spares had a budget?", _budget),
    "target": ("spares were chosen for an availability?", _target),
}


def show(results: Results) -> None:
    if (pipeline := desk()) is None:
        widgets.answer("What-ifs need the dashboard to be started by the command fleetcost dashboard.")
        return
    pipeline.warm_up()
    subject = formats.scenario_in_a_sentence(results.scenario)
    widgets.answer(f"Try a change on {subject}. No one else sees it, and nothing is saved unless you keep it.")
    with st.container(border=True):
        first, last = st.columns([2, 1])
        asked = widgets.choose("What if…", "ask", {name: words for name, (words, _) in FORMS.items()}, where=first)
        outlay = _money(results, last, "One-off cost of doing it", 0, f"outlay for {asked}")
        section = FORMS[asked][1](results, st.columns(3))
        if isinstance(section, str):
            widgets.aside(section)
        if st.button("Show the answer", type="primary", disabled=isinstance(section, str)) and not isinstance(
            section, str
        ):
            trial.ask(
                pipeline,
                Question(results.scenario, section | ({"one_off_cost": outlay} if outlay else {}), results.scenario),
            )
    if (at := st.query_params.pop("action", "")).isdecimal():
        for action in actions(results)[int(at[:3]) :][:1]:
            trial.ask(pipeline, action.question)
    trial.show(results, pipeline)
    _kept(results, pipeline)


def _kept(results: Results, pipeline: Desk) -> None:
    kept: pl.DataFrame = results.frame(scenarios.KEPT, mark=KEPT_MARK)
    if kept.height:
        widgets.section("Kept scenarios", "Every run computes them again, with the latest data.")
    for at, (name, description) in enumerate(kept.rows()):
        words, compare, remove = st.columns([8, 1.4, 1.4], vertical_alignment="center")
        with words:
            widgets.say(
                f"{formats.scenario(name)}: {description}"
                if description and description != name
                else formats.scenario(name)
            )
        if compare.button("Compare", key=f"compare {at}", type="tertiary"):
            widgets.go_to("compare", scenario=name)
        if pipeline.editable and remove.popover("Remove", type="tertiary").button(
            "Remove it for everyone", key=f"remove {at}"
        ):
            try:
                pipeline.forget(name)
                st.rerun()
            except Refusal as refusal:
                widgets.refusal(refusal)
