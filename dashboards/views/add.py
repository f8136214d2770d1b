"""Add an export from the browser, with the preview and choices of `fleetcost add`."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboards.data.desk import desk
from dashboards.parts import tables, widgets
from data_contracts.inputs import FLEET_TABLES, INPUT_TABLES
from data_contracts.issues import Refusal
from data_contracts.layouts import LAYOUTS
from data_contracts.requests import Block, Desk, Faults, Grid, Review, Said, Upload
from data_contracts.settings.scenarios import in_words
from data_contracts.settings.sources import IGNORE

_MOST_HEADERS = 42
_STYLES = {"bold": "font-weight:600", "cyan": "font-family:monospace;font-size:0.85rem", "green": "font-weight:600"}
_CONVENTIONS = {
    "date_order": ("Dates such as 03/04/2025", {"day_first": "Day first", "month_first": "Month first"}),
    "decimal_mark": ("Decimal mark", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}),
}


def show(_: object = None) -> None:
    pipeline = desk()
    if pipeline is None or not pipeline.editable:
        widgets.answer("This dashboard is read-only, so data cannot be added here.")
        return
    widgets.answer(
        "Add an export as it comes. You see how it would be read first, and no file of the project is overwritten."
    )
    _report(st.session_state.get("added", ()))
    file = st.file_uploader("An export: CSV, Excel, Parquet or zip", key=f"upload {st.session_state.get('uploads', 0)}")
    if file is None:
        return
    st.session_state.pop("added", None)
    if st.session_state.get("reviewed", (None,))[0] != file.file_id:
        _review(pipeline, file.file_id, Upload(file.name, file.getvalue()))
    _, upload, review = st.session_state["reviewed"]
    _report(review.blocks)
    with st.expander("Read it another way", expanded=review.stamp is None or bool(upload.options)):
        options = _options(review, file.file_id)
    if options != upload.options:
        _review(pipeline, file.file_id, Upload(upload.name, upload.content, options))
        st.rerun()
    if st.button("Add it, and run", type="primary", disabled=review.stamp is None):
        try:
            st.session_state["added"] = pipeline.add(upload, review.stamp)
        except Refusal as refusal:
            widgets.refusal(refusal, "Nothing was changed.")
            del st.session_state["reviewed"]
            return
        del st.session_state["reviewed"]
        st.session_state["uploads"] = st.session_state.get("uploads", 0) + 1
        st.rerun()


def _review(pipeline: Desk, file_id: str, upload: Upload) -> None:
    try:
        with st.spinner("Reading it"):
            review = pipeline.review(upload)
    except Refusal as refusal:
        review = Review([Faults(refusal.issues, refusal.total)])
    st.session_state["reviewed"] = file_id, upload, review


def _report(blocks: Sequence[Block]) -> None:
    for block in blocks:
        if isinstance(block, Said) and block.text.strip():
            widgets.say(block.text.strip("\n"), _STYLES.get(block.style, ""))
        elif isinstance(block, Grid):
            tables.as_text(block.header, block.rows)
        elif isinstance(block, Faults):
            widgets.faults(block.first, block.total)


def _options(review: Review, key: str) -> dict[str, Any]:
    """Only those that are chosen."""

    def pick(where: Any, label: str, choices: dict[str, str], blank: str = "As guessed", **more: Any) -> str | None:
        chosen: str | None = where.selectbox(
            label, choices, None, choices.__getitem__, key=f"{key} {label}", placeholder=blank, **more
        )
        return chosen

    row, names = st.columns(3), [*FLEET_TABLES, *(name for name in INPUT_TABLES if name not in FLEET_TABLES)]
    found: dict[str, Any] = {
        "table": pick(row[0], "Table", {name: in_words(name).capitalize() for name in names}),
        "layout": pick(row[1], "Layout", {name: in_words(name).upper() for name in LAYOUTS} | {"none": "None"}),
        "sheet": pick(row[2], "Sheet", {name: name for name in review.sheets}) if review.sheets else None,
    }
    row = st.columns(3)
    conventions = {name: pick(where, *choice) for where, (name, choice) in zip(row, _CONVENTIONS.items(), strict=False)}
    found["conventions"] = {name: value for name, value in conventions.items() if value}
    if (name := found["table"] or review.table) in INPUT_TABLES:
        table, headers = INPUT_TABLES[name], list(review.headers)[:_MOST_HEADERS]
        meanings = {each: in_words(each) for each in table.names} | {IGNORE: "not used"}
        st.markdown("**What each header means**")
        places = [where for _ in range(0, len(headers), 3) for where in st.columns(3)]
        mapped = (
            (header, pick(where, f"“{widgets.as_typed(header)}”", meanings))
            for header, where in zip(headers, places, strict=False)
        )
        found["columns"] = tuple((header, column) for header, column in mapped if column)
        row = st.columns(3)
        filled = row[0].multiselect(
            "Columns that are the same in every row", table.names, format_func=in_words, key=f"{key} fill"
        )
        values = ((each, row[0].text_input(in_words(each).capitalize(), key=f"{key} fill {each}")) for each in filled)
        found["fill"] = tuple((each, value.strip()) for each, value in values if value.strip())
        for where, way, label in (
            (row[1], "keep", "Read only some rows, by"),
            (row[2], "drop", "Leave out some rows, by"),
        ):
            if header := pick(where, label, {each: each for each in headers}, "No header"):
                cells = where.multiselect(
                    "Its values", review.headers.get(header, ()), key=f"{key} {way}", accept_new_options=True
                )
                found[way] = tuple((header, cell) for cell in cells)
    for name, label in (
        ("only_listed", "Leave out rows about things outside the study"),
        ("sum", "Add up the rows for one key, such as bins"),
        ("replace", "Replace the earlier exports of this kind. They are moved to the folder replaced, and kept"),
    ):
        found[name] = st.checkbox(label, key=f"{key} {name}")
    return {name: value for name, value in found.items() if value}
