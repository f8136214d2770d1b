"""Reliability against unit production cost (RADC-TR-78-280)."""

from data_contracts.schema import (
    FRACTION,
    MONEY,
    PRESENT_VALUE,
    Column,
    Table,
    amount,
    flag,
    fraction,
    identifier,
    number,
)
from data_contracts.settings import kinds
from data_contracts.shared_columns import ITEM_ID, SCENARIO, refer
from data_contracts.studies.study import Study

MOST_OPTIONS = 1_000_000
_HOURLY, _PER_THOUSAND = f"{MONEY} per hour", "defects per 1,000 parts"
_ITEM = refer(
    ITEM_ID,
    required=False,
    meaning="What it is a way to build. A fleet item's options are costed over the fleet's life.",
)


def _option(table: str, kind: str, meaning: str, *columns: Column, required: bool = False) -> Table:
    own = identifier(f"{kind}_id", "The option's name.", required=True, aliases=(kind,))
    return Table(table, meaning, (own, *columns), key=(own.name,), required=required)


_INPUTS = (
    _option(
        "design_options",
        "design",
        "Choices of parts for a unit. Each is combined with every screening, process and growth option.",
        _ITEM,
        number(
            "predicted_mtbf_hours",
            "hours",
            "By a parts prediction.",
            required=True,
            above=0,
            aliases=("mtbf hours",),
            symbol="MTBF_p",
        ),
        amount("material_cost", MONEY, "Direct material for one unit.", required=True, symbol="M"),
        required=True,
    ),
    _option(
        "process_options",
        "process",
        "Ways to run the line.",
        amount("assembly_hours", "hours", "Fabrication, assembly and rework of one unit.", default=0.0),
        amount("test_hours", "hours", "In-line test, inspection and troubleshooting.", default=0.0),
        amount("support_hours", "hours", "Quality assurance and production engineering.", default=0.0),
        amount(
            "material_burden",
            FRACTION,
            "Handling overhead on material, with the standard inspection.",
            default=0.0,
            symbol="O_m",
        ),
        identifier(
            "inspection_id",
            "Another inspection plan. What it adds or saves is charged, so give the hours as with the standard plan.",
            references=("inspection_plans",),
        ),
        required=True,
    ),
    _option(
        "screening_options",
        "screening",
        "Environmental tests of each finished unit. Without this table, units are taken to be free of defects.",
        number(
            "effectiveness",
            FRACTION,
            "Defects found in one cycle: 0.1 for burn-in, 0.3 for temperature cycling, 0.5 with vibration.",
            required=True,
            above=0,
            maximum=1,
            symbol="E_c",
        ),
        number("cycles", "cycles", "How many are run.", required=True, above=0, symbol="n"),
        amount("cycle_cost", MONEY, "Direct labour for one cycle.", default=0.0, symbol="L_cyc"),
        amount("setup_cost", MONEY, "Direct labour to set up.", default=0.0, symbol="L_s"),
    ),
    _option(
        "growth_options",
        "growth",
        "Test-analyse-fix programmes. Without this table, the design is taken to be mature.",
        amount(
            "growth_hours",
            "hours",
            "Cumulative test time. With none, a new design achieves only `production.growth_start` of its prediction.",
            required=True,
        ),
        fraction("slope", "The Duane slope: 0.5 for a disciplined programme.", default=0.5),
        amount(
            "programme_cost",
            MONEY,
            "Paid once. In the unit cost it is spread over `production.quantity` units.",
            default=0.0,
        ),
    ),
    _option(
        "inspection_plans",
        "inspection",
        "Incoming inspection of parts, and where each plan's defects are found.",
        flag("standard", "Whether `material_burden` already pays for it. Exactly one must be.", default=False),
        amount("found_incoming", _PER_THOUSAND, "At incoming inspection.", required=True),
        amount("cost_per_find", MONEY, "The inspection's cost for each of those.", required=True),
        *(
            amount(f"found_in_{place}", _PER_THOUSAND, f"In the {place}.", default=0.0)
            for place in ("board", "system", "field")
        ),
    ),
)

_SETTINGS = (
    kinds.number("assembly_hourly_rate", 6, _HOURLY, "Direct assembly labour, as in the report's 1978 example."),
    kinds.number("test_hourly_rate", 8, _HOURLY, "Direct test labour."),
    kinds.number("support_hourly_rate", 10, _HOURLY, "Direct support labour."),
    kinds.number("labour_burden", 1.5, FRACTION, "Overhead on direct labour.", "O_l"),
    kinds.number("administration", 0.2, FRACTION, "General and administrative costs, on top.", "G&A"),
    kinds.number("fee", 0.1, FRACTION, "Profit, on top."),
    kinds.number(
        "support_factor",
        1,
        "multiplier",
        "The users' skill, facilities and manuals together.",
        "R_s + R_f + R_d",
        above=0,
        maximum=1,
    ),
    kinds.number(
        "growth_start",
        0.1,
        FRACTION,
        "The share of its prediction that an untested design achieves.",
        above=0,
        maximum=1,
    ),
    kinds.number(
        "growth_start_hours", 100, "hours", "Test time at which growth begins. At slope 0.5 it ends by 10,000.", above=0
    ),
    kinds.number("quantity", None, "units", "Units to be built. Needed to spread a `programme_cost`.", above=0),
    kinds.number("required_mtbf_hours", None, "hours", "Name the cheapest option that reaches this."),
    kinds.number("price_limit", None, MONEY, "Name the most reliable option within this."),
    kinds.number("material_per_thousand_parts", 2000, MONEY, "What 1,000 inspected parts cost.", above=0),
    kinds.number("board_defect_cost", 10, MONEY, "Removing a defect found in a board."),
    kinds.number("system_defect_cost", 30, MONEY, "The same in a system."),
    kinds.number("field_defect_cost", 100, MONEY, "The same in the field."),
)

_RESULTS = (
    Table(
        "production_options",
        "Every combination of options, with its achieved MTBF and unit cost.",
        columns=(
            SCENARIO,
            identifier("item_id", "What it is a way to build; NULL if unnamed."),
            *(
                identifier(f"{kind}_id", f"The {kind} option; NULL with none.")
                for kind in ("design", "screening", "process", "growth")
            ),
            number("growth_factor", "multiplier", "R_g."),
            number("screening_factor", "multiplier", "R_m."),
            number("mtbf_hours", "hours", "Achieved in service."),
            number("material_cost", MONEY, "Direct material."),
            number("material_burden", FRACTION, "With any change of inspection plan."),
            number("labour_cost", MONEY, "Direct labour, environmental testing included."),
            number(
                "missed_defect_cost",
                MONEY,
                "Removing the defects that its inspection misses, less the standard plan's.",
            ),
            number("recurring_cost", MONEY, "Of each unit built: all of those, with burdens and fee."),
            number("unit_cost", MONEY, "That, and any share of a growth programme."),
            flag("efficient", "Whether nothing as cheap is more reliable."),
            flag("cheapest_to_meet_mtbf", "By `production.required_mtbf_hours`."),
            flag("best_within_price", "By `production.price_limit`."),
            number(
                "life_cycle_cost",
                PRESENT_VALUE,
                "The fleet's at the recurring cost, and the growth programme once. For a fleet item's options that could be the least.",
            ),
            flag("least_life_cycle_cost", "Whether that is the least of them."),
        ),
    ),
    Table(
        "inspection_costs",
        "What each inspection plan costs for 1,000 parts (the report's table 8).",
        columns=(
            SCENARIO,
            identifier("inspection_id", "The plan."),
            number("inspection_cost", MONEY, "At incoming inspection."),
            number("defect_cost", MONEY, "That, and removing the defects that it misses."),
            number("burden_change", FRACTION, "Added to the material burden, against the standard plan."),
        ),
    ),
)

STUDY = Study("production", "Unit cost", _INPUTS, _SETTINGS, _RESULTS)
