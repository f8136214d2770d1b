"""What is repaired where, and what that takes."""

from data_contracts.inputs.fleet import REPAIR_LEVELS as LEVELS
from data_contracts.results.shared_columns import ITEM, SCENARIO, SITE
from data_contracts.schema import FRACTION, MONEY, Table, category, flag, identifier, integer, number

REPAIR_LEVELS = Table(
    "repair_levels",
    "Each item's repair level, with the figures that the model used for it.",
    key=("scenario", "item_id"),
    columns=(
        SCENARIO,
        ITEM,
        category("repair_level", "Where failed units go.", LEVELS),
        flag("chosen_by_model", "False where `items` fixes the level."),
        number("base_repair_fraction", FRACTION, "Removals repaired at base level (RTS)."),
        number("depot_repair_fraction", FRACTION, "Removals repaired at the depot (NRTS)."),
        number("condemned_fraction", FRACTION, "Removals scrapped (COND)."),
        number("unit_price", MONEY, "The price in force; NULL for an unused item that has none."),
        number("repair_material_cost", MONEY, "Material for one repair, given or rolled up (ASEC)."),
        number("removals_per_year", "units per year", "Expected over the whole fleet."),
    ),
)

ITEM_WORKLOAD = Table(
    "item_workload",
    "Work on each item at each site (MTR-3057 table 11).",
    key=("scenario", "item_id", "site_id"),
    columns=(
        SCENARIO,
        ITEM,
        SITE,
        number("repair_hours_per_month", "hours per month", "In the site's shop (ERHB, ERHD)."),
        number("swap_hours_per_month", "hours per month", "Removing and replacing, times the base time factor (ERMH)."),
    ),
)

SHOPS = Table(
    "shops",
    "Each site's workload and technicians (MTR-3057 table 14).",
    key=("scenario", "site_id"),
    columns=(
        SCENARIO,
        SITE,
        flag("has_shop", "False for a base that sends its repairs to a hub."),
        number("hourly_rate", f"{MONEY} per hour", "The labour rate in force there."),
        number("hours_per_month", "hours per month", "Repair and swap work (ERPSB, ERPSD)."),
        number("utilisation", "people", "That work over one technician's hours (NPERB, NPERD)."),
        integer("technicians", "people", "Technicians to train (NMT, NMTD)."),
    ),
)

EQUIPMENT_NEEDS = Table(
    "equipment_needs",
    "Support equipment to buy for each site (MTR-3057 table 13).",
    key=("scenario", "equipment_id", "site_id"),
    columns=(
        SCENARIO,
        identifier("equipment_id", "The kind of support equipment."),
        SITE,
        number("hours_per_month", "hours per month", "Time in use (ERHAB, ERHAD)."),
        number("utilisation", "units", "That time over one unit's working hours."),
        integer("quantity", "units", "Units to buy; 0 where a bench set stands in (NAPB, NAPD)."),
        number("unit_price", MONEY, "After price breaks."),
    ),
)
