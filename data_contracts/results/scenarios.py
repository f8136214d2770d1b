"""What each scenario is, and what it is worth beside the others."""

from data_contracts.schema import (
    FRACTION,
    MONEY,
    PRESENT_VALUE,
    Table,
    category,
    flag,
    identifier,
    integer,
    number,
    text,
)
from data_contracts.shared_columns import SCENARIO

SAME_FOR_A_PAYBACK = ("study.life_years", "study.discount_rate")
"""Two present values can be set against each other only if these are alike."""
_TO_GO = number("cost_to_go", PRESENT_VALUE, "What is still to pay.")
_VALUE = number("value", "that of the setting or column, or a factor", "The value that was tried.")

SCENARIOS = Table(
    "scenarios",
    "Each scenario as it was defined. The tables of one that changes any are in the schema `scenario_inputs`.",
    key=("scenario",),
    columns=(
        SCENARIO,
        text("description", "The user's own words."),
        number("one_off_cost", MONEY, "It is in the scenario's `other_costs`, at the outset."),
        flag("changes_tables", "Whether it has changes or a one-off cost, and so tables of its own."),
        text("swept", "What its sweep varies, in words."),
        text("file", "The file that defines it."),
        text("definition", "The text of that file, unless it is `fleetcost.toml`."),
    ),
)

SCENARIO_CHANGES = Table(
    "scenario_changes",
    "The way from the baseline to each scenario: its settings, each of its changes, and its one-off cost. "
    "Each effect is on top of the steps before it, so a scenario's add up to its whole difference.",
    key=("scenario", "step"),
    columns=(
        SCENARIO,
        integer("step", "position", "From 1, in the order applied."),
        text("description", "The step, in words. Changes that leave the tables unfinished are one step with the next."),
        number("cost_effect", PRESENT_VALUE, "What it adds to the life-cycle cost."),
        number("cost_to_go_effect", PRESENT_VALUE, "What it adds to what is still to pay."),
        number("availability_effect", FRACTION, "What it adds to the availability."),
        number("lost_service_effect", PRESENT_VALUE, "What it adds to the lost service; NULL if that has no price."),
    ),
)

SCENARIO_NAMES = Table(
    "scenario_names",
    "The items, sites and systems that only a scenario has.",
    key=("kind", "id"),
    columns=(
        category("kind", "What it is.", ("item", "site", "system")),
        identifier("id", "Its id."),
        text("name", "Its name in the first scenario that has it."),
    ),
)

PAYBACKS = Table(
    "paybacks",
    "Each scenario against each other of the same life and discount rate, by what is still to pay.",
    key=("scenario", "against"),
    columns=(
        SCENARIO,
        identifier("against", "The scenario that it is set against."),
        number("saving", PRESENT_VALUE, "That one's cost to go, less this one's."),
        number("service_regained", PRESENT_VALUE, "The same for lost service; NULL unless both put a price on it."),
        number("outlay", PRESENT_VALUE, "The furthest that it is ever behind, by those two together."),
        integer(
            "payback_year",
            "year",
            "The year of the study from whose end it is never behind again; 0 if it never is; NULL if it ends behind.",
        ),
    ),
    query=f"""
        WITH years AS (SELECT scenario, year, to_pay_present_value AS to_pay, lost_service_cost AS lost FROM main.yearly),
        terms AS (
            SELECT scenario, list(CAST(value AS DOUBLE) ORDER BY setting) AS terms FROM main.scenario_settings
            WHERE setting IN {SAME_FOR_A_PAYBACK} GROUP BY scenario
        ),
        priced AS (SELECT scenario, terms, count(lost) > 0 AS is_priced FROM years JOIN terms USING (scenario) GROUP BY ALL),
        running AS (
            SELECT own.scenario, other.scenario AS against, year_of AS year,
                sum(coalesce(theirs.to_pay, 0) - coalesce(ours.to_pay, 0)) OVER so_far AS saving,
                sum(coalesce(theirs.lost, 0) - coalesce(ours.lost, 0)) FILTER (WHERE own.is_priced AND other.is_priced)
                    OVER so_far AS regained
            FROM (SELECT DISTINCT year AS year_of FROM years) CROSS JOIN priced own
            JOIN priced other ON own.scenario <> other.scenario AND own.terms = other.terms
            LEFT JOIN years ours ON ours.scenario = own.scenario AND ours.year = year_of
            LEFT JOIN years theirs ON theirs.scenario = other.scenario AND theirs.year = year_of
            WINDOW so_far AS (PARTITION BY own.scenario, other.scenario ORDER BY year_of)
        )
        SELECT scenario, against, arg_max(saving, year) AS saving, arg_max(regained, year) AS service_regained,
            greatest(-min(ahead), 0) AS outlay,
            nullif(coalesce(max(year + 1) FILTER (ahead <= -0.005), 0), max(year) + 1) AS payback_year
        FROM (SELECT *, saving + coalesce(regained, 0) AS ahead FROM running) GROUP BY scenario, against
    """,
)

SWEEPS = Table(
    "sweeps",
    "A scenario with each value of its sweep. Repair levels and spares are chosen afresh for each.",
    key=("scenario", "value"),
    columns=(
        SCENARIO,
        _VALUE,
        number("life_cycle_cost", PRESENT_VALUE, "As in `summary`, like the next four."),
        _TO_GO,
        number("spares_cost", MONEY, "The price of the spares held."),
        number("availability", FRACTION, "Over the whole life."),
        number("lost_service_cost", PRESENT_VALUE, "NULL if down time has no price."),
        number("gain", PRESENT_VALUE, "The baseline's cost to go and lost service, less these. Above 0, it pays."),
        text("refusal", "Why that value has no answer, if it has none."),
    ),
)

SWEEP_TURNS = Table(
    "sweep_turns",
    "The values of a sweep at which a decision changes.",
    columns=(
        SCENARIO,
        number("value", _VALUE.unit, "The least value found with the new decision."),
        number("known_above", _VALUE.unit, "The greatest found with the old one. The turn lies between the two."),
        category("decision", "Whether the scenario pays, or an item's level.", ("pays", "repair_level")),
        identifier("item_id", "For a repair level: the item."),
        text("below", "The decision just below that value: `yes` or `no`, or the level."),
        text("above", "The decision from that value on."),
    ),
)
