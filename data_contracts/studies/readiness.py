"""Readiness, repair channels and float (RCA AD-432083 volume III, sections 1.3 and 5)."""

from data_contracts.schema import (
    FRACTION,
    MONEY,
    PRESENT_VALUE,
    Kind,
    Table,
    amount,
    count,
    flag,
    fraction,
    integer,
    number,
    text,
)
from data_contracts.settings import kinds
from data_contracts.shared_columns import SCENARIO
from data_contracts.studies.study import Study, inputs_used

MOST_EQUIPMENTS = 5000
"""Under one shop of the last echelon."""

_ECHELON = integer("echelon", "position", "1 is nearest the equipment.", required=True, minimum=1, maximum=6)
_NAME = text("name", "What people call it.")
_CHANNELS = count("channels", "channels", "Repairs that one shop can make at once.", symbol="r")
_FLOAT = count("float_units", "units", "Spare equipments at one shop.", aliases=("float",), symbol="L")

_ECHELONS = Table(
    "echelons",
    "The maintenance echelons. Delays and distances are between each and the one below it.",
    key=("echelon",),
    required=True,
    columns=(
        _ECHELON,
        _NAME,
        integer(
            "reporting_ratio",
            "shops",
            "Shops, or at echelon 1 equipments, that one shop supports.",
            required=True,
            minimum=1,
            maximum=MOST_EQUIPMENTS,
            symbol="n",
        ),
        amount(
            "repair_hours", "hours", "Mean time in a channel for a unit repaired here.", required=True, symbol="1/mu"
        ),
        amount(
            "parts_wait_hours",
            "hours",
            "Mean wait for parts of a unit repaired here, out of the channel. If empty, that of `readiness.system_id`, or 0.",
            aliases=("wait for parts", "parts outage", "awaiting parts"),
            symbol="t_ij",
            late=True,
        ),
        fraction(
            "pass_up_fraction",
            "Arrivals that it cannot repair. The last echelon scraps them.",
            default=0.0,
            symbol="Theta",
        ),
        _CHANNELS,
        _FLOAT,
        number("channel_cost", MONEY, "One channel's people and equipment over the life.", required=True, above=0),
        amount("transport_hours", "hours", "One way, if known. Otherwise from the geometry and speed."),
        amount("depth_km", "km", "For a line: its distance in front of the shop.", symbol="d"),
        amount("spacing_km", "km", "For a line: the gap between those on it.", default=0.0, symbol="s"),
        amount("area_sq_km", "square km", "For an area, in place of a line: all that one shop serves.", symbol="A*"),
        number("speed_kmh", "km/h", "The report takes 48 in peace and 32 in war.", default=48.0, above=0, symbol="v"),
        amount(
            "cost_per_km",
            f"{MONEY} per km",
            "Of one trip. With no geometry, its length is `transport_hours` at that speed.",
            default=0.0,
        ),
        amount("packing_hours", "hours", "Packing, unpacking and waiting for a lot, each way.", default=0.0),
        amount("admin_hours", "hours", "Paperwork for one exchange.", default=0.0),
        count("admin_tasks", "tasks", "The steps in that paperwork, for its error bound.", default=0),
    ),
)

_SETTINGS = (
    kinds.Setting(
        "system_id",
        Kind.TEXT,
        "A kind of system in the fleet, to take the next four and the wait for parts from where they are unset.",
    ),
    kinds.number("mtbf_hours", None, "hours", "Operating hours between one equipment's failures.", "1/lambda", above=0),
    kinds.number("unit_price", None, MONEY, "One unit of float.", above=0),
    kinds.number(
        "operating_fraction",
        None,
        FRACTION,
        "The share of the calendar that an equipment runs. Unset, all.",
        above=0,
        maximum=1,
    ),
    kinds.number("equipments", None, "units", "In all. Unset, those under one shop of the last echelon.", "N", above=0),
    kinds.choice(
        "discipline",
        "turn_in_first",
        ("turn_in_first", "issue_first"),
        "Whether float waits for the failed unit to arrive: the report's cases I and II.",
    ),
    kinds.number(
        "targets",
        (0.5, 0.8, 0.9, 0.95, 0.99),
        FRACTION,
        "The readiness levels to plan for.",
        "R",
        above=0,
        maximum=0.999999,
        many=True,
    ),
    kinds.number("mission_hours", 0, "hours", "The running time of one mission."),
    kinds.number("replacement_days", 0, "days", "To replace a unit that the last echelon scraps."),
    kinds.number(
        "repair_time_factor",
        1,
        "multiplier",
        "On every `repair_hours`. With the next three and `[multipliers]`, it makes a wartime scenario.",
    ),
    kinds.number("admin_time_factor", 1, "multiplier", "On every `admin_hours`."),
    kinds.number("parts_wait_factor", 1, "multiplier", "On every wait for parts."),
    kinds.number("pass_up_factor", 1, "multiplier", "On every `pass_up_fraction`, up to 1."),
)

_OUTCOME = (
    number("readiness", FRACTION, "The chance that an equipment is up."),
    number("readiness_low", FRACTION, "The same with every delay at the top of the report's error bounds."),
    number("readiness_high", FRACTION, "With every delay at the bottom."),
    number("mission_success", FRACTION, "Up at the start, and no failure during the mission."),
    number("investment", MONEY, "Channels and float at all shops."),
    number("total_cost", PRESENT_VALUE, "That, with transport and the units scrapped over the life."),
    number(
        "added_cost",
        PRESENT_VALUE,
        "That, less the channels, whose people and equipment the fleet's cost already has. NULL without `readiness.system_id`.",
    ),
    number("life_cycle_cost", PRESENT_VALUE, "The fleet's, with that added. The fleet's own results leave it out."),
)
_TARGET = number("target_readiness", FRACTION, "The level planned for.")
_RESULTS = (
    Table(
        "readiness_plans",
        "The cheapest channels and float for each target that can be reached.",
        columns=(
            SCENARIO,
            _TARGET,
            *_OUTCOME,
            flag("proven_cheapest", "False if the search stopped at a plan that no small change improves."),
        ),
    ),
    Table(
        "readiness_plan_echelons",
        "Each plan's channels and float.",
        columns=(SCENARIO, _TARGET, _ECHELON, _NAME, _CHANNELS, _FLOAT),
    ),
    Table(
        "readiness_given",
        "The outcome with the channels and float in `echelons`, if it gives them.",
        columns=(SCENARIO, *_OUTCOME),
    ),
    Table(
        "readiness_echelons",
        "The load on each echelon, and its delays.",
        columns=(
            SCENARIO,
            _ECHELON,
            _NAME,
            number("shops", "shops", "How many there are."),
            number("arrivals_per_year", "units per year", "At one shop, with every equipment up."),
            number("offered_load", "channels", "Channels that this would keep busy."),
            _CHANNELS,
            _FLOAT,
            flag("overloaded", "Whether the load is as much as the channels given can carry, or more."),
            number("distance_km", "km", "The mean, to those that it supports."),
            number("transport_hours", "hours", "One way."),
            number("parts_wait_hours", "hours", "For a unit repaired here."),
            number(
                "delay_error_hours",
                "hours",
                "The report's bound on the error in transport, packing and paperwork together.",
            ),
            number(
                "transport_cost_per_year", f"{MONEY} per year", "Round trips to all its shops, with every equipment up."
            ),
        ),
    ),
)

STUDY = Study("readiness", "Readiness", (_ECHELONS,), _SETTINGS, (*_RESULTS, inputs_used("readiness")))
