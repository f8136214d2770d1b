"""What drives the cost?"""

from typing import Any

import streamlit as st

from dashboards import widgets
from dashboards.charts import cost as charts
from dashboards.queries import cost
from dashboards.results import Results
from data_contracts.results.cost import ELEMENTS


def show(results: Results) -> None:
    controls = st.columns(4)
    kind = widgets.choose("Rank", "by", {"item": "Items", "system": "Systems", "site": "Sites"}, where=controls[0])
    selection = cost.EVERYTHING | {
        "element": widgets.choose("Cost element", "element", ELEMENTS, "All elements", controls[1])
    }
    for where, part in zip(controls[2:], ("system", "site"), strict=True):
        options = dict(results.frame(cost.choices(part)).rows())
        selection[part] = widgets.choose(part.capitalize(), part, options, f"All {part}s", where)
    rows = results.frame(cost.ranking(kind), **selection)
    if rows.is_empty():
        widgets.answer("This selection costs nothing.")
        return
    top = rows.row(0, named=True)
    widgets.answer(f"{top[kind]} costs most: {results.money(top['cost'])}, or {top['share']:.0%} of this selection.")
    widgets.draw(charts.pareto(rows, kind, results.money))

    def drill(row: dict[str, Any]) -> None:
        widgets.select(kind, row[f"{kind}_id"])
        widgets.select("by", "item")
        st.rerun()

    widgets.table(results, rows, f"cost-by-{kind}", None if kind == "item" else drill)
