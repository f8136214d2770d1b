"""What drives the cost?"""

from typing import Any

import streamlit as st

from dashboards.charts import cost as charts
from dashboards.data.results import Results
from dashboards.parts import tables, widgets
from dashboards.queries import cost, years
from dashboards.sentences import answers
from data_contracts.results.cost import ELEMENTS

_MONEY = {"to_go": "What is still to pay", "all": "The life-cycle cost"}


def show(results: Results) -> None:
    lead, controls = st.container(), st.columns(4 + results.owns_anything)
    kind = widgets.choose("Rank", "by", {"item": "Items", "system": "Systems", "site": "Sites"}, where=controls[0])
    selection = cost.EVERYTHING | {
        "element": widgets.choose("Cost element", "element", ELEMENTS, "All elements", controls[1])
    }
    for where, part in zip(controls[2:4], ("system", "site"), strict=True):
        selection[part] = widgets.choose_one(results, part, where)
    if results.owns_anything:
        usual = "to_go" if results.in_service else "all"
        selection["to_go"] = widgets.choose("Of", "of", _MONEY, where=controls[4], default=usual) == "to_go"
    rows = results.frame(cost.ranking(kind), **selection)
    with lead:
        widgets.answer(
            answers.drivers(results, rows, kind, selection["to_go"]) if rows.height else "This selection costs nothing."
        )
    if selection["element"] in (None, "other_costs") and (lines := results.frame(years.BY_NAME, **selection)).height:
        with st.expander("Other costs, by name", expanded=selection["element"] is not None):
            widgets.draw(charts.ranked_bars(lines, "cost_line", "cost", results.money, "Cost"))
            tables.table(results, lines, "other-costs")
    if rows.is_empty():
        return
    if kind == "system" or selection["system"]:
        widgets.aside("Spares, equipment and training serve several systems, so they are not in any one system's cost.")

    def narrow(row: dict[str, Any]) -> None:
        widgets.select(kind, row[f"{kind}_id"])
        widgets.select("by", "item")
        st.rerun()

    on_pick = widgets.opens("item", "item") if kind == "item" else narrow
    widgets.draw(charts.pareto(rows, kind, results.money), on_pick, f"{kind}_id")
    tables.table(results, rows, f"cost-by-{kind}", on_pick)
