"""One scenario's budget as a sheet that stands alone: elements down the side, and calendar years across."""

from collections.abc import Callable, Iterable
from typing import Any

from dashboards.data.results import Results
from dashboards.queries import years
from dashboards.sentences import answers, year_answers

NAME = "Budget"
MEANING = "What is still to pay, by calendar year and element, with the first year's orders."
WriteText = Callable[[Any, int, int, str, Any], None]


class _Sheet:
    def __init__(self, book: Any, write_text: WriteText) -> None:
        self._book, self._write_text, self.sheet, self.row = book, write_text, book.add_worksheet(NAME), 0

    def line(self, cells: Iterable[Any] = (), **look: Any) -> None:
        style = self._book.add_format(look)
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                self._write_text(self.sheet, self.row, column, cell, style)
            elif cell is not None:
                self.sheet.write(self.row, column, cell, style)
        self.row += 1

    def header(self, cells: Iterable[Any]) -> None:
        self.line(cells, bold=True, bottom=1, bg_color="#e8f1f8", text_wrap=True, valign="top")

    def amounts(self, label: str, values: list[float], **look: Any) -> None:
        self.line([label, *values, sum(values)], num_format="#,##0", **look)


def write_budget(book: Any, results: Results, write_text: WriteText) -> int:
    """Returns its rows."""
    page, totals = _Sheet(book, write_text), results.frame(years.TOTALS)
    page.sheet.set_column(0, 0, 44)
    page.sheet.set_column(1, max(totals.height + 1, 6), 14)
    page.sheet.freeze_panes(0, 1)
    page.sheet.set_landscape()
    page.sheet.fit_to_pages(1, 0)
    page.line([f"{results.run['study_name']}: budget of the scenario {results.scenario}"], bold=True, font_size=13)
    page.line(
        [
            f"What is still to pay from {totals['first_day'][0]} to {totals['last_day'][-1]}. What is already owned is left out."
        ]
    )
    for sentence in (answers.provenance_line(results), *(f"Caution: {each}" for each in answers.cautions(results))):
        page.line([sentence])
    if sentence := year_answers.left_out_of_year_one(results):
        page.line([sentence])
    inflation = f"With inflation of {float(results.setting('study.inflation') or 0) * 100:g}% a year"
    for nominal, title in ((False, "In today's money"), (True, inflation))[: 1 + results.has_inflation]:
        page.line()
        page.header([results.money.label(title), *totals["calendar_year"], "Total"])
        for element, *values in year_answers.by_year(results.frame(years.SPENDING, nominal=nominal)).rows():
            page.amounts(element, values)
        page.amounts("Total", totals["nominal_spending" if nominal else "spending"].to_list(), bold=True, top=1)
    page.line()
    page.header(["", *totals["calendar_year"], "Total"])
    rate = float(results.setting("study.discount_rate") or 0)
    page.amounts(results.money.label(f"Present value, at {rate * 100:g}% real"), totals["present_value"].to_list())
    page.line(["Systems in service, on average", *totals["systems"]], num_format="#,##0.0")
    page.line(["Availability", *totals["availability"]], num_format="0.00%")
    for label, name in (("From", "first_day"), ("To", "last_day")):
        page.line([label, *totals[name]], num_format="yyyy-mm-dd")
    _orders(page, results)
    return page.row


def _orders(page: _Sheet, results: Results) -> None:
    page.line()
    page.line([f"Orders for spares in the first twelve months. {year_answers.orders(results, 1)}"], bold=True)
    titles = (
        "Item",
        "To raise the stock",
        "Order by",
        "Expected replacements",
        "Last order",
        results.money.label("Price"),
    )
    page.header(titles)
    for _, item, stock, order_by, *others in results.frame(years.ORDERS, year=1).rows():
        replacements, last_order, price = others
        page.line([item, stock, order_by and str(order_by), round(replacements, 2), last_order, round(price, 2)])
