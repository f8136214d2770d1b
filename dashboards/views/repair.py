"""What should be repaired where, or thrown away?"""

from typing import Any

import streamlit as st

from dashboards.data.desk import desk
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.parts import tables, widgets
from dashboards.queries import repair
from dashboards.sentences import answers
from dashboards.sentences.studies import PRESENTATIONS
from dashboards.views.studies import evidence, how_to_start

_NARROWEST_SHOWN = 5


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
            st.warning("The search reached its time limit, so cheaper levels may exist.")
        narrowest = rows.drop_nulls("margin_share").sort("margin_share", "item_id").drop("chosen_by_model")
        close = int((narrowest["margin_share"] < repair.CLOSE_CALL).sum())
        widgets.section("Close calls", "The margin is what the next best level would add to the life-cycle cost.")
        widgets.say(
            f"{formats.counted(close, 'item') if close else 'No item'} could change level for under {repair.CLOSE_CALL:.0%} "
            "of the item's own cost. These are the narrowest margins."
        )
        tables.table(results, narrowest.head(max(close, _NARROWEST_SHOWN)), "close-calls", to_item)
    if (cheaper := results.frame(repair.CHEAPER_ELSEWHERE)).height:
        widgets.section(
            "Cheaper elsewhere", "Each moved alone, with the rule's spares. It says nothing of availability."
        )
        widgets.say(f"{formats.counted(cheaper.height, 'item')} would cost less at another level than the one given.")
        tables.table(results, cheaper, "cheaper-levels", _try_level if desk() else to_item)
    if desk() and not rows["chosen_by_model"].all() and st.button("Try the best level for every item"):
        widgets.go_to("what-if", ask="levels")
    widgets.section("Every item")
    is_mixed = rows["chosen_by_model"].n_unique() > 1
    tables.table(results, rows if is_mixed else rows.drop("chosen_by_model"), "repair-levels", to_item)


def _try_level(row: dict[str, Any]) -> None:
    widgets.go_to("what-if", ask="level", item=row["item_id"], level=row["cheaper_level_id"])
