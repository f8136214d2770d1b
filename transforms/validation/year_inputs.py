"""Checks of the dates that shape the future, and of the user's own cost lines."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from data_contracts import limits, meters
from data_contracts.issues import WARNING, Caution, Issue
from data_contracts.settings.values import SETTINGS_FILE, Settings
from transforms.cohorts import timed
from transforms.frames import Tables, issues_frame, row_issues
from transforms.future import change_days, runs_within
from transforms.in_service import SINCE, UNTIL, fleet_day
from transforms.study_time import Calendar
from transforms.validation.draft import Draft

_PER, _SYSTEM, _SITE = map(pl.col, ("per", "system_id", "site_id"))
_DATED = ("deployments", "structure", "scheduled_tasks", "other_costs", "items")
_BY_USE = dict(zip(("operating_hour", "km", "cycle"), meters.PLANNED, strict=True))


def longest_life(settings: Settings) -> float:
    return float(max(scenario["study.life_years"] for scenario in settings.scenarios))


def _with_their_systems(lines: pl.DataFrame, deployments: pl.DataFrame) -> pl.DataFrame:
    """Each line's `row`, with the planned use of each kind of deployment that it is charged for."""
    kinds = deployments.select(
        *(pl.col(each) > 0 for each in meters.PLANNED), system="system_id", site="site_id"
    ).unique()
    rows = lines.with_row_index("row").select("row", _PER.cast(pl.String), "system_id", "site_id")
    return pl.concat(
        rows.filter(which).join(kinds, how="cross").filter(matches)
        for which, matches in (
            (_SITE.is_null(), _SYSTEM.fill_null(pl.col("system")) == pl.col("system")),
            (
                _SITE.is_not_null(),
                (pl.col("site") == _SITE) & (_SYSTEM.fill_null(pl.col("system")) == pl.col("system")),
            ),
        )
    )


def check_other_costs(draft: Draft) -> None:
    lines = draft["other_costs"]
    if lines.is_empty():
        return
    is_past_the_limit = pl.int_range(pl.len()) == limits.COST_LINES
    draft.flag("other_costs", "name", "limit", is_past_the_limit, f"The limit is {limits.COST_LINES:,} lines.")
    draft.flag("other_costs", "end_date", "order", UNTIL < SINCE, "It is before start_date.")
    if not draft.has("deployments") or lines.height > limits.COST_LINES:
        return
    charged = _with_their_systems(lines, draft.planned)
    for per, column in _BY_USE.items():
        lacking = charged.filter(per == _PER, pl.col(column).is_null())["row"].implode()
        message = f"Some of its systems have no {column} in deployments. Give it, or 0; or give this line a system_id."
        draft.flag("other_costs", "per", per, pl.int_range(pl.len(), dtype=pl.UInt32).is_in(lacking), message)


def too_many_changes(draft: Draft, life_years: float) -> Iterator[Issue]:
    tables = {name: draft[name] for name in ("structure", "scheduled_tasks")}
    if (count := len(change_days(tables, Calendar(draft.as_of), life_years))) > limits.CHANGE_DAYS:
        message = (
            f"The structure and the tasks change on {count:,} different days within the life, and the limit is "
            f"{limits.CHANGE_DAYS}. Round their future dates to quarters or years."
        )
        yield Issue(message, table_name="structure", column_name="start_date")


def nothing_in_service(tables: Tables, settings: Settings) -> Iterator[Caution]:
    deployments, as_of = tables["deployments"], settings["study.as_of"]
    shortest = min(scenario["study.life_years"] for scenario in settings.scenarios)
    if deployments["quantity"].sum() and not runs_within(deployments, Calendar(as_of), shortest):
        yield Caution(
            "fleet_changes",
            f"By deployments, no system is in service in the {shortest:g} years from {as_of}. The figures are for the fleet of "
            f"{fleet_day(deployments, as_of)}, kept for the whole life. Set study.as_of, or correct the dates.",
        )


def without_effect(tables: Tables, settings: Settings, last_day: date) -> Iterator[pl.DataFrame]:
    as_of, lines, deployments = settings["study.as_of"], tables["other_costs"], tables["deployments"]
    message = f"This starts after the life ends on {last_day}, so it is not in the figures."
    for name in _DATED[:-1]:
        is_last_moment = (
            (pl.lit(last_day) + pl.duration(days=1) == SINCE) & (_PER == "once") if name == "other_costs" else False
        )
        yield row_issues(
            tables[name].filter(last_day < SINCE, ~pl.lit(False).or_(is_last_moment)),
            name,
            "start_date",
            message,
            WARNING,
        )
    if deployments["start_date"].count() and deployments["end_date"].count():
        rows = timed(deployments, Calendar(as_of)).filter(pl.col("asset_id").is_null(), pl.col("start") >= 0)
        message = (
            "Others of its kind end the day before, so they are taken as the same systems, and are not bought again. If they "
            "are new, leave a day between, or give them their own system_id or an asset_id."
        )
        yield row_issues(
            rows.filter(pl.col("arrive") < pl.col("quantity")), "deployments", "start_date", message, WARNING
        )
    if lines.height:
        live = deployments.filter(pl.col("quantity") > 0, as_of <= UNTIL, last_day >= SINCE)
        used = _with_their_systems(lines, live if live.height else deployments)
        idle = [(per == _PER) & ~pl.col(column).fill_null(False) for per, column in _BY_USE.items()]
        rows = lines.with_row_index("row").join(used.filter(~pl.any_horizontal(idle)), on="row", how="anti")
        unused = pl.format(
            "No system in service, or none with any such use, comes under the line '{}', so it costs nothing.", "name"
        )
        yield row_issues(rows.filter(~_PER.is_in(["once", "year"])), "other_costs", "per", unused, WARNING)
    has_dates = any(column.count() for name in _DATED for column in tables[name].select(pl.selectors.date()))
    for scenario in settings.scenarios:
        if has_dates and scenario["study.as_of"] != as_of:
            message = f"In the scenario {scenario.name}, this moves only the prices and labour rates. Year 1 still starts on {as_of}."
            yield issues_frame([Issue(message, SETTINGS_FILE, None, "study.as_of", severity=WARNING)])
    for scenario in settings.scenarios[:1]:
        if (
            not scenario["study.in_service"]
            and deployments["start_date"].has_nulls()
            and (deployments["start_date"] < as_of).any()
        ):
            message = (
                "Some systems started before study.as_of and are owned, but those with no start_date are taken as still to "
                "buy. If they are owned too, set this to true."
            )
            yield issues_frame([Issue(message, SETTINGS_FILE, None, "study.in_service", severity=WARNING)])
