"""Any other question."""

import streamlit as st

from dashboards.data.query_box import run_query
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.parts import tables, widgets
from dashboards.queries import provenance
from data_contracts.confinement import Limits
from data_contracts.ddl import SCHEMAS
from data_contracts.issues import Refusal
from data_contracts.recipes import RECIPES

_LIMITS = Limits()


def show(results: Results) -> None:
    widgets.answer("Every figure in this dashboard is in a table that you can query. Nothing here can change them.")
    titles = {str(at): title for at, title in enumerate(RECIPES, 1)}
    example = widgets.choose("Start from an example", "example", titles)
    if st.session_state.setdefault("example", example) != example:
        st.session_state["example"] = example
        widgets.select("query", None)
    with st.form("query", border=False):
        query = st.text_area("Query", st.query_params.get("query", RECIPES[titles[example]].strip()), height=130)
        if st.form_submit_button("Run", type="primary"):
            widgets.select("query", query)
            st.rerun()
    st.caption(
        f"DuckDB SQL. The limits are {_LIMITS.seconds:g} seconds, {_LIMITS.memory_megabytes:,} MB and {_LIMITS.rows:,} rows."
    )
    if "query" in st.query_params:
        _answer(st.query_params["query"])

    widgets.section("The tables")
    declared = {
        f"{schema}.{name}": table
        for schema in ("main", "inputs", "scenario_inputs", "history")
        for name, table in SCHEMAS[schema].items()
    }
    name = widgets.choose("Table", "table", {name: name.removeprefix("main.") for name in declared})
    st.markdown(declared[name].meaning)
    tables.table(results, results.frame(provenance.DICTIONARY, table=name), "columns")


def _answer(query: str) -> None:
    try:
        found = run_query(st.session_state["project"], query, _LIMITS)
    except Refusal as refusal:
        st.error("The query did not run.")
        widgets.say(str(refusal), "font-family:monospace")
        return
    rows = found.head(_LIMITS.rows)
    if found.height > rows.height:
        st.warning(
            f"These are the first {rows.height:,} rows, in the download too. `fleetcost sql --format csv` gives them all."
        )
    st.dataframe(rows, hide_index=True)
    tables.download(lambda: rows, "query", formats.counted(rows.height, "row"))
