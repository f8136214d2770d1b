"""What should be repaired where, or thrown away?"""

import streamlit as st

from dashboards import answers, formats, tables, widgets
from dashboards.queries import repair
from dashboards.results import Results
from dashboards.studies import PRESENTATIONS
from dashboards.views.studies import evidence, how_to_start

_NARROWEST_SHOWN = 5
HOW_TO_CHOOSE = (
    "To have the model choose and price the alternatives, set `repair_level` to `auto` in `items`, "
    "or, for items that are repaired, add a scenario with `repair.reconsider_levels = true`."
)


def show(results: Results) -> None:
    study = PRESENTATIONS["orla"]
    verdict = study.answer(results)
    if results.summary:
        _fleet(results)
        if verdict:
            widgets.section(study.title)
            widgets.say(verdict)
    elif verdict:
        widgets.answer(verdict)
    else:
        widgets.answer("This project has no fleet and no repair-or-discard study.")
        st.markdown(how_to_start("orla"))
    if verdict:
        evidence(results, study)


def _fleet(results: Results) -> None:
    widgets.answer(answers.repair_levels(results))
    rows, to_item = results.frame(repair.DECISIONS), widgets.opens("item", "item")
    if search := results.row(repair.SEARCH):
        if search["timed_out"]:
            st.warning("The search reached `repair.time_limit_seconds`, so cheaper levels may exist.")
        narrowest = rows.drop_nulls("margin_share").sort("margin_share", "item_id").drop("chosen_by_model")
        close = int((narrowest["margin_share"] < repair.CLOSE_CALL).sum())
        widgets.section("Close calls", "The margin is what the next best level would add to the life-cycle cost.")
        widgets.say(
            f"{formats.counted(close, 'item') if close else 'No item'} could change level for under {repair.CLOSE_CALL:.0%} "
            "of the item's own cost. These are the narrowest margins."
        )
        tables.table(results, narrowest.head(max(close, _NARROWEST_SHOWN)), "close-calls", to_item)
    else:
        st.markdown(f"Your `items` table fixes these levels. {HOW_TO_CHOOSE}")
        for (scenario,) in results.frame(repair.SCENARIOS_THAT_CHOOSE).head(3).rows():
            if st.button(widgets.as_typed(f"See the model's choice in the scenario {scenario}")):
                widgets.go_to("repair", scenario=scenario)
    widgets.section("Every item")
    tables.table(results, rows, "repair-levels", to_item)
