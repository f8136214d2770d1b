"""Which spares should we hold?"""

from dashboards import widgets
from dashboards.charts import cost as charts
from dashboards.queries import cost, spares
from dashboards.results import Results


def show(results: Results) -> None:
    summary = results.summary
    widgets.answer(f"Hold {summary['spares_units']:,} spares, which cost {results.money(summary['spares_cost'])}.")
    site = widgets.choose("Site", "site", dict(results.frame(cost.choices("site")).rows()), "All sites")
    rows = results.frame(spares.BY_ITEM, site=site)
    widgets.draw(charts.ranked_bars(rows, "item", "spares_cost", results.money, "Spares"))
    widgets.table(results, rows, "spares")
