"""How each column is titled, explained and written for a reader."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import polars as pl

from dashboards.looks import formats
from data_contracts.ddl import SCHEMAS
from data_contracts.schema import FRACTION, MONEY, Column, Table
from data_contracts.settings.scenarios import in_words

EMPTY = "–"


class Style(Enum):
    PLAIN = auto()
    MONEY = auto()
    CHANGE = auto()
    SHARE = auto()
    POINTS = auto()
    AVAILABILITY = auto()
    YEAR = auto()
    SCENARIO = auto()
    NAME = auto()
    EXACT = auto()


@dataclass(frozen=True)
class Heading:
    title: str
    meaning: str = ""
    style: Style = Style.PLAIN

    def label(self, money: formats.Money) -> str:
        return money.label(self.title) if self.style in (Style.MONEY, Style.CHANGE) else self.title

    def writer(self) -> Callable[[Any], str]:
        """The currency is in the label, so it is not repeated in each cell."""
        writers: dict[Style, Callable[[Any], str]] = {
            Style.MONEY: formats.Money(None),
            Style.CHANGE: lambda value: formats.Money(None)(value, signed=True),
            Style.SHARE: "{:.1%}".format,
            Style.POINTS: lambda value: f"{'-' * (value < 0)}{formats.plain(abs(value) * 100)} points",
            Style.AVAILABILITY: formats.availability,
            Style.YEAR: str,
            Style.SCENARIO: formats.scenario,
            Style.NAME: in_words,
            Style.EXACT: formats.exact,
        }
        write = writers.get(self.style, formats.plain)
        return lambda value: EMPTY if value is None or value != value else write(value)


_ELSEWHERE = (
    "What the cost still to pay would gain if the item went there. Empty where it may not, or nothing prices that."
)
_AS_WRITTEN = "The download has its name as the files write it."
_LABELS = (
    "item site system cost_element setting input from_site to_site changed_from what data_type figure task cost_line"
)
_MADE_UP = {name: Heading(name.replace("_", " ").capitalize()) for name in _LABELS.split()} | {
    "cost": Heading("Cost", "Over the fleet's life, as a present value.", Style.MONEY),
    "share": Heading("Share", "Of the total of this table.", Style.SHARE),
    "running_share": Heading("Running share", "This row and all those above it.", Style.SHARE),
    "spending": Heading("Spending", "At today's prices, not discounted.", Style.MONEY),
    "nominal_spending": Heading("With inflation", "In the money of its year.", Style.MONEY),
    "cost_to_go": Heading("Still to pay", "The life-cycle cost less what is already owned.", Style.MONEY),
    "still_to_buy": Heading("Spares to buy", "Beyond those owned, now and later.", Style.MONEY),
    "calendar_year": Heading("Year", style=Style.YEAR),
    "spares": Heading("Spares (units)"),
    "units": Heading("Units"),
    "price": Heading("Price", "Of these units.", Style.MONEY),
    "sites_stocked": Heading("Sites that hold it"),
    "systems": Heading("Systems"),
    "simulated": Heading("Simulated", "Availability in simulated histories, as a check.", Style.AVAILABILITY),
    "down_hours": Heading("Hours down a year", "For an average system."),
    "waiting_hours_a_year": Heading("Hours waiting", "For spares, in an average system's year."),
    "hands_on_hours_a_year": Heading("Hours of repair", "In an average system's year."),
    "scheduled_hours_a_year": Heading("Hours scheduled", "Down for scheduled work, in an average system's year."),
    "times_forecast": Heading("Times the forecast", "Removals over the forecast."),
    "forecast_spending": Heading("Forecast", "From the earlier periods alone.", Style.MONEY),
    "recorded_spending": Heading("Recorded", "What the period's records come to.", Style.MONEY),
    "this_cost": Heading("This scenario", "Still to pay, as a present value.", Style.MONEY),
    "other_cost": Heading("The other", "Still to pay, as a present value.", Style.MONEY),
    "cost_difference": Heading("Difference", "This scenario less the other.", Style.CHANGE),
    "this_value": Heading("This scenario"),
    "other_value": Heading("The other"),
    "main_cause": Heading("Main cause"),
    "run": Heading("Run"),
    "scenario": Heading("Scenario", style=Style.SCENARIO),
    "description": Heading("Description"),
    "setting_name": Heading("Setting", _AS_WRITTEN, Style.NAME),
    "assumed": Heading("What", _AS_WRITTEN, Style.NAME),
    "step_taken": Heading("Change", "Each is on top of those above it."),
    "cost_to_go_effect": Heading("Adds to the cost", "Still to pay, as a present value.", Style.CHANGE),
    "availability_gained": Heading("Adds to availability", style=Style.POINTS),
    "lost_service_effect": Heading("Adds to lost service", style=Style.CHANGE),
    "ahead": Heading("Ahead so far", "Less paid, and any less service lost, as a present value.", Style.CHANGE),
    "swept_value": Heading("Value tried", style=Style.EXACT),
    "gain": Heading("Gain on the baseline", "Less to pay, and any less service lost.", Style.CHANGE),
    "refusal": Heading("Why it has no answer"),
    "cheaper_level": Heading("Cheaper"),
    "worth": Heading("Worth", "What it would save over the fleet's life.", Style.MONEY),
    "margin_share": Heading("Margin, as a share", "Of the item's own life-cycle cost.", Style.SHARE),
    "chance": Heading("Chance", style=Style.SHARE),
    "meaning": Heading("Meaning"),
    "unit": Heading("Unit"),
    "value": Heading("Value"),
    "origin": Heading("Where it comes from"),
}
"""Columns that queries make up."""

_PLAINER = {
    "acquisition_cost": Heading("Acquisition", "Spent to set the fleet up.", Style.MONEY),
    "support_cost": Heading("Support", "Spent to keep it running.", Style.MONEY),
    "stock_orders": Heading("To raise the stock", "Units to order, a lead time before they are needed."),
    "replacement_orders": Heading("For units scrapped", "Expected over the year, and ordered as they are."),
    "change": Heading("Change", "Since the previous run.", Style.CHANGE),
    "life_cycle_cost": Heading("Life-cycle cost", "Buying and supporting the fleet, as a present value.", Style.MONEY),
    "availability": Heading("Availability", "The share of time that a system is fit to use.", Style.AVAILABILITY),
    "availability_ceiling": Heading("With unlimited spares", "The most that stock can buy.", Style.AVAILABILITY),
    "expedited_availability": Heading(
        "1978 method",
        "Availability by MTR-3057, which assumes urgent resupply and leaves out most waiting.",
        Style.AVAILABILITY,
    ),
    "mtbd_hours": Heading("Calendar hours between failures", "Of one system."),
    "mean_down_time_hours": Heading("Hours down per failure", "By the 1978 method, with urgent resupply."),
    "backorders": Heading("Units waited for", "Spares that systems are waiting for, on average, over the whole fleet."),
    "fill_rate": Heading("Met from the shelf", "The share of demands met at once.", Style.SHARE),
    "lost_service_cost": Heading("Lost service", "The price of down time, over the fleet's life.", Style.MONEY),
    "shape_lower": Heading("At least", "The lower end of the 90% interval on the shape."),
    "shape_upper": Heading("At most", "The upper end of that interval."),
    "waiting_hours": Heading("Mean wait (hours)", "For a spare, over all demands."),
    "predicted_mtbf_hours": Heading("Predicted MTBF (hours)", "Mean running time between removals, before field data."),
    "observed_mtbf_hours": Heading("Observed MTBF (hours)", "Hours run over removals."),
    "mtbf_lower_hours": Heading("At least (hours)", "The lower end of the 90% interval on the observed MTBF."),
    "mtbf_upper_hours": Heading("At most (hours)", "The upper end of that interval."),
    "corrected_mtbf_hours": Heading("MTBF used (hours)", "The prediction, corrected by the field data."),
    "meter": Heading("Meter", "What its use, and its MTBF, are counted in."),
    "predicted_mtbf": Heading("Predicted MTBF", "Mean use between removals, before field data."),
    "observed_mtbf": Heading("Observed MTBF", "Use over removals."),
    "mtbf_lower": Heading("At least", "The lower end of the 90% interval on the observed MTBF."),
    "mtbf_upper": Heading("At most", "The upper end of that interval."),
    "corrected_mtbf": Heading("MTBF used", "The prediction, corrected by the field data."),
    "predicted_removals": Heading("Predicted", "Removals by the prediction alone, for the use actually run."),
    "corrected_removals": Heading("Forecast", "Removals by the rate corrected with the earlier periods."),
    "predicted_error": Heading(
        "Error of the prediction", "The items' errors, as a share of the removals.", Style.SHARE
    ),
    "corrected_error": Heading("Error of the forecast", "The same, with the corrected rates.", Style.SHARE),
    "bound_held": Heading("95% bound held", "The share of the items whose removals were within it.", Style.SHARE),
    "variance_to_mean": Heading(
        "Lumpiness", "The variance of its removals over their mean. It is 1 if they come singly."
    ),
    "promised_fill_rate": Heading(
        "Promised from the shelf", "The share of removals that should find a spare.", Style.SHARE
    ),
    "replayed_fill_rate": Heading("Would have been", "The share of the logged removals that would have.", Style.SHARE),
    "extra_cost_base": Heading("If at base", _ELSEWHERE, Style.CHANGE),
    "extra_cost_depot": Heading("If at the depot", _ELSEWHERE, Style.CHANGE),
    "extra_cost_discard": Heading("If discarded", _ELSEWHERE, Style.CHANGE),
    "item_by_item_level": Heading(
        "If judged alone", "The level that ignores equipment and people shared with other items."
    ),
    "parts_per_module": Heading(
        "Parts per module", "The size of the discarded module. Empty for the repairable design."
    ),
    "flip_rate_below": Heading("Changes below (removals a year)", "The decision changes below this rate."),
    "flip_rate_above": Heading("Changes above (removals a year)", "The decision changes above this rate."),
    "flip_price_below": Heading("Changes below a price of", "The decision changes below this price.", Style.MONEY),
    "flip_price_above": Heading("Changes above a price of", "The decision changes above this price.", Style.MONEY),
    "option_rate_below": Heading("Best at a lower rate"),
    "option_rate_above": Heading("Best at a higher rate"),
    "option_price_below": Heading("Best at a lower price"),
    "option_price_above": Heading("Best at a higher price"),
    "efficient": Heading("Worth considering", "Nothing as cheap is more reliable."),
    "unit_hours": Heading("Hours run", "By all its units, in the periods with known hours."),
    "cost_narrowing": Heading("Narrows the cost's range by", "Were this figure known exactly.", Style.MONEY),
    "availability_narrowing": Heading("Narrows availability's by", "Were this figure known exactly.", Style.POINTS),
    "p_value": Heading("Chance of so many", "The chance of so many removals or more, were the forecast right."),
    "cost_effect": Heading(
        "Adds to the cost", "The cost with this default, less that with the other value.", Style.CHANGE
    ),
    "availability_effect": Heading("Adds to availability", "The same for the availability.", Style.POINTS),
    "sha256": Heading("SHA-256", "The hash of the file's bytes."),
    "table_name": Heading("Table", style=Style.NAME),
    "row_number": Heading("Row", "As your editor shows it."),
    "column_name": Heading("Column"),
}
"""Declared columns whose names would not do as titles."""

_DECLARED = {
    column.name: column
    for schema in ("inputs", "main")
    for table in SCHEMAS[schema].values()
    for column in table.columns
}
_UNITS_IN_NAMES = {"_fpmh": "per million hours", "_hours": "hours", "_days": "days", "_km": "km", "_kg": "kg"}


def from_declaration(column: Column) -> Heading:
    name = column.name.removesuffix("_id")
    for suffix, unit in _UNITS_IN_NAMES.items():
        if name.endswith(suffix) and "_per_" not in name:
            name = f"{name.removesuffix(suffix)} ({unit})"
    title = name.replace("_", " ").capitalize().replace("Mtbf", "MTBF").replace("mtbf", "MTBF")
    title += ", undiscounted" * column.unit.endswith("undiscounted") + ", running total" * column.meaning.startswith(
        "Spent in all"
    )
    style = Style.MONEY if column.unit.startswith(MONEY) else Style.SHARE if column.unit == FRACTION else Style.PLAIN
    if column.name.endswith(("availability", "reliability", "readiness")) or column.name.startswith("availability_at"):
        style = Style.AVAILABILITY
    return Heading(title, column.meaning.replace("`", "").replace("NULL", "Empty"), style)


def heading(name: str, table: Table | None = None) -> Heading:
    """`table` settles what a name means where several tables use it."""
    if table is not None and name in table.names:
        return _PLAINER.get(name) or from_declaration(table[name])
    return _MADE_UP.get(name) or _PLAINER.get(name) or from_declaration(_DECLARED[name])


def is_behind_a_label(name: str, rows: pl.DataFrame) -> bool:
    """As `item_id` is where `item` gives the name and id together."""
    return name.endswith("_id") and name.removesuffix("_id") in rows.columns


def titled(rows: pl.DataFrame, money: formats.Money, table: Table | None = None) -> pl.DataFrame:
    """For a download, which keeps the ids so that it can be joined to other data."""
    return rows.rename(
        lambda name: (
            f"{heading(name.removesuffix('_id')).title} id"
            if is_behind_a_label(name, rows)
            else heading(name, table).label(money)
        )
    )
