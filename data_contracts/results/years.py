"""The life year by year: what is in service, what is spent, and which spares to order."""

from data_contracts.results.cost import CALENDAR_YEAR, ELEMENT, IN_TODAYS_MONEY, NOMINAL, STILL_TO_PAY, YEAR
from data_contracts.schema import FRACTION, MONEY, PRESENT_VALUE, Table, day, integer, number
from data_contracts.shared_columns import ITEM, SCENARIO, SITE

_IN_SERVICE = (
    number("systems", "systems", "In service, on average."),
    number("removals", "units", "Expected removals from systems, failed or scheduled."),
    number("availability", FRACTION, "By the network model, over those systems; NULL with none."),
    number("operating_hours", "hours", "Planned, of all systems."),
    number("km", "km", "The same, by distance."),
)

YEARLY = Table(
    "yearly",
    "The profile of the life. Its costs are those of `cash_flow`; year 0 has nothing else.",
    key=("scenario", "year"),
    columns=(
        SCENARIO,
        YEAR,
        CALENDAR_YEAR,
        *_IN_SERVICE,
        number("cost", IN_TODAYS_MONEY, "Spent in that year. Year 0 includes what is already owned."),
        STILL_TO_PAY,
        number("to_pay_present_value", PRESENT_VALUE, "The same, discounted. These sum to `summary.cost_to_go`."),
        number("lost_service_cost", PRESENT_VALUE, "The price of its down time; NULL if that has none."),
    ),
)

_TRUE_YEAR = integer(
    "calendar_year", "year", "From 1 January, or `study.as_of`, to 31 December or the end of the life."
)

SPENDING = Table(
    "spending",
    "What is still to pay, by calendar year. Its present values sum to `summary.cost_to_go`.",
    key=("scenario", "calendar_year", "element"),
    columns=(
        SCENARIO,
        _TRUE_YEAR,
        ELEMENT,
        number("cost", IN_TODAYS_MONEY, "To pay in that year."),
        NOMINAL,
        number("present_value", PRESENT_VALUE, "The same, discounted."),
    ),
)

CALENDAR_YEARS = Table(
    "calendar_years",
    "The fleet in each year of `spending`.",
    key=("scenario", "calendar_year"),
    columns=(
        SCENARIO,
        _TRUE_YEAR,
        day("first_day", "Of its part of the life."),
        day("last_day", "Likewise."),
        *_IN_SERVICE,
    ),
)

SPARES_PLAN = Table(
    "spares_plan",
    "What to hold and to order of each item in each year, starting from the stock that is owned.",
    key=("scenario", "year", "item_id"),
    columns=(
        SCENARIO,
        YEAR,
        CALENDAR_YEAR,
        ITEM,
        integer("quantity", "units", "Spares owned at all sites: the most at any time in the year."),
        integer("needed", "units", "The most that the plan keeps up. Any more are surplus, and are used up first."),
        integer("stock_orders", "units", "To order to raise the stock, a lead time before they are needed."),
        day("order_by", "When the first of those must be ordered. Before `study.as_of`, they will come late."),
        number("replacement_orders", "units", "Expected orders for units that are scrapped."),
        integer("last_order", "units", "The item's row of `lifetime_buys`, in its year."),
        number("cost", MONEY, "All those orders, at today's prices."),
    ),
)

STOCK_LEVELS = Table(
    "stock_levels",
    "Where to hold the spares of a fleet that changes: a row whenever a shelf's level does. Otherwise see `spares`.",
    key=("scenario", "item_id", "site_id", "first_day"),
    columns=(
        SCENARIO,
        ITEM,
        SITE,
        day("first_day", "From when. It holds until the shelf's next row."),
        integer("quantity", "units", "Spares to hold."),
    ),
)

LIFETIME_BUYS = Table(
    "lifetime_buys",
    "The last order of each item in use whose `last_order_date` comes before the end of the life.",
    key=("scenario", "item_id"),
    columns=(
        SCENARIO,
        ITEM,
        day("last_order_date", "When it is placed, and paid for."),
        integer("quantity", "units", "How many to order; 0 if the day is past."),
        number("cost", MONEY, "Their price today."),
        integer("owned", "units", "Spares that are owned then, before it."),
        number("expected_scrap", "units", "Units scrapped from then to the end of the life, on average."),
        number(
            "chance_of_lasting", FRACTION, "That the spares and the order cover those, and the units away for repair."
        ),
        integer("shortfall", "units", "If the day is past: how many more `spares.lifetime_confidence` would take."),
    ),
)
