"""The checks of every table but the field data, which the files and each scenario's edition of them go through alike."""

from collections.abc import Iterator, Mapping

import polars as pl

from data_contracts.inputs import FLEET_TABLES, INPUT_TABLES
from data_contracts.issues import Issue
from data_contracts.settings.values import Settings
from data_contracts.studies import STUDIES
from transforms.frames import Tables
from transforms.reading.reader import ReadInputs
from transforms.reuse import Reuse
from transforms.studies import ANALYSES
from transforms.study_time import Calendar
from transforms.validation import (
    assets,
    availability_inputs,
    completeness,
    master_rows,
    meters,
    only_listed,
    relations,
    year_inputs,
)
from transforms.validation.contracts import Checked, check_contract
from transforms.validation.defaults import complete, with_implied_rows, with_turnarounds
from transforms.validation.draft import Draft
from transforms.validation.suspects import suspects


def draft_for(
    inputs: ReadInputs,
    settings: Settings,
    reuse: Reuse,
    life_years: float,
    rows: Mapping[str, pl.DataFrame] | None = None,
) -> Draft:
    as_of = settings["study.as_of"]
    return Draft(inputs, as_of, Calendar(as_of).last_day(life_years), reuse, rows)


def tidy(draft: Draft) -> None:
    # Each table is cut down before those that refer to it.
    first = ("deployments", "items")
    for name in (*first, *(name for name, table in INPUT_TABLES.items() if name not in first and not table.field_data)):
        only_listed.respell_ids(draft, name)
        if name == "structure":
            only_listed.lift_parts_of_unlisted(draft)
        only_listed.leave_out_unlisted(draft, name)
    master_rows.set_aside_unlisted_prices(draft)
    master_rows.merge_repeats(draft)
    assets.count_assets(draft)


def check_across(draft: Draft, field: Tables, settings: Settings, has_recorded_rate: pl.Expr) -> list[Issue]:
    """Flag what is wrong across rows and tables, for the scenarios of those settings. Returns what belongs to no row."""
    days = sorted({scenario["study.as_of"] for scenario in settings.scenarios})
    meters.check_planned_use(draft, field)
    assets.check_service_dates(draft)
    relations.check_sites(draft)
    relations.check_structure(draft)
    availability_inputs.check_redundancy(draft)
    availability_inputs.check_tasks(draft)
    year_inputs.check_other_costs(draft)
    completeness.check_items(draft)
    completeness.check_prices(draft, days)
    completeness.check_labour_rates(draft, days)
    completeness.check_failure_rates(draft, has_recorded_rate)
    return [
        *(issue for each in ANALYSES.values() if each.is_asked(draft.rows) for issue in each.check(draft, settings)),
        *_missing_tables(draft),
        *completeness.policy_issues(draft, settings),
        *year_inputs.too_many_changes(draft, year_inputs.longest_life(settings)),
    ]


def against_contract(draft: Draft, name: str) -> Checked:
    return check_contract(INPUT_TABLES[name], draft.rows[name], draft.known_ids, draft.reuse)


def clean_tables(draft: Draft, field: Tables) -> dict[str, pl.DataFrame]:
    tables = {
        name: field[name] if name in field else complete(name, with_implied_rows(draft, name)) for name in INPUT_TABLES
    }
    return tables | {"items": with_turnarounds(tables["items"])}


def doubts(draft: Draft, tables: Tables, settings: Settings, costed: pl.Series | None = None) -> list[pl.DataFrame]:
    """`costed` are the items whose repairs the records price, if `tables` lack those records."""
    return [
        *year_inputs.without_effect(tables, settings, draft.last_day),
        *suspects(tables, draft.as_of, costed),
        *availability_inputs.without_effect(tables, draft.as_of),
    ]


def _missing_tables(draft: Draft) -> Iterator[Issue]:
    studies = [study for study in STUDIES if any(draft.rows[table.name].height for table in study.inputs)]
    wanted = [table.name for study in studies for table in study.inputs]
    if not studies or any(draft.rows[name].height for name in FLEET_TABLES):
        wanted += FLEET_TABLES
    for name in wanted:
        read = draft.inputs.tables[name]
        if read.table.required and read.is_whole and draft.rows[name].is_empty():
            needs = f"It needs at least one row, with the columns {', '.join(read.table.required_names)}."
            if read.parts:
                yield Issue(f"The {name} table has no rows. {needs}", read.parts[0].label, table_name=name)
            else:
                yield Issue(f"The required table {name} is missing. {needs}", f"inputs/{name}.csv", table_name=name)
