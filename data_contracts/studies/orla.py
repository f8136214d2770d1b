"""Discard, vendor repair or local repair. The defaults are NASA TM-78239's, in 1979 dollars."""

from data_contracts.schema import (
    FRACTION,
    MONEY,
    PRESENT_VALUE,
    Table,
    amount,
    category,
    flag,
    fraction,
    identifier,
    number,
)
from data_contracts.settings import kinds
from data_contracts.shared_columns import ITEM, ITEM_ID, PRICE_ALIASES, SCENARIO, name_of, refer
from data_contracts.studies.study import Study, inputs_used

OPTIONS = {"discard": "Discard", "vendor_repair": "Vendor repair", "local_repair": "Local repair"}
TERMS = {
    "replacement": "RCD",
    "repair": "RCV",
    "shipping": "RPS, VPS",
    "stock": "BSLDO, BSLVO, BS",
    "inventory_entry": "IE",
    "technical_data": "KTD",
    "training": "KT",
    "supply_administration": "KSA",
    "test_equipment": "TE",
    "facilities": "TF",
    "assembly_repair": "KMLA",
    "part_replacement": "KMLP",
    "labour": "KRL",
    "assembly_shipping": "PSLA",
    "assembly_stock": "BSLA",
    "part_shipping": "PSLP",
    "part_stock": "BSLP",
}
HOURLY_RATES = {"local_hourly_rate": 20.0, "trainee_hourly_rate": 20.0, "vendor_hourly_rate": 10.5}
"""For a project that neither sets them nor has a fleet."""

_POUNDS_PER_KG = 1 / 0.45359237
_FLEET = "If empty, the fleet's, or 0."
_PER_KG, _HOURLY, _YEARLY = (f"{MONEY} per {unit}" for unit in ("kg", "hour", "year"))

_ITEMS = Table(
    "orla_items",
    "Items to weigh for discard, vendor repair or local repair. For one that is also in the fleet, the id is enough.",
    key=("item_id",),
    required=True,
    columns=(
        ITEM_ID,
        name_of("item"),
        identifier(
            "parent_id", "For a second-level comparison: the item that it comes out of.", references=("orla_items",)
        ),
        amount("quantity", "units", "Units in use, or in each parent. If empty, 1.", aliases=("qty",), symbol="Q"),
        number(
            "mtbf_hours",
            "hours",
            "With this and `failures_per_mission` empty, the fleet's rate is used.",
            above=0,
            aliases=("mtbf",),
        ),
        amount(
            "hours_per_mission", "hours", "Running time in each mission or launch. If empty, the parent's.", symbol="UR"
        ),
        amount(
            "operating_hours_per_year", "hours per year", "Other running time of each unit. If empty, the parent's."
        ),
        amount(
            "failures_per_mission",
            "failures",
            "Of one unit, beside any from its MTBF.",
            aliases=("failures per launch",),
            symbol="FPL",
        ),
        amount("rate_correction", "multiplier", "The report suggests 2.5 for doubtful data.", default=1.0, symbol="C"),
        amount("unit_price", MONEY, "If empty, the fleet's.", aliases=PRICE_ALIASES, symbol="UC"),
        amount("weight_kg", "kg", _FLEET, symbol="UW"),
        amount("repair_hours", "hours", f"Labour for one repair. {_FLEET}", symbol="EMH"),
        amount("repair_material_cost", MONEY, f"Assemblies and parts for one repair. {_FLEET}", symbol="SC"),
        amount("repair_material_kg", "kg", "Their weight.", default=0.0, symbol="SW"),
        amount(
            "repairable_assemblies",
            "assemblies",
            "New stock lines that can be repaired. If empty, the fleet's `new_assemblies`.",
            symbol="LA",
        ),
        amount("consumable_assemblies", "assemblies", "New stock lines that cannot.", default=0.0, symbol="LP"),
        fraction(
            "assembly_replacement_ratio",
            "The repairable share of what a repair uses, before any second-level discards. "
            "If empty, estimated from those two, or 0 with the fleet's material.",
            symbol="AR",
        ),
        flag(
            "assemblies_repaired_locally",
            "If empty, as its second-level comparisons come out, or no with none.",
            symbol="Z = 0",
        ),
        amount("test_equipment_cost", MONEY, f"Special test equipment, installed at all shops. {_FLEET}", symbol="E"),
        fraction(
            "test_equipment_share",
            "This item's share of it. If empty, by its hours on the fleet's, or else all.",
            symbol="D",
        ),
        amount("tech_data_pages", "pages", _FLEET, symbol="J"),
        amount("training_weeks", "weeks", _FLEET, symbol="TD"),
        amount("trainees", "people", "If empty, what the workload needs.", symbol="W"),
        amount("vendor_overhead", FRACTION, "This vendor's, in place of the setting.", symbol="B"),
        amount(
            "vendor_quote",
            MONEY,
            "A real price for one repair, in place of the built-up one. If empty, any `depot_repair_price`.",
        ),
        amount("lead_time_days", "days", f"To buy a new one. {_FLEET}", symbol="T1"),
        amount(
            "vendor_turnaround_days",
            "days",
            "To the vendor and back. If empty, its `depot_cycle_days` in the fleet, or 0.",
            symbol="T2",
        ),
        amount(
            "shop_days", "days", "In the local shop. If empty, its `base_repair_days` in the fleet, or 0.", symbol="T3"
        ),
        amount(
            "assembly_turnaround_days",
            "days",
            "For an assembly, to the vendor and back. If empty, the fleet's depot cycle, or 0.",
            symbol="T4",
        ),
        amount("part_lead_time_days", "days", "To buy a consumable assembly.", default=0.0, symbol="T5"),
    ),
)

_SETTINGS = (
    kinds.number(
        "missions_per_year",
        None,
        "missions per year",
        "Missions or launches. Needed by items whose use is per mission.",
        "L",
    ),
    kinds.flag("include_inventory_entry", True, "Whether new stock lines are charged for."),
    kinds.flag("discounting", False, "Whether `study.discount_rate` applies. The report does not discount."),
    kinds.choice(
        "stock_method",
        "approximate",
        ("approximate", "poisson"),
        "The report's m + sqrt(Km), or the exact Poisson stock.",
    ),
    kinds.number("unit_safety_factor", 3, "multiplier", "K for whole units."),
    kinds.number("part_safety_factor", 9, "multiplier", "K for assemblies and parts."),
    kinds.number(
        "unit_protection",
        0.96,
        FRACTION,
        "The Poisson stock's chance of sufficing, for whole units.",
        above=0,
        maximum=0.999999,
    ),
    kinds.number("part_protection", 0.99, FRACTION, "The same for assemblies and parts.", above=0, maximum=0.999999),
    kinds.number(
        "repair_cost_limit",
        0.65,
        FRACTION,
        "An item whose cheaper repair costs more than this of its price is discarded.",
    ),
    kinds.number("price_floor", 300, MONEY, "An item below this price is discarded."),
    kinds.number("packing_labour_per_kg", round(0.333 * _POUNDS_PER_KG, 6), _PER_KG, "0.333 a pound."),
    kinds.number("packing_material_per_kg", round(0.09875 * _POUNDS_PER_KG, 6), _PER_KG, "0.09875 a pound."),
    kinds.number("packed_weight_ratio", 1.285, "ratio", "Packed over unpacked weight."),
    kinds.number(
        "shipping_per_kg", round(0.148 * _POUNDS_PER_KG, 6), _PER_KG, "0.148 a packed pound, for 1,000 miles."
    ),
    kinds.number(
        "vendor_hourly_rate",
        None,
        _HOURLY,
        "The vendor's direct labour. Unset, what the default mark-ups bring to the fleet's depot rate, or 10.5 with no fleet.",
    ),
    kinds.number("vendor_overhead", 1.63, FRACTION, "On that labour.", "B"),
    kinds.number("vendor_other_direct", 0.05, FRACTION, "Other direct costs, on top."),
    kinds.number("vendor_administration", 0.207, FRACTION, "General and administrative costs, on top."),
    kinds.number("vendor_profit", 0.12, FRACTION, "Profit, on top."),
    kinds.number("entry_first_year", 46.6, MONEY, "Entering one stock line."),
    kinds.number("entry_later_year", 104.2, _YEARLY, "Keeping it, from the second year."),
    kinds.number("cost_per_page", 220, MONEY, "Technical data."),
    kinds.fraction("attrition", 0.12, "Technicians replaced each year."),
    kinds.number("instruction_per_week", 200, f"{MONEY} per week", "Teaching one trainee.", "ZI"),
    kinds.number(
        "trainee_hourly_rate", None, _HOURLY, "A trainee's pay. Unset, the rate in the fleet's shops, or 20.", "FLWR"
    ),
    kinds.number("training_hours_per_week", 40, "hours", "A week of training."),
    kinds.number("min_trainees", 2, "people", "The fewest trained."),
    kinds.number("technician_hours_per_year", 1900, "hours", "One technician's working time.", above=0),
    kinds.number("supply_cost_per_year", 36.59, _YEARLY, "Administering one stock line locally."),
    kinds.fraction("equipment_wearing_share", 0.1, "The share of test equipment's cost that wears out."),
    kinds.number("equipment_life_hours", 2000, "hours", "The life of that share.", above=0),
    kinds.number("equipment_labour_ratio", 1, "ratio", "Labour to renew it, over its cost."),
    kinds.number("floor_area_per_technician", 150, "square feet", "Shop and office space."),
    kinds.number("floor_cost_per_year", 5.13, f"{MONEY} per square foot", "Rent, upkeep, heat, light and cooling."),
    kinds.number("facility_hours_per_year", 2000, "hours", "The shop's opening time.", above=0),
    kinds.number("assembly_repair_share", 0.5, FRACTION, "A vendor's charge to repair an assembly, over its price."),
    kinds.fraction("assembly_survival", 0.8, "The share of repairable assemblies that can in fact be repaired."),
    kinds.number(
        "local_hourly_rate",
        None,
        _HOURLY,
        "Local repair labour, with overheads. Unset, the rate in the fleet's shops, or 20.",
    ),
)

_OPTION = tuple(OPTIONS)
_COSTS = Table(
    "orla_costs",
    "Every cost term of discard, vendor repair and local repair.",
    key=("scenario", "item_id", "option", "element"),
    columns=(
        SCENARIO,
        ITEM,
        category("option", "What is done with a failed unit.", _OPTION),
        category(
            "element",
            "The term: " + ", ".join(f"`{name}` ({symbol})" for name, symbol in TERMS.items()) + ".",
            tuple(TERMS),
        ),
        number("cost", MONEY, "Over the life; a present value with `orla.discounting`."),
    ),
)

_DECISIONS = Table(
    "orla_decisions",
    "Each item's best option, its margin, and the nearest figures at which that changes. A flip is NULL if there is none.",
    key=("scenario", "item_id"),
    columns=(
        SCENARIO,
        ITEM,
        refer(name_of("item"), aliases=()),
        category("comparison", "`second` for an item that comes out of another.", ("first", "second")),
        number("removals_per_year", "units per year", "The demand used (YRR)."),
        number("unit_price", MONEY, "The price used."),
        category("winner", "The decision.", _OPTION),
        category(
            "screen",
            "`price_floor` or `repair_cost_limit` if a screen made it a discard, whatever the costs.",
            ("price_floor", "repair_cost_limit"),
        ),
        number("cost", PRESENT_VALUE, "The winner's cost."),
        category("runner_up", "The cheapest other option.", _OPTION),
        number("margin", PRESENT_VALUE, "What that would add. Negative where a screen overrode the costs."),
        *(
            column
            for what, unit, words in (("rate", "units per year", "removals a year"), ("price", MONEY, "price"))
            for way in ("below", "above")
            for column in (
                number(f"flip_{what}_{way}", unit, f"The decision changes {way} this {words}."),
                category(f"option_{what}_{way}", "What wins there.", _OPTION),
            )
        ),
    ),
)

STUDY = Study("orla", "Repair or discard", (_ITEMS,), _SETTINGS, (_COSTS, _DECISIONS, inputs_used("orla", ITEM)))
