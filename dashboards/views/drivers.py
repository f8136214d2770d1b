"""What drives the cost?"""

from typing import Any

import streamlit as st

from dashboards import answers, tables, widgets
from dashboards.charts import cost as charts
from dashboards.queries import cost
from dashboards.results import Results
from data_contracts.results.cost import ELEMENTS


def show(results: Results) -> None:
    lead, controls = st.container(), st.columns(4)
    kind = widgets.choose("Rank", "by", {"item": "Items", "system": "Systems", "site": "Sites"}, where=controls[0])
    selection = cost.EVERYTHING | {
        "element": widgets.choose("Cost element", "element", ELEMENTS, "All elements", controls[1])
    }
    for where, part in zip(controls[2:], ("system", "site"), strict=True):
        selection[part] = widgets.choose_one(results, part, where)
    rows = results.frame(cost.ranking(kind), **selection)
    with lead:
        widgets.answer(answers.drivers(results, rows, kind) if rows.height else "This selection costs nothing.")
    if rows.is_empty():
        return
    if kind == "system" or selection["system"]:
        widgets.aside("Spares, equipment and training serve several systems, so they are not in any one system's cost.")
    widgets.draw(charts.pareto(rows, kind, results.money))

    def narrow(row: dict[str, Any]) -> None:
        widgets.select(kind, row[f"{kind}_id"])
        widgets.select("by", "item")
        st.rerun()

    tables.table(results, rows, f"cost-by-{kind}", widgets.opens("item", "item") if kind == "item" else narrow)
