"""What do the design studies say?"""

import streamlit as st

from dashboards.data.results import Results
from dashboards.parts import tables, widgets
from dashboards.queries.labels import whole_table
from dashboards.sentences.studies import PRESENTATIONS, Presentation, answered
from data_contracts.results import RESULT_TABLES
from data_contracts.studies import STUDIES


def how_to_start(name: str) -> str:
    table, study = next(each.inputs[0].name for each in STUDIES if each.name == name), PRESENTATIONS[name]
    return f"**{study.title}** starts with a table `{table}`. For an example: `fleetcost init DIR --example {study.example}`"


def evidence(results: Results, study: Presentation) -> None:
    for at, (name, title) in enumerate(study.tables.items()):
        query = whole_table(RESULT_TABLES[name])
        if not results.row(f"{query} LIMIT 1"):
            continue
        if at == 0 and study.chart:
            widgets.draw(study.chart(results.frame(query), results.money))
        widgets.section(title, RESULT_TABLES[name].meaning)
        tables.long_table(results, query, name.replace("_", "-"), declared=RESULT_TABLES[name])


def show(results: Results) -> None:
    # The repair-or-discard study is on the page of repair decisions.
    names = [name for name in PRESENTATIONS if name != "orla"]
    found = {name: sentence for name, sentence in answered(results).items() if name in names}
    if found:
        lead = st.container()
        chosen = widgets.choose("Study", "study", {name: PRESENTATIONS[name].title for name in found})
        with lead:
            widgets.answer(found[chosen])
        evidence(results, PRESENTATIONS[chosen])
    else:
        widgets.answer("This project has no design studies.")
    with st.expander("Studies that you can add", expanded=not found):
        st.markdown("\n".join(f"- {how_to_start(name)}" for name in names if name not in found))
