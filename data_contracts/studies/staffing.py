"""Steady-state intake and promotion (RCA AD-432083 volume III, section 3.4)."""

from data_contracts.schema import FRACTION, Table, amount, flag, fraction, integer, number, text
from data_contracts.shared_columns import SCENARIO
from data_contracts.studies.study import Study

_LEVEL = integer(
    "level", "position", "The lowest is where people join.", required=True, minimum=0, aliases=("skill level",)
)
_NAME = text("name", "What people call it.")
_PEOPLE = number("people", "people", "How many it needs.", required=True, above=0, symbol="Q")

_SKILL_LEVELS = Table(
    "skill_levels",
    "The maintenance workforce by skill. Each level is filled by promotion from the one below.",
    key=("level",),
    required=True,
    columns=(
        _LEVEL,
        _NAME,
        _PEOPLE,
        fraction("resignation_rate", "The share who leave each year.", default=0.0, symbol="q_y"),
        number(
            "transfer_rate",
            FRACTION,
            "The net share moved to other duties each year.",
            default=0.0,
            minimum=-1,
            maximum=1,
            symbol="q_z",
        ),
        amount("years_in_grade", "years", "The least time before promotion.", default=0.0, symbol="To"),
    ),
)

_FLOWS = Table(
    "staffing_flows",
    "The flows that keep each skill level at strength.",
    columns=(
        SCENARIO,
        _LEVEL,
        _NAME,
        _PEOPLE,
        number("intake_per_year", "people per year", "Recruited, or promoted into it."),
        number("promotions_per_year", "people per year", "Promoted out of it."),
        number("promotion_rate", FRACTION, "Those, over its strength."),
        number("eligible", "people", "Those who have served their time in grade."),
        number("eligible_promotion_rate", "multiplier", "Promotions a year for each of those; NULL if there are none."),
        flag("sustainable", "False if too few serve their time to fill the level above, or if transfers overfill it."),
    ),
)

STUDY = Study("staffing", "Staffing", (_SKILL_LEVELS,), (), (_FLOWS,))
