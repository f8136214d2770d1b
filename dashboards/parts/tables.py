"""Tables on a page, each with its download."""

import html
from collections.abc import Callable, Sequence
from typing import Any

import polars as pl
import streamlit as st

from dashboards.data.results import Results
from dashboards.data.warehouse import Warehouse
from dashboards.looks.columns import EMPTY, heading, is_behind_a_label, titled
from dashboards.looks.spreadsheet_text import safe_csv
from dashboards.parts.widgets import Pick, aside, count_a_pick
from data_contracts.schema import Table

ROWS_SHOWN = 500
_ROWS_IN_VIEW = 10
_ROW_PIXELS = 35
_LONGEST_IN_A_GRID = 60
_RULE = "1px solid rgba(128,128,128,0.25)"
_FRAME = f"max-height:30rem;overflow:auto;border:{_RULE};border-radius:0.5rem"
_TABLE = "border-collapse:collapse;width:100%;font-size:0.85rem"
_CELL = f"text-align:left;vertical-align:top;padding:0.35rem 0.5rem;border-bottom:{_RULE};overflow-wrap:break-word;"
_NUMBER = "text-align:right;min-width:5rem"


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
            return warehouse.frame(results.resolved(query), scenario=results.scenario, **values)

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
    notes = [f"Showing the first {ROWS_SHOWN} of {count:,} rows. The download has them all."] * (count > ROWS_SHOWN)
    if not on_pick and any(map(_holds_sentences, shown)):
        cells = zip(*(map(headings[each.name].writer(), each) for each in shown), strict=True)
        numeric = [at for at, each in enumerate(shown) if each.dtype.is_numeric()]
        as_text([each.label(results.money) for each in headings.values()], list(cells), numeric)
        download(lambda: titled(everything(), results.money, declared), name, " ".join(notes))
        return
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
    notes = ["Click a row to open it."] * bool(on_pick) + notes
    download(lambda: titled(everything(), results.money, declared), name, " ".join(notes))
    if on_pick and picked.selection.cells:
        count_a_pick()
        on_pick(rows.row(picked.selection.cells[0][0], named=True))


def _holds_sentences(cells: pl.Series) -> bool:
    return cells.name == "description" or (
        cells.dtype == pl.String and (cells.str.len_chars() > _LONGEST_IN_A_GRID).any()
    )


def as_text(header: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[int] = ()) -> None:
    """For sentences, which wrap here where a grid would cut them off."""

    def line(cells: Sequence[str], tag: str) -> str:
        looks = (_NUMBER if at in numeric else "" for at in range(len(cells)))
        return (
            "<tr>"
            + "".join(
                f'<{tag} style="{_CELL}{look}">{html.escape(cell)}</{tag}>'
                for cell, look in zip(cells, looks, strict=True)
            )
            + "</tr>"
        )

    body = "".join(line(each, "td") for each in rows)
    st.html(
        f'<div style="{_FRAME}"><table style="{_TABLE}"><thead>{line(header, "th")}</thead><tbody>{body}</tbody></table></div>'
    )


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
