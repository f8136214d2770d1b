"""Streamlit pieces that every page uses. Users' text reaches the page only through these."""

import html
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import altair as alt
import streamlit as st

from dashboards.charts.theme import ORANGE, RED
from dashboards.data.results import Results
from dashboards.queries.cost import choices
from data_contracts.issues import ERROR, Issue, Refusal

Pick = Callable[[dict[str, Any]], None]
_MOST_FAULTS = 8


def as_typed(text: str) -> str:
    """For labels, which Streamlit reads as Markdown.

    Escapes alone still leave emoji codes, arrows and bare links to be rewritten, so a joiner breaks those up.
    """
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text.replace("\n", " "))
    return re.sub(r"(\\[:@<>-]|www)(?=\S)", "\\1\u2060", escaped)


def say(text: str, style: str = "") -> None:
    """Plain text, which no Markdown rule touches."""
    st.html(f'<p style="margin:0;white-space:pre-wrap;overflow-wrap:anywhere;{style}">{html.escape(text)}</p>')


def answer(text: str) -> None:
    say(text, "font-size:1.2rem;line-height:1.5")


def aside(text: str) -> None:
    say(text, "font-size:0.875rem;opacity:0.75")


def _banner(text: str, colour: str) -> None:
    say(text, f"padding:0.5rem 0.8rem;border-left:4px solid {colour};background:{colour}21")


def caution(text: str) -> None:
    _banner(f"Caution: {text}", ORANGE)


def faults(issues: Sequence[Issue], total: int) -> None:
    for issue in issues[:_MOST_FAULTS]:
        _banner(str(issue), RED if issue.severity == ERROR else ORANGE)
    if (more := total - len(issues[:_MOST_FAULTS])) > 0:
        aside(f"There are {more:,} more.")


def refusal(refused: Refusal, lead: str = "") -> None:
    if lead:
        say(lead, "font-weight:600")
    faults(refused.issues, refused.total)


def figure(column: Any, label: str, value: str, meaning: str | None, change: str | None = None, note: str = "") -> None:
    with column.container(border=True, height="stretch", gap=None):
        st.metric(label, as_typed(value), change, delta_color="off", help=meaning)
        if note:
            aside(note)


def draw(chart: Any, on_pick: Pick | None = None, *fields: str) -> None:
    """With `on_pick`, a click on a mark passes it those fields of the mark's row."""
    if on_pick is None:
        st.altair_chart(chart, width="stretch")
        return
    marks = alt.selection_point("mark", fields=list(fields))
    clickable = chart.add_params(marks).configure_mark(cursor="pointer")
    key = f"{on_pick.__qualname__} {fields} {sorted(st.query_params.items())} {st.session_state.get('picks')}"
    if picked := st.altair_chart(clickable, width="stretch", on_select="rerun", key=key)["selection"].get("mark"):
        count_a_pick()
        on_pick({name: picked[0].get(name) for name in fields})


def count_a_pick() -> None:
    """Selections are keyed by the count, so that one is not acted on again when its page is next shown."""
    st.session_state["picks"] = st.session_state.get("picks", 0) + 1


def choose(
    label: str,
    key: str,
    options: Mapping[str, str],
    blank: str | None = None,
    where: Any = st,
    default: str | None = None,
    is_labelled: bool = True,
) -> Any:
    """A drop-down of ids and their labels, whose choice lives in the URL. With `blank`, nothing need be chosen."""
    ids, current = list(options), st.query_params.get(key)
    if current is not None and current not in options:
        st.warning(f"The link asks for {as_typed(current)}, which these results do not have.")
        del st.query_params[key]
    widget = f"{key}={current} {default} {label}"

    def remember() -> None:
        select(key, st.session_state[widget])

    shown = current if current in options else default
    index = ids.index(shown) if shown is not None else None if blank or not ids else 0
    look = "visible" if is_labelled else "collapsed"
    return where.selectbox(
        label, ids, index, options.__getitem__, key=widget, placeholder=blank, on_change=remember, label_visibility=look
    )


def select(key: str, value: str | None) -> None:
    if value is None:
        st.query_params.pop(key, None)
    else:
        st.query_params[key] = value


def go_to(page: str, **selection: str) -> None:
    st.switch_page(
        st.session_state["pages"][page], query_params={"scenario": st.session_state["scenario"], **selection}
    )


def opens(page: str, *kinds: str) -> Pick:
    """For `table` and `draw`: a click on a row opens that page on the row's item, site or system."""

    def pick(row: dict[str, Any]) -> None:
        if all(row[f"{kind}_id"] is not None for kind in kinds):
            go_to(page, **{kind: row[f"{kind}_id"] for kind in kinds})

    return pick


def section(title: str, explanation: str | None = None, is_small: bool = False) -> None:
    if is_small:
        st.markdown(f"**{title}**", help=explanation)
    else:
        st.subheader(title, anchor=False, help=explanation)


def choose_one(results: Results, kind: str, where: Any = st) -> Any:
    """A site or a system, or None for all."""
    return choose(kind.capitalize(), kind, dict(results.frame(choices(kind)).rows()), f"All {kind}s", where)
