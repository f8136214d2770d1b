"""What is there to know about this item?"""

from typing import Any

import polars as pl
import streamlit as st

from dashboards.charts import cost as cost_charts
from dashboards.charts import reliability as reliability_charts
from dashboards.data.desk import desk
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.looks.columns import from_declaration
from dashboards.parts import tables, widgets
from dashboards.queries import cost, item, track_record
from dashboards.queries.labels import LEVELS
from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import listed
from data_contracts.results.reliability import LEARNED_VALUES


def show(results: Results) -> None:
    lead, money, names = st.container(), results.money, dict(results.frame(cost.choices("item")).rows())
    chosen = widgets.choose("Item", "item", names, default=results.row(item.COSTLIEST).get("item_id"))
    elements = results.frame(cost.BY_ELEMENT, **cost.EVERYTHING | {"item": chosen})
    decision, rate, stock = (
        results.row(item.DECISION, item=chosen),
        results.row(item.RATE, item=chosen),
        results.frame(item.STOCK, item=chosen),
    )
    total, whole = float(elements["cost"].sum()), results.summary["life_cycle_cost"]
    with lead:
        largest = f" Its largest cost is {elements['cost_element'][0].lower()}." if total else ""
        widgets.answer(
            f"{names[chosen]} costs {money(total)} over the fleet's life, or {total / (whole or 1):.1%} of the whole.{largest}"
        )
    if results.owns_anything:
        to_go = results.frame(cost.BY_ELEMENT, **cost.EVERYTHING | {"item": chosen, "to_go": True})["cost"].sum()
        widgets.say(f"Of that, {money(float(to_go))} is still to pay.")
    if parents := results.frame(item.PARENTS, item=chosen)["item"].to_list():
        widgets.say(f"That includes what the repairs of {listed(parents)} use of it.")
    if children := results.frame(item.CHILDREN, item=chosen)["item"].to_list():
        widgets.say(f"Its sub-items have costs of their own, which are not in that figure: {listed(children)}.")
    tiles, price, mtbf = st.columns(4), decision["unit_price"], rate.get("corrected_mtbf")
    widgets.figure(tiles[0], "Price", "None" if price is None else money(price), "Of one unit, in this scenario.")
    widgets.figure(
        tiles[1], "Removals a year", formats.plain(decision["removals_per_year"]), "Expected over the whole fleet."
    )
    widgets.figure(
        tiles[2],
        f"{rate.get('meter', 'hours').capitalize()} between removals",
        formats.short(mtbf) if mtbf else "None",
        "Its MTBF: the prediction corrected by the field data, under the baseline settings.",
    )
    widgets.figure(tiles[3], "Spares", f"{stock['spares'].sum():,}", "Units that this scenario holds.")

    left, right = st.columns(2)
    with left:
        widgets.section("Cost by element")
        widgets.draw(cost_charts.ranked_bars(elements, "cost_element", "cost", money, "Cost"))
    history = results.frame(item.HISTORY, item=chosen)
    with right:
        widgets.section("Failures against prediction")
        if history.height:
            widgets.draw(reliability_charts.over_time(history, money))
        else:
            st.markdown("No records of failures and use count for this item.")
    widgets.section("Stock by site")
    tables.table(results, stock, "item-stock")
    _repair(results, decision)
    if (learned := results.frame(track_record.LEARNED_VALUES, item=chosen)).height:
        widgets.section("Learned from the records", "For one removal. These stand in place of the inputs below.")
        tables.table(results, learned.drop("item_id", "item"), "item-learned", declared=LEARNED_VALUES)
    widgets.section("The inputs behind these figures")
    tables.table(results, _inputs(results, chosen), "item-inputs")
    with st.expander("The figures behind the charts"):
        tables.table(results, elements, "item-costs")
        tables.table(results, history, "item-failures")


def _repair(results: Results, decision: dict[str, Any]) -> None:
    widgets.section("Repair level")
    level = decision["repair_level"]
    extras = {name: decision[f"extra_cost_{name}"] for name in LEVELS if name != level}
    others = (
        f"{LEVELS[name]}: {'not allowed, or not priced' if extra is None else results.money(extra, signed=True)}."
        for name, extra in extras.items()
    )
    widgets.say(
        f"{LEVELS[level]}, as {'chosen by the model' if decision['chosen_by_model'] else 'given'}. {' '.join(others)}"
    )
    if desk() and st.button("Try another level", type="tertiary"):
        widgets.go_to("what-if", ask="level", item=decision["item_id"])


def _inputs(results: Results, chosen: str) -> pl.DataFrame:
    row = results.row(item.INPUTS, item=chosen)
    origin = f"{row['source_file']}, row {row['source_row']}"
    # What the user gave comes first, since the table shows ten rows at a time.
    columns = sorted(INPUT_TABLES["items"].columns, key=lambda column: row.get(column.name) == column.default)
    own = [
        (
            from_declaration(column).title,
            formats.exact(row[column.name]),
            origin + " (the default)" * (row[column.name] == column.default),
        )
        for column in columns
        if row.get(column.name) is not None and column.name not in ("item_id", "name")
    ]
    related = [
        (name, formats.exact(value), place)
        for name, value, place in results.frame(item.RELATED_INPUTS, item=chosen).rows()
    ]
    return pl.DataFrame(own + related, schema=["input", "value", "origin"], orient="row")
