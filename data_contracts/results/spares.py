"""Which spares to hold, and the availability that they buy."""

from data_contracts.results.shared_columns import ITEM, SCENARIO, SITE, SYSTEM
from data_contracts.schema import FRACTION, MONEY, Table, integer, number

SPARES = Table(
    "spares",
    "Stock of each item at each site that sees demand for it (MTR-3057 table 10).",
    key=("scenario", "item_id", "site_id"),
    columns=(
        SCENARIO,
        ITEM,
        SITE,
        integer("quantity", "units", "Spares to hold."),
        number("cost", MONEY, "Their price."),
        number("installed_units", "units", "Units fitted directly in the site's systems (QLB1)."),
        number("removals_per_month", "units per month", "Removals that arise at the site (XFB)."),
        number("demand_per_month", "units per month", "Those, plus orders from the sites that it supplies."),
        number("pipeline", "units", "Report's routine: mean units in repair or resupply (AB, AD)."),
        number("expected_backorders", "units", "Report's routine: mean units owed, with no expediting (EBO)."),
        number("backorder_probability", FRACTION, "Report's routine: the chance that any unit is owed (PC)."),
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
        integer("quantity", "systems", "Systems deployed there."),
        number("mtbd_hours", "hours", "Calendar time between one system's failures; NULL if it never fails."),
        number("mean_down_time_hours", "hours", "Report's routine: down time for each failure."),
        number("expedited_availability", FRACTION, "Report's routine: the share of time that a system is up."),
    ),
)
