"""Design for discard. The defaults are RADC-TDR-63-140's, in 1963 dollars."""

from data_contracts.schema import (
    FRACTION,
    MONEY,
    Kind,
    Table,
    amount,
    category,
    flag,
    identifier,
    integer,
    number,
    text,
)
from data_contracts.settings import kinds
from data_contracts.shared_columns import SCENARIO
from data_contracts.studies.study import Study, inputs_used

_LEVELS = ("equipment", "group", "unit", "assembly", "subassembly", "stage", "part")
_ECHELONS = ("organisational", "field", "depot", "factory")
_HOURLY, _YEARLY = f"{MONEY} per hour", f"{MONEY} per year"

DEPOT_CONSTANTS = {
    "line_item_cost_per_year": 19.0,
    "repair_listing_cost_per_year": 29.0,
    "handling_cost_per_repair": 14.0,
}
"""M, R and D, for a project that neither sets them nor has the accounts to derive them."""

ACCOUNTS = {
    "spares_peculiar": "overhaul spares peculiar to one item, in a sample",
    "spares_in_class": "those shared within a stock class",
    "spares_out_of_class": "those shared across classes",
    "stock_items": "stock items managed",
    "procurement_cost": "yearly procurement cost of spares management",
    "cost_per_transaction": "machine cost of one transaction",
    "inventory_transactions": "inventory transactions a year",
    "command_cost": "the base command's yearly cost",
    "service_stock_items": "items in the main service stock",
    "service_stock_depreciation": "yearly depreciation of its fittings",
    "analyst_labour_cost": "yearly cost of the repair list's analysts",
    "repair_list_items": "items on that list",
    "debit_transactions": "debits a year",
    "credit_transactions": "credits a year",
    "received_singly": "repairables received one to a shipment",
    "received_in_twos": "two",
    "received_in_threes": "three",
    "received_in_fours_or_more": "four or more",
}

_PACKAGING = Table(
    "packaging_levels",
    "How one equipment is divided. Every size with a price, between the whole and the part, is tried as a discard module.",
    key=("parts",),
    required=True,
    columns=(
        category("level", "Its place in the report's task-time tables.", _LEVELS, required=True),
        integer(
            "parts",
            "parts",
            "Detail parts in one. The largest row is the equipment, and 1 is the part.",
            required=True,
            minimum=1,
        ),
        integer("types", "types", "Different kinds of it in the equipment. If empty, all differ.", minimum=1),
        amount(
            "unit_price", MONEY, "The price of one. Needed for the equipment, and for whatever is replaced but parts."
        ),
        category("mounting", "How it is fixed.", ("pluggable", "soldered"), default="pluggable"),
        flag("alternative", "Yes for a size that exists only in the design that discards it.", default=False),
    ),
)

_PLAN = Table(
    "maintenance_plan",
    "What each echelon does in the repairable design.",
    key=("echelon",),
    required=True,
    columns=(
        category("echelon", "Where.", _ECHELONS, required=True),
        integer(
            "replaces_parts", "parts", "The size in `packaging_levels` of what it replaces.", required=True, minimum=1
        ),
        category("test_method", "How the fault is found.", ("self_test", "external"), default="external"),
        category(
            "test_level",
            "Where the test takes effect. If empty, at the thing being repaired.",
            ("system", "subsystem", *_LEVELS[:-1]),
        ),
        flag("alignment", "Whether the repair needs aligning.", default=False),
        amount(
            "repair_cycle_days",
            "days",
            "Until what it took out comes back. If empty, 3 from a shop and 90 from further back.",
        ),
    ),
)

_ACCOUNTS = Table(
    "depot_accounts",
    "A depot's figures for one year, from which its supply costs are derived. Give all or none: "
    + "; ".join(f"`{name}`, {meaning}" for name, meaning in ACCOUNTS.items())
    + ".",
    key=("account",),
    columns=(
        category("account", "Which figure.", tuple(ACCOUNTS), required=True),
        amount("amount", "as named", "The figure.", required=True),
    ),
)

_FUNCTIONS = Table(
    "depot_functions",
    "The depot's supply departments. Goes with `depot_accounts`.",
    key=("function_id",),
    columns=(
        identifier("function_id", "The department.", required=True, aliases=("function",)),
        category(
            "charged_to", "Whose transactions it serves.", ("debit", "credit", "both", "management"), required=True
        ),
        amount("yearly_cost", MONEY, "What it costs.", required=True),
        amount("employees", "people", "Its headcount.", required=True),
        amount("service_stock_employees", "people", "Those who work on the main service stock.", default=0.0),
    ),
)

_UNSET = "Unset, it comes from `depot_accounts`, or is"
_SETTINGS = (
    kinds.Setting("system_id", Kind.TEXT, "The kind of system in the fleet that is studied. Unset, all of them."),
    kinds.number("sites", None, "sites", "Operating sites. Unset, the fleet's, or 1.", above=0),
    kinds.number("equipment_per_site", None, "units", "Equipments at each. Unset, the fleet's average, or 1.", above=0),
    kinds.number(
        "hours_per_week",
        None,
        "hours",
        "Running time of each. Unset, that of the systems taken from the fleet, or 168.",
        above=0,
        maximum=168,
    ),
    kinds.number(
        "failures_per_million_hours",
        None,
        "failures",
        "The equipment's failure rate. Unset, that of `system_id`; one of the two is needed.",
        above=0,
    ),
    kinds.number(
        "spares_confidence", 0.99, FRACTION, "The chance that a repairable spare is there.", above=0, maximum=0.999999
    ),
    kinds.number("parts_per_repair", 3.13, "parts", "Detail parts that one repair uses."),
    kinds.number("uses_per_part_type", 12, "parts", "Parts for each part number.", above=0),
    kinds.fraction("new_part_fraction", 0.95, "Part numbers that are new to the supply system."),
    kinds.number(
        "field_cost_per_hour", 26.23, _HOURLY, "One active man-hour at a site, with idle time and all burdens."
    ),
    kinds.number("depot_cost_per_hour", 9.24, _HOURLY, "The same at the depot, but for its supply staff."),
    kinds.number("factory_hourly_rate", 0, _HOURLY, "The maker's labour and burden. Needed if the plan has a factory."),
    kinds.number("factory_use_factor", 1.04, "multiplier", "Paid over active time there."),
    kinds.number(
        "factory_price_ratio", 1.225, "multiplier", "Selling price over factory cost: the middle of the report's range."
    ),
    kinds.number("line_item_entry_cost", 300, MONEY, "Entering one stock line.", "I"),
    kinds.number("line_item_cost_per_year", None, _YEARLY, f"Keeping it. {_UNSET} 19.", "M"),
    kinds.number(
        "repair_listing_cost_per_year", None, _YEARLY, f"Keeping it on the depot's repair list. {_UNSET} 29.", "R"
    ),
    kinds.number(
        "handling_cost_per_repair", None, MONEY, f"Booking one repair in and out of the depot. {_UNSET} 14.", "D"
    ),
)

_SIZE = integer("parts_per_module", "parts", "The size of the discarded module; NULL for the repairable design.")
_TOTAL = number("total_cost", MONEY, "Over the life, undiscounted, of the work that differs among the designs.")
_RESULTS = (
    Table(
        "module_sizes",
        "The repairable design and each discard design (the report's table IX).",
        columns=(
            SCENARIO,
            _SIZE,
            _TOTAL,
            number("saving", MONEY, "Over the repairable design."),
            flag("best", "Whether it is the cheapest."),
        ),
    ),
    Table(
        "module_size_costs",
        "The same by echelon.",
        columns=(
            SCENARIO,
            _SIZE,
            category("echelon", "Where.", _ECHELONS),
            text("action", "What is done there."),
            number("task_hours", "hours", "For one repair."),
            number("man_hours", "hours", "Labour for one repair."),
            number("maintenance_cost", MONEY, "Labour and burdens."),
            number("spares_cost", MONEY, "Repairable spares, discard modules or parts."),
            number("supply_cost", MONEY, "The depot's non-technical manpower."),
            _TOTAL,
        ),
    ),
    Table(
        "module_size_sweep",
        "The best design as one of failure rate, usage and population varies (the report's table X).",
        columns=(
            SCENARIO,
            category(
                "varied",
                "The setting that varies.",
                ("failures_per_million_hours", "hours_per_week", "equipment_per_site"),
            ),
            number("value", "as named", "Its value."),
            number("failures_per_week", "failures", "The product of the three, over all sites."),
            _SIZE,
            _TOTAL,
            number("saving", MONEY, "Over the repairable design."),
        ),
    ),
    Table(
        "depot_constants",
        "The depot's supply costs (the report's appendix II).",
        columns=(
            SCENARIO,
            text("name", "The `module_size` setting."),
            number("from_accounts", MONEY, "Derived from `depot_accounts`; NULL without them."),
            number("used", MONEY, "The setting if it is set, or else that, or else the report's."),
        ),
    ),
)

STUDY = Study(
    "module_size",
    "Module size",
    (_PACKAGING, _PLAN, _ACCOUNTS, _FUNCTIONS),
    _SETTINGS,
    (*_RESULTS, inputs_used("module_size")),
)
