"""Tables on a page, each with its download."""

from collections.abc import Callable
from typing import Any

import polars as pl
import streamlit as st

from dashboards.columns import EMPTY, heading, is_behind_a_label, titled
from dashboards.results import Results
from dashboards.spreadsheet_text import safe_csv
from dashboards.warehouse import Warehouse
from dashboards.widgets import Pick, aside
from data_contracts.schema import Table

ROWS_SHOWN = 500
_ROWS_IN_VIEW = 10
_ROW_PIXELS = 35


def table(
    results: Results, rows: pl.DataFrame, name: str, on_pick: Pick | None = None, declared: Table | None = None
) -> None:
    """Show the first rows and offer all for download."""
    _grid(results, rows, rows.height, lambda: rows, name, on_pick, declared)


def long_table(
    results: Results, query: str, name: str, on_pick: Pick | None = None, declared: Table | None = None, **values: Any
) -> None:
    """The same for a query that may give millions of rows, which are fetched only if they are downloaded."""
    rows = results.frame(f"{query} LIMIT {ROWS_SHOWN}", **values)
    count = (
        rows.height if rows.height < ROWS_SHOWN else results.frame(f"SELECT count(*) FROM ({query})", **values).item()
    )
    project = st.session_state["project"]

    def everything() -> pl.DataFrame:
        with Warehouse(project) as warehouse:
            if warehouse.run != results.run:
                raise RuntimeError("New results have been published since this page was drawn.")
            return warehouse.frame(query, scenario=results.scenario, **values)

    _grid(results, rows, count, everything, name, on_pick, declared)


def _grid(
    results: Results,
    rows: pl.DataFrame,
    count: int,
    everything: Callable[[], pl.DataFrame],
    name: str,
    on_pick: Pick | None,
    declared: Table | None,
) -> None:
    if not count:
        aside("None.")
        return
    first = rows.head(ROWS_SHOWN)
    shown = first.select(
        each for each in first if not is_behind_a_label(each.name, first) and each.null_count() < len(each)
    )
    headings = {column: heading(column, declared) for column in shown.columns}
    # A tick box would look like a control, and a Styler changes what a cell shows while the column still sorts by value.
    worded = shown.with_columns(pl.col(pl.Boolean).replace_strict({True: "yes", False: "no"}, return_dtype=pl.String))
    picked: Any = st.dataframe(
        worded.to_pandas().style.format({column: each.writer() for column, each in headings.items()}),
        hide_index=True,
        height=_ROW_PIXELS * (min(shown.height, _ROWS_IN_VIEW) + 1) + 3,
        column_config={
            column: st.column_config.Column(each.label(results.money), help=each.meaning or None)
            for column, each in headings.items()
        },
        placeholder=EMPTY,
        key=f"{name} {sorted(st.query_params.items())} {st.session_state.get('picks')}",
        on_select="rerun" if on_pick else "ignore",
        selection_mode="single-cell",
    )
    notes = ["Click a row to open it." if on_pick else ""]
    notes += [
        f"Showing the first {ROWS_SHOWN} of {count:,} rows. The download has them all." if count > ROWS_SHOWN else ""
    ]
    download(lambda: titled(everything(), results.money, declared), name, " ".join(notes).strip())
    if on_pick and picked.selection.cells:
        st.session_state["picks"] = st.session_state.get("picks", 0) + 1
        on_pick(rows.row(picked.selection.cells[0][0], named=True))


def download(rows: Callable[[], pl.DataFrame], name: str, note: str = "") -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Download CSV",
            lambda: safe_csv(rows()),
            f"{name}.csv",
            "text/csv",
            f"get {name}",
            on_click="ignore",
            type="tertiary",
        )
        if note:
            st.caption(note)
