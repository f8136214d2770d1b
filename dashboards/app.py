"""The dashboard's entry point: `streamlit run app.py -- PROJECT`."""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
import streamlit as st

from dashboards import status, widgets
from dashboards.results import Results
from dashboards.views import (
    availability,
    budget,
    compare,
    data,
    drivers,
    item,
    overview,
    ranges,
    reliability,
    repair,
    spares,
    sql,
    studies,
    track_record,
)
from dashboards.warehouse import NoResults, Warehouse
from data_contracts.issues import Refusal

PAGES: dict[str, tuple[str, Callable[[Results], None]]] = {
    "overview": ("Overview", overview.show),
    "budget": ("Budget", budget.show),
    "drivers": ("Cost drivers", drivers.show),
    "item": ("Item", item.show),
    "spares": ("Spares", spares.show),
    "availability": ("Availability", availability.show),
    "reliability": ("Reliability", reliability.show),
    "record": ("Track record", track_record.show),
    "repair": ("Repair decisions", repair.show),
    "ranges": ("Ranges", ranges.show),
    "compare": ("Compare", compare.show),
    "studies": ("Design studies", studies.show),
    "data": ("Data", data.show),
    "sql": ("SQL", sql.show),
}
_NEED_NO_FLEET = (overview.show, repair.show, compare.show, studies.show, data.show, sql.show)


@st.cache_data(max_entries=300, show_spinner=False)
def _cached(_warehouse: Warehouse, run: tuple[Any, ...], query: str, values: dict[str, Any]) -> pl.DataFrame:
    return _warehouse.frame(query, **values)


def _results(project: Path, warehouse: Warehouse) -> Results:
    run = (str(project), warehouse.run["run_id"], warehouse.run["finished_at"])
    results = Results(warehouse.run, lambda query, **values: _cached(warehouse, run, query, values))
    with st.sidebar:
        widgets.say(warehouse.run["study_name"], "font-weight:600")
        widgets.aside(f"Run {run[1]}, published {status.since(warehouse.run['finished_at'])} ago")
    scenarios = results.scenarios
    # Moving to another page clears the URL, and the scenario should come along.
    if "scenario" not in st.query_params and st.session_state.get("scenario") in scenarios:
        st.query_params["scenario"] = st.session_state["scenario"]
    chosen = widgets.choose("Scenario", "scenario", {name: name for name in scenarios}, where=st.sidebar)
    st.session_state["scenario"] = chosen
    # A link should show its reader what its sender saw.
    widgets.select("scenario", chosen)
    return results.of(chosen)


def show_page(project: Path, title: str, show: Callable[[Results], None]) -> None:
    status.watch(project)
    try:
        warehouse = Warehouse(project)
    except Refusal as refusal:
        status.show_attempt(project, None)
        st.header(title, anchor=False)
        widgets.answer(str(refusal))
        if isinstance(refusal, NoResults):
            st.markdown(
                "Put your files in the project's `inputs` folder first. To see an example, run `fleetcost demo`."
            )
        return
    with warehouse:
        status.show_attempt(project, warehouse.run["finished_at"])
        results = _results(project, warehouse)
        st.header(title, anchor=False)
        if results.summary or show in _NEED_NO_FLEET:
            show(results)
        else:
            widgets.answer("This project has design studies, and no fleet.")
            st.markdown(overview.HOW_TO_ADD_A_FLEET)


def main() -> None:
    project = Path(sys.argv[1])
    st.set_page_config(page_title="fleetcost", layout="wide")
    pages = {
        path: st.Page(partial(show_page, project, title, show), title=title, url_path=path, default=path == "overview")
        for path, (title, show) in PAGES.items()
    }
    st.session_state.update(pages=pages, project=project)
    st.navigation(list(pages.values()), expanded=True).run()


if __name__ == "__main__":
    main()
