"""Streamlit pieces that every page uses. Users' text reaches the page only through these."""

import html
import re
from collections.abc import Callable, Mapping
from typing import Any

import polars as pl
import streamlit as st

from dashboards.columns import heading
from dashboards.results import Results
from dashboards.spreadsheet_text import safe_csv

ROWS_SHOWN = 500
_ROWS_IN_VIEW = 10
_ROW_PIXELS = 35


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


def figure(column: Any, label: str, value: str, meaning: str, change: str | None = None) -> None:
    column.metric(label, as_typed(value), change, delta_color="off", help=meaning, border=True, height="stretch")


def draw(chart: Any) -> None:
    st.altair_chart(chart, width="stretch")


def choose(label: str, key: str, options: Mapping[str, str], blank: str | None = None, where: Any = st) -> Any:
    """A drop-down of ids and their labels, whose choice lives in the URL. With `blank`, nothing need be chosen."""
    ids, current = list(options), st.query_params.get(key)
    if current is not None and current not in options:
        st.warning(f"The link asks for {as_typed(current)}, which these results do not have.")
        del st.query_params[key]
    widget = f"{key}={current}"

    def remember() -> None:
        select(key, st.session_state[widget])

    index = ids.index(current) if current is not None and current in options else None if blank or not ids else 0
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


def table(
    results: Results, rows: pl.DataFrame, name: str, on_pick: Callable[[dict[str, Any]], None] | None = None
) -> None:
    """Show the first rows and offer all for download. A column ending in `_id` is in the download alone."""
    shown = rows.head(ROWS_SHOWN).drop(pl.selectors.ends_with("_id"))
    headings = {column: heading(column) for column in shown.columns}
    # A Styler changes what a cell shows, while the column still sorts by value.
    styled = shown.to_pandas().style.format({column: each.writer(results.money) for column, each in headings.items()})
    picked: Any = st.dataframe(
        styled,
        hide_index=True,
        height=_ROW_PIXELS * (min(max(shown.height, 1), _ROWS_IN_VIEW) + 1) + 3,
        column_config={
            column: st.column_config.Column(each.label(results.money), help=each.meaning or None)
            for column, each in headings.items()
        },
        placeholder="–",
        key=f"{name} {sorted(st.query_params.items())} {st.session_state.get('picks')}",
        on_select="rerun" if on_pick else "ignore",
        selection_mode="single-cell",
    )
    titled = rows.rename({column: each.label(results.money) for column, each in headings.items()})
    notes = ["Click a row to open it." if on_pick else ""]
    notes += [f"Showing the first {ROWS_SHOWN} of {rows.height:,} rows." if rows.height > ROWS_SHOWN else ""]
    download(titled, name, " ".join(notes).strip())
    if on_pick and picked.selection.cells:
        st.session_state["picks"] = st.session_state.get("picks", 0) + 1
        on_pick(rows.row(picked.selection.cells[0][0], named=True))


def download(rows: pl.DataFrame, name: str, note: str = "") -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download CSV",
            lambda: safe_csv(rows),
            f"{name}.csv",
            "text/csv",
            f"get {name}",
            on_click="ignore",
            type="tertiary",
        )
        if note:
            st.caption(note)
