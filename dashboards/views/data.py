"""What do the figures rest on?"""

import streamlit as st

from dashboards.data.results import Results
from dashboards.parts import tables, widgets
from dashboards.queries import provenance
from dashboards.sentences import answers
from data_contracts.attempts import read_attempt


def show(results: Results) -> None:
    widgets.answer(answers.data(results))
    run, attempt = results.run, read_attempt(st.session_state["project"])
    widgets.say(answers.provenance_line(results))
    if attempt and attempt.reasons and attempt.started_at > run["finished_at"]:
        with st.expander("Why the latest run did not publish"):
            for reason in attempt.reasons:
                widgets.say(str(reason))
    if cautions := answers.cautions(results):
        widgets.section("Cautions", "Each with what an analyst can do about it.")
        for sentence in cautions:
            widgets.caution(sentence)
    widgets.section("Rows set aside, and warnings")
    tables.long_table(results, provenance.ISSUES, "data-issues")
    widgets.section("Files read")
    tables.table(results, results.frame(provenance.FILES), "files")
    widgets.section(
        "Assumptions",
        "Defaults that stood in for figures that the project does not give, weightiest first. "
        "The download has their names as the files write them.",
    )
    tables.table(results, results.frame(provenance.ASSUMPTIONS), "assumptions")
    widgets.section("Settings given")
    tables.table(results, results.frame(provenance.SETTINGS), "settings")
