"""The dashboard's entry point: `streamlit run app.py -- PROJECT`."""

import sys
from collections import defaultdict
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
import streamlit as st

from dashboards.data.results import Results
from dashboards.data.warehouse import NoResults, Warehouse
from dashboards.looks import formats
from dashboards.parts import identity, navigation, status, widgets
from dashboards.views import (
    add,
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
    what_if,
)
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
    "what-if": ("What if", what_if.show),
    "compare": ("Compare", compare.show),
    "studies": ("Design studies", studies.show),
    "data": ("Data", data.show),
    "add": ("Add data", add.show),
    "sql": ("SQL", sql.show),
}
_NEED_NO_FLEET = (overview.show, repair.show, compare.show, studies.show, data.show, add.show, sql.show)


@st.cache_data(max_entries=300, show_spinner=False)
def _cached(_warehouse: Warehouse, run: tuple[Any, ...], query: str, values: dict[str, Any]) -> pl.DataFrame:
    return _warehouse.frame(query, **values)


def _published(project: Path, opened: ExitStack) -> Results | Refusal:
    try:
        warehouse = opened.enter_context(Warehouse(project))
    except Refusal as refusal:
        return refusal
    run = (str(project), warehouse.run["run_id"], warehouse.run["finished_at"])
    return Results(warehouse.run, lambda query, **values: _cached(warehouse, run, query, values))


def _scenario(results: Results, where: Any) -> str:
    scenarios = results.scenarios
    # Moving to another page clears the URL, and the scenario should come along.
    if "scenario" not in st.query_params and st.session_state.get("scenario") in scenarios:
        st.query_params["scenario"] = st.session_state["scenario"]
    names = {name: formats.scenario(name) for name in scenarios}
    is_asked = len(names) > 1 or st.query_params.get("scenario", scenarios[0]) not in names
    chosen: str = (
        widgets.choose("Scenario", "scenario", names, where=where, is_labelled=False) if is_asked else scenarios[0]
    )
    st.session_state["scenario"] = chosen
    # A link should show its reader what its sender saw.
    widgets.select("scenario", chosen)
    return chosen


def show_page(project: Path, title: str, show: Callable[[Results], None], found: Results | Refusal) -> None:
    # In a place of its own, so that the page's widgets are not made anew when the notice comes or goes.
    with st.container():
        status.show_attempt(project, None if isinstance(found, Refusal) else found.run["finished_at"])
    heading, selector = st.columns([2, 1], vertical_alignment="center")
    heading.header(title, anchor=False)
    if isinstance(found, Refusal):
        if show is add.show:
            add.show()
            return
        widgets.answer(str(found))
        if isinstance(found, NoResults):
            st.markdown(
                "Put your files in the project's `inputs` folder first. To see an example, run `fleetcost demo`."
            )
        return
    with st.sidebar:
        widgets.say(found.run["study_name"], "font-weight:600")
        widgets.aside(f"Run {found.run['run_id']}, published {status.since(found.run['finished_at'])} ago")
    results = found.of(_scenario(found, selector))
    if results.summary or show in _NEED_NO_FLEET:
        show(results)
    else:
        widgets.answer("This project has design studies, and no fleet.")
        st.markdown(overview.HOW_TO_ADD_A_FLEET)


def show_alone(project: Path, path: str) -> None:
    """One page, with no navigation."""
    st.session_state["project"] = project
    with ExitStack() as opened:
        show_page(project, *PAGES[path], _published(project, opened))


def main() -> None:
    project = Path(sys.argv[1])
    st.set_page_config(page_title="fleetcost", page_icon=identity.MARK, layout="wide")
    identity.show()
    status.watch(project)
    with ExitStack() as opened:
        found = _published(project, opened)
        listed, pages, groups = navigation.listed(None if isinstance(found, Refusal) else found), {}, defaultdict(list)
        for path, place in navigation.PLACES.items():
            pages[path] = st.Page(
                partial(show_page, project, *PAGES[path], found),
                title=PAGES[path][0],
                url_path=path,
                default=path == "overview",
                visibility="visible" if path in listed else "hidden",
            )
            groups[place.group if path in listed else ""].append(pages[path])
        st.session_state.update(pages=pages, project=project)
        st.navigation(groups, expanded=True).run()


if __name__ == "__main__":
    main()
