"""Failure-rate prediction, and the demand that follows from it."""

from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np
import polars as pl

from data_contracts.issues import WARNING, Issue
from data_contracts.settings.values import Settings
from data_contracts.studies.prediction import STUDY
from engine.arrays import Floats, ratio
from engine.fleet import Meter
from engine.reliability.design import on_meter
from engine.studies.prediction import weighted_sample
from engine.units import HOURS_PER_YEAR, MONTHS_PER_YEAR
from transforms.lookups import positions
from transforms.studies import notices, part_rates, to_fleet
from transforms.studies.analysis import Analysis, Case
from transforms.validation.defaults import complete
from transforms.validation.draft import Draft, suggest
from transforms.validation.relations import loop_members

_TYPE = pl.col("part_type")


def check(draft: Draft, settings: Settings) -> Iterable[Issue]:
    tables = {
        name: complete(name, draft.rows[name])
        for name in ("parts_list", "part_rates", "part_types", "structure", "items")
    }
    lines, items = part_rates.rated_lines(tables), draft.ids("parts_list", "item_id")
    types = part_rates.rate_tables(tables)["part_type"].drop_nulls().unique().sort().to_list()

    def flag(column: str, name: str, wrong: pl.Expr, message: pl.Expr) -> None:
        reason = lines.with_columns(
            reason=pl.when(pl.col("rate").is_null() & ~pl.col("is_assembly") & wrong).then(message)
        )["reason"]
        draft.flag("parts_list", column, name, pl.lit(reason.is_not_null()), pl.lit(reason))

    unknown, no_point = ~_TYPE.is_in(types), pl.col("temperature").is_null() | pl.col("stress").is_null()
    hint = suggest(lines.filter(unknown), "part_type", types + items)
    flag(
        "part_type",
        "known",
        unknown,
        pl.format("'{}' has no rates. Give the row a failure_rate_fpmh, or add the type to part_rates.{}", _TYPE, hint),
    )
    needs = pl.when(pl.col("normalised") & pl.col("temperature_c").is_not_null() & pl.col("temperature").is_null())
    needs_what = needs.then(pl.lit("derating_start_c and a higher derating_end_c")).otherwise(
        pl.lit("temperature_c and stress_ratio, or typical ones in part_types")
    )
    flag(
        "temperature_c",
        "needed",
        ~unknown & no_point,
        pl.format("To look up a {}, the row needs {}.", _TYPE, needs_what),
    )
    outside = (
        "A {} at temperature {} and stress {} is outside its table, and rates are never extrapolated. "
        "Derate it, or extend part_rates."
    )
    flag(
        "stress_ratio",
        "range",
        ~unknown & ~no_point,
        pl.format(outside, _TYPE, pl.col("temperature").round(3), "stress"),
    )

    edges = part_rates.links(tables)
    loops = edges.with_columns(members=loop_members(edges, "parent", "child")).select(
        "members", item_id="parent", part_type="child"
    )
    members = lines.join(loops, on=["item_id", "part_type"], how="left", maintain_order="left")["members"]
    draft.flag(
        "parts_list",
        "part_type",
        "loop",
        pl.lit(members.is_not_null()),
        pl.format("These items form a loop: {}.", pl.lit(members)),
    )
    for name in ("failure_causes", "maintenance_tasks"):
        stray = ~pl.col("item_id").is_in(items)
        message = pl.format(
            "'{}' is not an item of parts_list.{}", "item_id", suggest(draft[name].filter(stray), "item_id", items)
        )
        draft.flag(name, "item_id", "listed", stray, message)
    vague = pl.col("item_id").is_null() & (pl.col("failure_rate_fpmh") > 0)
    draft.flag(
        "failure_causes",
        "failure_rate_fpmh",
        "item",
        vague,
        "A rate needs an item_id. For all items, give fraction_of_primary.",
    )
    return ()


def _million_hours_a_year(case: Case, found: part_rates.Predictions) -> Floats:
    """By item: the fleet's, where it is installed; otherwise those of the items that hold it."""
    scenario, in_fleet = case.scenario, np.zeros(len(found.ids))
    if case.fleet and case.fleet.known:
        known = case.fleet.known
        hours = on_meter(known.records.history.planned.ran, Meter.HOURS) * MONTHS_PER_YEAR
        in_fleet = np.append(hours, 0)[
            positions(found.ids, case.fleet.tables["items"]["item_id"]).fill_null(-1).to_numpy()
        ]
    at_top = found.contents.sum(axis=0) == 0
    reasons = {
        "equipments operating_fraction": ((at_top & (in_fleet == 0)).any(), "the fleet says how its items are used")
    }
    case.unused.extend(notices.unused_settings(scenario, "prediction", reasons))
    own = at_top * scenario["prediction.equipments"] * scenario["prediction.operating_fraction"] * HOURS_PER_YEAR
    hours = np.zeros(len(own))
    while not np.array_equal(hours, lower := np.where(in_fleet > 0, in_fleet, own + found.contents.T @ hours)):
        hours = lower
    return hours * scenario["multipliers.operating_hours"] / 1e6


def _tasks(case: Case, items: pl.DataFrame) -> dict[str, pl.DataFrame]:
    tasks = case.tables["maintenance_tasks"].join(
        items.select("item_id", "failures_per_year", "hours"), on="item_id", maintain_order="left"
    )
    arrivals, load = pl.col("arrivals_per_year"), pl.col("hours_per_year")
    tasks = tasks.with_columns(
        arrivals_per_year=pl.coalesce(
            pl.col("hours") / pl.col("interval_hours"), pl.col("failures_per_year") * pl.col("failure_share")
        ),
        task_hours=to_fleet.TASK_HOURS,
    ).with_columns(hours_per_year=arrivals * pl.col("task_hours"))
    groups = [
        tasks.drop_nulls(kind)
        .group_by(name=kind)
        .agg(arrivals.sum(), load.sum())
        .sort("name")
        .with_columns(grouped_by=pl.lit(kind))
        for kind in ("echelon", "skill_level", "test_equipment")
    ]
    return {"task_demands": tasks, "task_workload": pl.concat(groups).with_columns(task_hours=load / arrivals)}


def _unused(case: Case) -> Iterator[Issue]:
    tables, causes = case.tables, case.tables["failure_causes"]
    grids = part_rates.rate_tables(tables).group_by("part_type").agg(stresses=pl.col("stress_ratio").n_unique())
    lines = part_rates.rated_lines(tables).join(grids, on="part_type", how="left")
    cells, derating = partial(notices.unused_cells, "parts_list", lines), ("derating_start_c", "derating_end_c")
    looked_up = (pl.col("method") != "given") & ~pl.col("is_assembly")
    yield from cells(
        ~looked_up,
        "the row's rate is not looked up in a table",
        "temperature_c",
        "stress_ratio",
        "terminations",
        *derating,
    )
    derated = pl.col("normalised").fill_null(False) & pl.col("temperature_c").is_not_null()
    yield from cells(looked_up & ~derated, "it needs a temperature_c and a normalised type", *derating)
    yield from cells(looked_up & (pl.col("stresses") == 1), "its type's rates do not vary with stress", "stress_ratio")
    per_part = pl.col("rate_per_termination").is_null()
    yield from cells(looked_up & per_part, "its type has no rate_per_termination", "terminations")

    both = tables["structure"].join(
        part_rates.links(tables), left_on=["parent_id", "item_id"], right_on=["parent", "child"]
    )
    message = pl.format("The prediction counts the {} that parts_list gives, and not this.", "quantity_right")
    yield from notices.of_rows(
        "structure", both.filter(pl.col("quantity") != pl.col("quantity_right")), "quantity", message
    )
    preventive, why = pl.col("interval_hours").is_not_null(), "a task with an interval does not follow failures"
    yield from notices.unused_cells("maintenance_tasks", tables["maintenance_tasks"], preventive, why, "failure_share")
    casualties = causes.filter(cause="casualty")
    if not case.scenario["prediction.mission_fraction"]:
        unexposed = "Casualties have no effect, because prediction.mission_fraction is 0."
        yield from notices.of_rows("failure_causes", casualties, "cause", unexposed)
    reasons = {"mission_fraction": (casualties.height > 0, "failure_causes has no casualties")}
    yield from notices.unused_settings(case.scenario, "prediction", reasons)


def compute(case: Case) -> dict[str, pl.DataFrame]:
    scenario = case.scenario
    found = part_rates.predict(case.tables)
    million_hours = _million_hours_a_year(case, found)
    exposure, in_action = (
        million_hours * scenario["multipliers.failure_rates"],
        million_hours * scenario["prediction.mission_fraction"],
    )
    items = pl.DataFrame(
        {
            "item_id": found.ids,
            "hours": million_hours * 1e6,
            "primary_rate_fpmh": found.primary,
            "critical_rate_fpmh": found.critical,
            "failure_rate_fpmh": found.total,
            "mtbf_hours": ratio(1e6, found.total, np.inf),
            "failures_per_year": found.total * exposure,
            "condemned_fraction": ratio(found.condemning, found.total),
            "casualties_per_year": found.casualty * in_action,
            "usage_per_year": found.condemning * exposure + found.casualty_loss * in_action,
        }
    ).join(case.tables["parts_list"], on="item_id", how="semi", maintain_order="left")

    rate = (found.lines["rate"] * found.lines["quantity"]).to_numpy()
    failures = rate * exposure[positions(found.lines["item_id"], found.ids).to_numpy()]
    sample = weighted_sample(
        failures, *(scenario[f"prediction.{name}"] for name in ("sample_share", "certain_share", "seed"))
    )
    lines = found.lines.with_columns(failure_rate_fpmh=rate, failures_per_year=failures, sample_weight=sample)
    if old := lines.filter(source=part_rates.OLD_SOURCE)["part_type"].unique().sort().to_list():
        message = f"The rates of {', '.join(old)} are 1962 data. For today's parts, give your own in part_rates."
        case.warn(Issue(message, table_name="parts_list", severity=WARNING))
    case.unused.extend(_unused(case))
    if case.fleet:
        case.warn(*to_fleet.not_in_the_fleet(case.tables, items))
    return {"item_predictions": items, "part_predictions": lines} | _tasks(case, items)


ANALYSIS = Analysis(STUDY, check, compute)
