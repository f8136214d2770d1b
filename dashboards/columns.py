"""How each column is titled, explained and written for a reader."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from dashboards import formats
from data_contracts.ddl import SCHEMAS
from data_contracts.schema import FRACTION, MONEY, Column

EMPTY = "–"


class Style(Enum):
    PLAIN = auto()
    MONEY = auto()
    CHANGE = auto()
    SHARE = auto()
    AVAILABILITY = auto()


@dataclass(frozen=True)
class Heading:
    title: str
    meaning: str = ""
    style: Style = Style.PLAIN

    def label(self, money: formats.Money) -> str:
        return money.label(self.title) if self.style in (Style.MONEY, Style.CHANGE) else self.title

    def writer(self, money: formats.Money) -> Callable[[Any], str]:
        writers: dict[Style, Callable[[Any], str]] = {
            Style.MONEY: formats.Money(None),
            Style.CHANGE: lambda value: formats.Money(None)(value, signed=True),
            Style.SHARE: "{:.1%}".format,
            Style.AVAILABILITY: formats.availability,
        }
        write = writers.get(self.style, formats.plain)
        return lambda value: EMPTY if value is None or value != value else write(value)


_OWN = {
    "item": Heading("Item"),
    "site": Heading("Site"),
    "system": Heading("System"),
    "cost_element": Heading("Cost element"),
    "cost": Heading("Cost", "Over the fleet's life, as a present value.", Style.MONEY),
    "acquisition_cost": Heading("Acquisition", "Spent to set the fleet up.", Style.MONEY),
    "support_cost": Heading("Support", "Spent to keep it running.", Style.MONEY),
    "share": Heading("Share", "Of the total of this table.", Style.SHARE),
    "running_share": Heading("Running share", "This row and all those above it.", Style.SHARE),
    "year": Heading("Year", "0 is the purchase."),
    "spending": Heading("Spending", "At today's prices, not discounted.", Style.MONEY),
    "spares": Heading("Spares (units)"),
    "sites_stocked": Heading("Sites that hold it"),
    "systems": Heading("Systems"),
    "mtbd_hours": Heading("Hours between failures", "Calendar hours between the failures of one system."),
    "mean_down_time_hours": Heading("Hours down per failure", "By the 1978 method, with urgent resupply."),
    "expedited_availability": Heading(
        "Availability, 1978 method",
        "By MTR-3057, which assumes urgent resupply and leaves out most waiting for spares.",
        Style.AVAILABILITY,
    ),
}
"""Columns that queries make up, and declared ones that need plainer words."""

_DECLARED = {
    column.name: column
    for schema in ("inputs", "main")
    for table in SCHEMAS[schema].values()
    for column in table.columns
}


def from_declaration(column: Column) -> Heading:
    words = column.name.replace("_", " ").capitalize().replace("tbf", "TBF").removesuffix(" id")
    style = Style.MONEY if column.unit.startswith(MONEY) else Style.SHARE if column.unit == FRACTION else Style.PLAIN
    return Heading(
        words, column.meaning.replace("`", ""), Style.AVAILABILITY if "availability" in column.name else style
    )


def heading(name: str) -> Heading:
    return _OWN.get(name) or from_declaration(_DECLARED[name])
