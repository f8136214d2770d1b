"""What is repaired where, and what that takes."""

from data_contracts.inputs.fleet import REPAIR_LEVELS as LEVELS
from data_contracts.schema import FRACTION, MONEY, PRESENT_VALUE, Table, category, flag, identifier, integer, number
from data_contracts.shared_columns import ITEM, SCENARIO, SITE

REPAIR_LEVELS = Table(
    "repair_levels",
    "Each item's repair level, with the figures that the model used for it.",
    key=("scenario", "item_id"),
    columns=(
        SCENARIO,
        ITEM,
        category("repair_level", "Where failed units go.", LEVELS),
        category("given_level", "The level in `items`; NULL for `auto`.", LEVELS),
        flag("chosen_by_model", "False where the given level was taken as fixed."),
        category("item_by_item_level", "What an analysis of the item alone would choose.", LEVELS),
        *(
            number(
                f"extra_cost_{level}",
                PRESENT_VALUE,
                f"What moving it to `{level}` would add; NULL where it may not go, or nothing prices that.",
            )
            for level in LEVELS
        ),
        number(
            "margin",
            PRESENT_VALUE,
            "For a level that the model chose: the extra cost of the next best; NULL with none.",
        ),
        number("base_repair_fraction", FRACTION, "Removals repaired at base level (RTS)."),
        number("depot_repair_fraction", FRACTION, "Removals repaired at the depot (NRTS)."),
        number("condemned_fraction", FRACTION, "Removals scrapped (COND)."),
        number("unit_price", MONEY, "The price in force; NULL for an unused item that has none."),
        number("repair_material_cost", MONEY, "What one repair uses: its material, and its sub-items' costs (ASEC)."),
        number("removals_per_year", "units per year", "Expected over the whole fleet."),
        number("scheduled_removals_per_year", "units per year", "Those of them that are at a life limit."),
        number("life_removals", "units", "Expected over the whole life, as the fleet changes."),
    ),
)

REPAIR_SEARCH = Table(
    "repair_search",
    "How the choice of levels went, in each scenario that has `auto` items.",
    key=("scenario",),
    columns=(
        SCENARIO,
        integer("items_chosen", "items", "Items whose level the model chose."),
        integer("items_unlike_item_by_item", "items", "Those whose level differs from the item-by-item choice."),
        number(
            "saving",
            PRESENT_VALUE,
            "The cost to go with the item-by-item levels, less that with these. Under `least_cost`, with lost service.",
        ),
        number(
            "solver_gap", FRACTION, "The most by which the costs that levels bear on can exceed the solver's bound."
        ),
        flag("timed_out", "Whether `repair.time_limit_seconds` ended the search."),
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
