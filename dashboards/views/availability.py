"""Where are systems down most, and why?"""

import streamlit as st

from dashboards.charts import spares as charts
from dashboards.data.results import Results
from dashboards.parts import tables, widgets
from dashboards.queries import availability
from dashboards.sentences import answers, service_answers
from data_contracts.results.schedule import SCHEDULED_WORK


def show(results: Results) -> None:
    lead = st.container()
    selection = {
        kind: widgets.choose_one(results, kind, where)
        for kind, where in zip(("site", "system"), st.columns(2), strict=True)
    }
    with lead:
        widgets.answer(answers.availability(results, **selection))
    rows, causes = (results.frame(query, **selection) for query in (availability.WORST_FIRST, availability.CAUSES))
    if rows.is_empty():
        return
    if sentence := service_answers.down_time(results, **selection):
        widgets.say(sentence)
    widgets.section(
        "Worst first", "Down time is scheduled work, hands-on repairs after failures, and waiting for spares."
    )
    if rows.height > 1:
        widgets.draw(
            charts.least_available(rows, results.money),
            widgets.opens("availability", "site", "system"),
            "site_id",
            "system_id",
        )
    tables.table(
        results, rows, "availability", widgets.opens("availability", "site", "system") if rows.height > 1 else None
    )
    if causes.height:
        widgets.section(
            "What keeps them down",
            "More spares cut the waiting. Only fewer failures, fewer tasks or quicker work cut the rest.",
        )
        widgets.draw(charts.down_time(causes, results.money), widgets.opens("item", "item"), "item_id")
        tables.table(results, causes, "down-time", widgets.opens("item", "item"))
    if (tasks := results.frame(availability.TASKS, **selection)).height:
        widgets.section(
            "Scheduled work", "Over all these systems. A removed unit's repair or replacement is in its item's cost."
        )
        tables.table(results, tasks, "scheduled-work", declared=SCHEDULED_WORK)
