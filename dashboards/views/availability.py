"""Where are systems down most?"""

from dashboards import formats, widgets
from dashboards.queries import spares
from dashboards.results import Results


def show(results: Results) -> None:
    rows = results.frame(spares.AVAILABILITY)
    worst = rows.row(0, named=True)
    widgets.answer(
        f"The least available is {worst['system']} at {worst['site']}: {formats.availability(worst['availability'])}."
    )
    widgets.table(results, rows, "availability")
