"""How sure are the figures?"""

import streamlit as st

from dashboards.charts import ranges as charts
from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.parts import tables, widgets
from dashboards.queries import ranges
from dashboards.sentences import answers
from data_contracts.issues import listed


def show(results: Results) -> None:
    if not (sentence := answers.ranges(results)):
        widgets.answer("This scenario has single estimates, and no ranges.")
        if others := [formats.scenario(each) for each in results.frame("SELECT scenario FROM cost_ranges")["scenario"]]:
            widgets.say(f"These have them: {listed(others)}.")
        return
    widgets.answer(sentence)
    cost, money, percentiles = results.row(ranges.COST), results.money, results.frame(ranges.PERCENTILES)
    widgets.aside(
        f"From {cost['samples']:,} draws of failure rates, and of the prices, labour rates and times that have ranges, with "
        f"the stock and repair levels held. The middle draw costs {money(cost['p50'])}, against the single estimate of "
        f"{money(results.summary['life_cycle_cost'])}."
    )
    goals = {"life_cycle_cost": cost["budget"], "availability": results.row(ranges.AVAILABILITY)["target_availability"]}
    if results.in_service:
        widgets.aside("The charts are of the life-cycle cost, which includes what is already owned.")
    for where, (figure, goal) in zip(st.columns(2), goals.items(), strict=True):
        with where:
            widgets.draw(charts.chances(percentiles, figure, goal, money))

    widgets.section(
        "What moves it most", "One input at a time. An item's own input goes from its 10th to its 90th percentile."
    )
    figure = widgets.choose(
        "Effect on", "effect", {"life_cycle_cost": "Life-cycle cost", "availability": "Availability"}
    )
    swings = results.frame(ranges.SENSITIVITIES)
    widgets.draw(charts.tornado(swings, figure, results.summary[figure], money))
    widgets.section(
        "Where better data would help most",
        "How much narrower the 80% range would be, were this one figure known exactly.",
    )
    tables.table(results, results.frame(ranges.PRIORITIES), "data-priorities", widgets.opens("item", "item"))
    with st.expander("The figures behind the charts"):
        tables.table(results, percentiles, "percentiles")
        tables.table(results, swings, "sensitivities")
