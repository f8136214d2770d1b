"""The part-substitution study of RADC-TR-78-280. The defaults are its guided projectile's, in 1975 dollars."""

from data_contracts.schema import MONEY, Table, amount, category, flag, fraction, identifier, integer, number
from data_contracts.settings import kinds
from data_contracts.shared_columns import PRICE_ALIASES, SCENARIO
from data_contracts.studies.study import Study

BUILDS = {
    "baseline": "Baseline",
    "lowest_cost": "Lowest cost",
    "most_reliable": "Most reliable",
    "cost_effective": "Cost-effective",
}
_POSITION = identifier(
    "position_id", "The place in the design that its candidates compete for.", required=True, aliases=("position",)
)
_PART = identifier("part_id", "The candidate.", required=True, aliases=("part", "part number"))

_ALTERNATIVES = Table(
    "part_alternatives",
    "The baseline part for each position, and the parts that could take its place.",
    key=("position_id", "part_id"),
    required=True,
    columns=(
        _POSITION,
        _PART,
        flag("baseline", "Yes for exactly one part in each position.", default=False),
        amount("quantity", "parts", "In one unit.", default=1.0, aliases=("qty",), symbol="N"),
        amount("fits", "failures in a billion hours", "Of one part.", required=True),
        amount("unit_price", MONEY, "Empty, or `no bid`, if nobody would quote.", aliases=PRICE_ALIASES, symbol="C_p"),
        fraction("fallout", "The share lost to screening and test after it arrives.", default=0.0, symbol="F"),
        amount("screening_cost", MONEY, "Direct labour to screen one in-house.", default=0.0, symbol="CTL"),
        amount("inspection_cost", MONEY, "Direct labour to receive one.", default=0.0, symbol="RI"),
        amount("assembly_cost", MONEY, "Direct labour to fit one.", default=0.0, symbol="Mfg"),
    ),
)

_SETTINGS = (
    kinds.number("material_factor", 1.3871, "multiplier", "Administration and fee on material.", "K1"),
    kinds.number("labour_factor", 2.69737, "multiplier", "Overhead, administration and fee on labour.", "K2"),
    kinds.number("hours", 87_600, "hours", "How long a unit must last."),
    kinds.number("unit_value", 3564, MONEY, "What a unit that survives is worth.", "DTUPC"),
)

_COST, _RELIABILITY = (
    number("unit_cost", MONEY, "Added to one unit's cost."),
    number("reliability", "probability", "That none fails."),
)
_CHANGES = (
    number("cost_change", MONEY, "Against the baseline."),
    number("reliability_change", "probability", "Against the baseline."),
)
_RESULTS = (
    Table(
        "part_substitutions",
        "Each candidate against its baseline (the report's tables 2 to 4). Costs are NULL with no bid.",
        columns=(
            SCENARIO,
            _POSITION,
            _PART,
            _COST,
            _RELIABILITY,
            *_CHANGES,
            integer(
                "acceptance_case",
                "number",
                "1 better and dearer, 2 better and cheaper, 3 worse and dearer, 4 worse and cheaper.",
            ),
            number("net_benefit", MONEY, "The value of the units saved, less the change in cost."),
            category("verdict", "The outcome.", ("baseline", "accept", "reject", "no_bid")),
            *(
                flag(f"in_{name}_build", f"Whether the {label.lower()} build uses it.")
                for name, label in BUILDS.items()
            ),
        ),
    ),
    Table(
        "part_builds",
        "The listed parts together, in each of four builds.",
        columns=(SCENARIO, category("build", "Which.", tuple(BUILDS)), _COST, _RELIABILITY, *_CHANGES),
    ),
)

STUDY = Study("substitution", "Part substitution", (_ALTERNATIVES,), _SETTINGS, _RESULTS)
