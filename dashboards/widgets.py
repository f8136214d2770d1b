"""Streamlit pieces that every page uses. Users' text reaches the page only through these."""

import html
import re
from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from dashboards.queries.cost import choices
from dashboards.results import Results

Pick = Callable[[dict[str, Any]], None]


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


def caution(text: str) -> None:
    say(f"Caution: {text}", "padding:0.6rem 0.9rem;border-left:4px solid #e69f00;background:rgba(230,159,0,0.13)")


def figure(column: Any, label: str, value: str, meaning: str, change: str | None = None) -> None:
    column.metric(label, as_typed(value), change, delta_color="off", help=meaning, border=True, height="stretch")


def draw(chart: Any) -> None:
    st.altair_chart(chart, width="stretch")


def choose(
    label: str,
    key: str,
    options: Mapping[str, str],
    blank: str | None = None,
    where: Any = st,
    default: str | None = None,
) -> Any:
    """A drop-down of ids and their labels, whose choice lives in the URL. With `blank`, nothing need be chosen."""
    ids, current = list(options), st.query_params.get(key)
    if current is not None and current not in options:
        st.warning(f"The link asks for {as_typed(current)}, which these results do not have.")
        del st.query_params[key]
    widget = f"{key}={current} {default}"

    def remember() -> None:
        select(key, st.session_state[widget])

    shown = current if current in options else default
    index = ids.index(shown) if shown is not None else None if blank or not ids else 0
    return where.selectbox(label, ids, index, options.__getitem__, key=widget, placeholder=blank, on_change=remember)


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
    """For `table`: a click on a row opens that page on the row's item, site or system."""

    def pick(row: dict[str, Any]) -> None:
        if all(row[f"{kind}_id"] is not None for kind in kinds):
            go_to(page, **{kind: row[f"{kind}_id"] for kind in kinds})

    return pick


def section(title: str, explanation: str | None = None) -> None:
    st.subheader(title, anchor=False, help=explanation)


def choose_one(results: Results, kind: str, where: Any = st) -> Any:
    """A site or a system, or None for all."""
    return choose(kind.capitalize(), kind, dict(results.frame(choices(kind)).rows()), f"All {kind}s", where)
