"""Failure-rate prediction and demand (RCA AD-432083 volume III, sections 2, 3 and 6)."""

from data_contracts.schema import (
    FAILURE_RATE,
    FRACTION,
    Table,
    amount,
    category,
    count,
    flag,
    fraction,
    identifier,
    number,
    text,
)
from data_contracts.settings import kinds
from data_contracts.shared_columns import ITEM, ITEM_ID, SCENARIO, refer
from data_contracts.studies.rates_1962 import PART_TYPES
from data_contracts.studies.study import Study

CAUSES = ("secondary", "wear_out", "accidental", "faulty_maintenance", "supply_line", "casualty")
_COLDEST = -273
_TYPE = identifier("part_type", "The kind of part.", required=True, aliases=("type",))
_PART = identifier(
    "part_id", "Its circuit symbol, or a name for the group.", required=True, aliases=("reference", "symbol")
)
_YEARLY = "units per year"

_INPUTS = (
    Table(
        "parts_list",
        "The parts in each item. A fleet item takes its MTBF, scrap rate and critical share from here if `items` has none.",
        key=("item_id", "part_id"),
        required=True,
        columns=(
            refer(ITEM_ID, meaning="The item that the part is in.", aliases=("item", "assembly")),
            _PART,
            refer(
                _TYPE,
                meaning="A type in `part_rates`, another item of this table, or one with 1962 rates: "
                + ", ".join(f"`{each['part_type']}`" for each in PART_TYPES)
                + ". Any name will do if the row gives its own rate.",
            ),
            amount("quantity", "parts", "How many.", default=1.0, aliases=("qty",)),
            number(
                "temperature_c", "degrees Celsius", "Its ambient. If empty, the type's typical one.", minimum=_COLDEST
            ),
            amount(
                "stress_ratio",
                FRACTION,
                "Applied over rated stress. With this and the temperature empty, the row is a parts count.",
            ),
            number(
                "derating_start_c",
                "degrees Celsius",
                "For a semiconductor: where derating starts.",
                minimum=_COLDEST,
                symbol="T_S",
            ),
            number("derating_end_c", "degrees Celsius", "Where it reaches zero power.", minimum=_COLDEST, symbol="T_F"),
            count("terminations", "terminations", "For an inductor. If empty, 2.", symbol="k"),
            amount("failure_rate_fpmh", FAILURE_RATE, "Of one part, in place of any table."),
            category(
                "criticality",
                "What its failure does to the mission. Only `critical` ones put a system down.",
                ("critical", "major", "minor"),
                default="critical",
            ),
            flag(
                "condemns_item",
                "Whether its failure scraps the item, being too dear or too hard to reach.",
                default=False,
            ),
        ),
    ),
    Table(
        "part_rates",
        "Your own failure-rate tables. A type listed here replaces the 1962 one of that name.",
        key=("part_type", "temperature", "stress_ratio"),
        columns=(
            _TYPE,
            number(
                "temperature",
                "degrees Celsius, or normalised",
                "One value alone holds at any temperature.",
                default=0.0,
                minimum=_COLDEST,
            ),
            amount("stress_ratio", FRACTION, "One value alone holds at any stress.", default=0.0),
            amount("failure_rate_fpmh", FAILURE_RATE, "Of one part there.", required=True),
        ),
    ),
    Table(
        "part_types",
        "How to read each type's table, and its conditions for a parts count.",
        key=("part_type",),
        columns=(
            _TYPE,
            flag(
                "normalised",
                "Whether its temperatures run from 0 to 1 along the derating line.",
                default=False,
                symbol="T_K",
            ),
            number("typical_temperature", "as in its table", "For a parts count.", minimum=_COLDEST),
            amount("typical_stress", FRACTION, "For a parts count."),
            amount(
                "rate_per_termination",
                "multiplier",
                "If given, the table's rate is multiplied by this for each termination.",
            ),
        ),
    ),
    Table(
        "failure_causes",
        "Failures beyond the parts' own. All but casualties lower the predicted MTBF.",
        key=("cause", "item_id"),
        columns=(
            category("cause", "Which.", CAUSES, required=True),
            refer(ITEM_ID, required=False, meaning="If empty, every item's own parts."),
            amount("fraction_of_primary", FRACTION, "Added in proportion to the parts' rate.", default=0.0),
            amount(
                "failure_rate_fpmh",
                FAILURE_RATE,
                "Added for the item as a whole. For casualties, in mission hours.",
                default=0.0,
            ),
            fraction(
                "condemned_fraction",
                "The share of these that are scrapped or lost. If empty, 1 for casualties and 0 for others.",
            ),
        ),
    ),
    Table(
        "maintenance_tasks",
        "The work that each item's failures, or its running time, call for.",
        key=("task_id",),
        columns=(
            identifier("task_id", "The task's symbol.", required=True, aliases=("task",)),
            refer(ITEM_ID, meaning="The item of `parts_list` whose failure calls for it."),
            fraction("failure_share", "The share of its failures that do.", default=1.0),
            number("interval_hours", "hours", "For a preventive task: the running time between two.", above=0),
            identifier("echelon", "Where it is done.", required=True),
            identifier("skill_level", "By whom.", aliases=("skill",)),
            identifier("test_equipment", "With what."),
            *(
                amount(f"{step}_hours", "hours", words, default=0.0)
                for step, words in (
                    ("isolate", "To find the fault."),
                    ("remove_replace", "To swap it out."),
                    ("checkout", "To verify."),
                )
            ),
        ),
    ),
)

_SETTINGS = (
    kinds.number(
        "equipments", 1, "units", "How many of each top item are in the field, where the fleet does not say.", "N"
    ),
    kinds.fraction("operating_fraction", 1, "The share of the calendar that they run.", "phi"),
    kinds.fraction("mission_fraction", 0, "The share of running time that is exposed to casualties."),
    kinds.fraction("sample_share", 0.25, "The share of the failure rate that the sample of parts should cover."),
    kinds.fraction("certain_share", 0.1, "A part with this share of all failures is always in the sample."),
    kinds.whole("seed", 1, "number", "The same seed draws the same sample."),
)

_FAILURES = number("failures_per_year", _YEARLY, "Over all units in the field.")
_ARRIVALS = number("arrivals_per_year", "tasks per year", "How often it is called for.")
_HOURS = (
    number("task_hours", "hours", "To isolate, replace and check, on average."),
    number("hours_per_year", "hours per year", "The workload."),
)
_RESULTS = (
    Table(
        "item_predictions",
        "Each item's predicted rates, with all that it contains, and the demand that follows.",
        columns=(
            SCENARIO,
            ITEM,
            number("primary_rate_fpmh", FAILURE_RATE, "From its parts."),
            number("critical_rate_fpmh", FAILURE_RATE, "The part of that which stops the mission."),
            number("failure_rate_fpmh", FAILURE_RATE, "With the added causes."),
            number("mtbf_hours", "hours", "Its inverse."),
            _FAILURES,
            number("condemned_fraction", FRACTION, "The share of those that scrap the item itself."),
            number("casualties_per_year", _YEARLY, "Hit or abandoned in action."),
            number("usage_per_year", _YEARLY, "To be bought, for those scrapped and lost."),
        ),
    ),
    Table(
        "part_predictions",
        "Each line of the parts list, and the failure-weighted sample to analyse.",
        columns=(
            SCENARIO,
            ITEM,
            _PART,
            _TYPE,
            category("method", "How its rate was found.", ("given", "parts_count", "stress_analysis")),
            text("source", "`part_rates`, `parts_list` or `1962 data`."),
            number("failure_rate_fpmh", FAILURE_RATE, "Of all the line's parts."),
            _FAILURES,
            number(
                "sample_weight",
                "multiplier",
                "What to scale its findings by to estimate the whole; 0 if it is not in the sample.",
            ),
        ),
    ),
    Table(
        "task_demands",
        "How often each maintenance task arises.",
        columns=(
            SCENARIO,
            identifier("task_id", "The task."),
            ITEM,
            identifier("echelon", "Where it is done."),
            _ARRIVALS,
            *_HOURS,
        ),
    ),
    Table(
        "task_workload",
        "The tasks summed by echelon, by skill level and by test equipment.",
        columns=(
            SCENARIO,
            category("grouped_by", "Which of the three.", ("echelon", "skill_level", "test_equipment")),
            text("name", "Which one."),
            _ARRIVALS,
            *_HOURS,
        ),
    ),
)

STUDY = Study("prediction", "Failure-rate prediction", _INPUTS, _SETTINGS, _RESULTS, also_reads=("items", "structure"))
