"""Has it been right?"""

from dashboards.charts import reliability as charts
from dashboards.data.results import Results
from dashboards.parts import tables, widgets
from dashboards.queries import track_record
from dashboards.sentences import record_answers
from data_contracts.results.reliability import LEARNED_VALUES


def show(results: Results) -> None:
    widgets.answer(record_answers.whole(results))
    money, to_item = results.money, widgets.opens("item", "item")
    if (removals := results.frame(track_record.REMOVALS)).height:
        widgets.section("Removals", "Each period is forecast from the earlier ones alone, for the use actually run.")
        if (error := results.row(track_record.IN_ALL)["error"]) is not None:
            widgets.say(
                f"Item by item and period by period, the forecast was out by {error:.0%}, of which some is chance."
            )
        widgets.draw(charts.over_time(removals, money))
        tables.table(results, removals, "backtest")

    widgets.section("Money", "What the logged removals cost, against the same forecast at the costs known by then.")
    if (spending := results.frame(track_record.SPENDING)).height:
        widgets.draw(charts.spending(spending, money))
        tables.table(results, spending, "cost-backtest")
    else:
        widgets.say("The failure records do not yet give the cost of jobs for two periods.")

    if (replayed := results.frame(track_record.REPLAYED)).height:
        widgets.section(
            "Spares",
            "The latest logged removals, put to the baseline's stock as they came. The furthest short are first.",
        )
        tables.table(results, replayed, "replayed-fill-rates", to_item)
    if (learned := results.frame(track_record.LEARNED_VALUES, item=None)).height:
        widgets.section(
            "Learned from the records", "For one removal. The more records, the less the stated figure counts."
        )
        tables.table(results, learned, "learned-values", to_item, LEARNED_VALUES)
