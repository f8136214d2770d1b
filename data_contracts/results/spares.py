"""Which spares to hold, and the availability that they buy."""

from data_contracts.schema import FRACTION, MONEY, PRESENT_VALUE, Table, category, flag, identifier, integer, number
from data_contracts.shared_columns import ITEM, SCENARIO, SITE, SYSTEM

POLICIES = ("backorder_limit", "current", "optimised", "least_cost")
LOST_SERVICE = number("lost_service_cost", PRESENT_VALUE, "The price of the down time; NULL if no system has one.")
FILL_RATE = number("fill_rate", FRACTION, "The share of the removals from systems that find a spare on the shelf.")

SPARES = Table(
    "spares",
    "Stock of each item at each site that sees demand for it (MTR-3057 table 10).",
    key=("scenario", "item_id", "site_id"),
    columns=(
        SCENARIO,
        ITEM,
        SITE,
        integer("quantity", "units", "Spares to hold: with batches, the reorder point plus one."),
        number("cost", MONEY, "Their price."),
        number("installed_units", "units", "Units fitted directly in the site's systems (QLB1)."),
        number("removals_per_month", "units per month", "Removals that arise at the site, failed or scheduled (XFB)."),
        number("demand_per_month", "units per month", "Those, plus orders from the sites that it supplies."),
        number("pipeline", "units", "Report's routine: mean units in repair or resupply (AB, AD)."),
        number("expected_backorders", "units", "Report's routine: mean units owed, with no expediting (EBO)."),
        number("backorder_probability", FRACTION, "Report's routine: the chance that any unit is owed (PC)."),
        number(
            "network_pipeline", "units", "Network model: mean units away, with the waits for suppliers and sub-items."
        ),
        number("network_backorders", "units", "Network model: mean units owed."),
        number("fill_rate", FRACTION, "Network model: the share of the units asked for that are on the shelf."),
        number("waiting_hours", "hours", "Network model: the mean wait over all demands."),
        number(
            "pipeline_variance", "units squared", "Of `pipeline`, with lumps and doubt. The rule's stock allows for it."
        ),
        integer(
            "reorder_point", "units", "Order when the units on the shelf or due in, less those owed, fall to this."
        ),
        integer("order_quantity", "units", "How many to order then. Only the depot's is ever above 1."),
    ),
)

AVAILABILITY = Table(
    "availability",
    "Availability of each kind of system at each site (MTR-3057 table 12).",
    key=("scenario", "site_id", "system_id"),
    columns=(
        SCENARIO,
        SITE,
        SYSTEM,
        integer("quantity", "systems", "Systems deployed there: the most at any time."),
        number("mtbd_hours", "hours", "Calendar time between one system's failures; NULL if it never fails."),
        number("mean_down_time_hours", "hours", "Report's routine: down time for each failure."),
        number("expedited_availability", FRACTION, "Report's routine: the share of time that a system is up."),
        number("availability", FRACTION, "Network model: the same, with routine resupply and all waiting for spares."),
        number("availability_ceiling", FRACTION, "Network model: with unlimited spares."),
        number("scheduled_share", FRACTION, "Of the calendar, down for scheduled work."),
        number("repair_share", FRACTION, "Down while failures are put right."),
        number("waiting_share", FRACTION, "Down waiting for spares. The three sum to one less the availability."),
        LOST_SERVICE,
        number("system_years", "years", "Of all those systems within the life. The figures are averaged over them."),
    ),
)

AVAILABILITY_TARGETS = Table(
    "availability_targets",
    "Each target and minimum that the settings and tables give, under any policy, beside what is reached.",
    columns=(
        SCENARIO,
        identifier("site_id", "NULL where it is for all sites."),
        identifier("system_id", "NULL where it is for all kinds of system."),
        number("minimum", FRACTION, "The availability asked for."),
        number(
            "availability", FRACTION, "By the network model, averaged over those systems, at its worst in the life."
        ),
        flag("met", "Whether that is enough."),
    ),
)

_BACKORDERS = number(
    "backorders",
    "units",
    "Mean units that systems are waiting for. Redundant ones count as the systems that they stop.",
)
_INVESTMENT = number("investment", MONEY, "The stock's price; with `spares.start_from_stock`, of the purchases alone.")
_FLEET_AVAILABILITY = number("availability", FRACTION, "By the network model, averaged over all systems.")
_STEP = integer("step", "position", "0 is the start, and the steps follow in order of value for money.")

DOWN_TIME = Table(
    "down_time",
    "Which items keep each kind of system down at each site. The shares sum to one less its availability.",
    key=("scenario", "site_id", "system_id", "item_id"),
    columns=(
        SCENARIO,
        SITE,
        SYSTEM,
        identifier("item_id", "NULL for scheduled work on the whole system."),
        number("waiting_share", FRACTION, "Of the calendar, waiting for a spare of this item."),
        number(
            "hands_on_share",
            FRACTION,
            "Of the calendar, while it is fetched, swapped, mended or tested after a failure.",
        ),
        number("scheduled_share", FRACTION, "Of the calendar, for its scheduled tasks."),
    ),
)

SPARES_CURVE = Table(
    "spares_curve",
    "Availability against investment along the buy list: at every step, or at evenly spread ones if there are many.",
    key=("scenario", "step"),
    columns=(
        SCENARIO,
        _STEP,
        _INVESTMENT,
        _BACKORDERS,
        _FLEET_AVAILABILITY,
        number("least_backorders", "units", "A bound: no stock of this price has fewer."),
        LOST_SERVICE,
        number("spares_and_lost_service", PRESENT_VALUE, "That, the investment and the cost of holding it."),
    ),
)

BUY_LIST = Table(
    "buy_list",
    "Purchases in order of value for money. For a budget, sum the rows whose `investment` is within it. "
    "With `spares.start_from_stock` they add to the stock held today. Step 0 moves that, and buys what must be held.",
    key=("scenario", "step", "item_id", "site_id"),
    columns=(
        SCENARIO,
        _STEP,
        ITEM,
        SITE,
        integer("quantity", "units", "Units to add. Negative where the step does better by holding them elsewhere."),
        number("investment", MONEY, "Spent in all once this step is taken."),
        _BACKORDERS,
    ),
)

STOCK_POSITIONS = Table(
    "stock_positions",
    "Where the scenario's stock, the rule's and the one held today stand against the curve.",
    key=("scenario", "policy"),
    columns=(
        SCENARIO,
        category("policy", "Which stock.", POLICIES),
        flag("chosen", "Whether it is the one that the scenario's results use."),
        _INVESTMENT,
        _BACKORDERS,
        _FLEET_AVAILABILITY,
        number(
            "curve_investment",
            MONEY,
            "Of the first step that has no more backorders and keeps the minimums; NULL with none.",
        ),
        number("saving", MONEY, "The purchases that that step would save; 0 if none, or if the fleet changes."),
        number(
            "least_investment",
            MONEY,
            "A bound: no cheaper stock has so few backorders and, for the optimiser's, does as well on all that was asked.",
        ),
        number("least_backorders", "units", "A bound: no stock of this price has fewer."),
        FILL_RATE,
        LOST_SERVICE,
        number("spares_and_lost_service", PRESENT_VALUE, "That, the investment and the cost of holding it."),
        category(
            "bound_assumes",
            "What the two bounds rest on, besides the network model: see [the optimiser](models/optimiser.md#the-bound).",
            ("nothing", "sampled_waits", "same_slopes"),
        ),
    ),
)

STOCK_ACTIONS = Table(
    "stock_actions",
    "How to get from the `stock` table to the scenario's stock. Empty without that table.",
    columns=(
        SCENARIO,
        ITEM,
        category("action", "Units are moved before any are bought.", ("move", "buy", "surplus")),
        identifier("from_site_id", "NULL for a purchase."),
        identifier("to_site_id", "NULL for a surplus."),
        integer("quantity", "units", "How many."),
        number("cost", MONEY, "The price of a purchase; otherwise 0."),
    ),
)

SIMULATED_AVAILABILITY = Table(
    "simulated_availability",
    "Availability in simulated histories with the scenario's stock. Empty unless `simulation.replications` is above 0.",
    key=("scenario", "site_id", "system_id"),
    columns=(
        SCENARIO,
        SITE,
        SYSTEM,
        number("availability", FRACTION, "The mean of the replications."),
        number("lower", FRACTION, "Lower end of its 95% confidence interval; NULL from one replication."),
        number("upper", FRACTION, "Upper end."),
        number("difference", FRACTION, "The network model's availability less this one."),
    ),
)
