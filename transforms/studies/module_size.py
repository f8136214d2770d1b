"""Design for discard."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import polars as pl

from data_contracts.issues import Issue
from data_contracts.settings.values import Settings
from data_contracts.studies.module_size import ACCOUNTS, DEPOT_CONSTANTS, STUDY
from engine.studies.module_size.depot_constants import Functions, depot_constants
from engine.studies.module_size.designs import ECHELONS, Action, Equipment, Package, Programme
from engine.studies.module_size.task_times import LEVELS
from transforms.studies import notices
from transforms.studies.analysis import Analysis, Case, named_system, needed_setting
from transforms.studies.sources import Settled, settle_settings
from transforms.to_engine import arrays, section
from transforms.validation.draft import Draft

_SHOP_CYCLE_DAYS, _DEPOT_CYCLE_DAYS = 3.0, 90.0
_WEEK_HOURS = 168.0
_USE = {"sites": 1.0, "equipment_per_site": 1.0, "hours_per_week": _WEEK_HOURS, "failures_per_million_hours": None}
_FACTORS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100)
_HOURS_PER_WEEK = (2, 5, 10, 20, 40, 80, 120, 168)
_DIVISORS = (
    "stock_items",
    "service_stock_items",
    "repair_list_items",
    "debit_transactions",
    "credit_transactions",
    "spares_peculiar",
    "received_singly",
)


def _rank(column: str, order: tuple[str, ...]) -> pl.Expr:
    return pl.col(column).replace_strict(order, range(len(order)), default=None, return_dtype=pl.Int64)


def check(draft: Draft, settings: Settings) -> Iterator[Issue]:
    parts, replaced, plan = pl.col("parts"), pl.col("replaces_parts"), draft["maintenance_plan"]
    priced = (parts == parts.max()) | (parts.is_in(plan["replaces_parts"].implode()) & (parts > 1))
    message = "The whole equipment, and whatever an echelon replaces, needs a price."
    draft.flag("packaging_levels", "unit_price", "needed", priced & pl.col("unit_price").is_null(), message)
    draft.flag(
        "packaging_levels",
        "types",
        "count",
        pl.col("types") * parts > parts.max(),
        "The equipment does not hold that many.",
    )
    depth = _rank("level", LEVELS)
    above = depth.cum_max().over(pl.lit(1), order_by=-parts)
    draft.flag("packaging_levels", "level", "order", depth < above, "A larger size is at a lower level than this.")

    sizes = draft["packaging_levels"].filter(parts < parts.max(), ~pl.col("alternative").fill_null(False))["parts"]
    message = (
        "This is not the size of anything in the repairable design. Choose from the parts column of packaging_levels."
    )
    draft.flag("maintenance_plan", "replaces_parts", "size", ~replaced.is_in(sizes.implode()), message)
    before = replaced.shift().over(pl.lit(1), order_by=_rank("echelon", ECHELONS))
    message = "Each echelon must replace something smaller than the one before it does."
    draft.flag("maintenance_plan", "replaces_parts", "order", replaced >= before, message)
    yield from named_system(draft, settings, "module_size.system_id")
    why = "the project has packaging_levels, and module_size.system_id names no system of the fleet"
    yield from needed_setting(settings, "module_size.failures_per_million_hours", why, unless="module_size.system_id")
    if "factory" in plan["echelon"]:
        yield from needed_setting(settings, "module_size.factory_hourly_rate", "the maintenance plan has a factory")

    accounts, functions = draft["depot_accounts"], draft["depot_functions"]
    empty = pl.col("account").is_in(_DIVISORS) & (pl.col("amount") == 0)
    draft.flag("depot_accounts", "amount", "zero", empty, "Other figures are divided by this, so it must be above 0.")
    missing = [name for name in ACCOUNTS if name not in accounts["account"]] + [
        "the table depot_functions"
    ] * functions.is_empty()
    if (accounts.height or functions.height) and missing:
        yield Issue(
            f"The depot's constants cannot be derived without: {', '.join(missing)}.", table_name="depot_accounts"
        )


def _constants(case: Case) -> list[dict[str, Any]]:
    accounts, derived = dict(case.tables["depot_accounts"].select("account", "amount").rows()), {}
    if accounts:
        derived = depot_constants(accounts, arrays(Functions, case.tables["depot_functions"]))
    stated = {name: case.scenario[f"module_size.{name}"] for name in DEPOT_CONSTANTS}
    return [
        {
            "name": name,
            "from_accounts": derived.get(name),
            "used": float(derived.get(name, usual) if stated[name] is None else stated[name]),
        }
        for name, usual in DEPOT_CONSTANTS.items()
    ]


def _from_the_fleet(case: Case, stated: dict[str, float | None]) -> dict[str, float]:
    system = case.scenario["module_size.system_id"]
    # A population that is stated whole is some other equipment's, which need not run the fleet's hours.
    if not case.fleet or (system is None and stated["sites"] and stated["equipment_per_site"]):
        return {}
    if system is None and case.fleet.inputs.fleet.deployed.sum() > 1:
        message = "The fleet has several kinds of system, and each is taken to hold one equipment. Name one kind."
        case.warn(notices.of_setting("module_size.system_id", message))
    found = case.population(system)
    if not found.operating_fraction:
        return {}
    return {
        "sites": found.sites,
        "equipment_per_site": found.equipments / found.sites,
        "hours_per_week": found.operating_fraction * _WEEK_HOURS,
        "failures_per_million_hours": found.failures_per_hour * 1e6,
    }


def _use(case: Case) -> Settled:
    factors = {
        "hours_per_week": case.times("operating_hours"),
        "failures_per_million_hours": case.times("failure_rates"),
    }
    given = {name: case.scenario[f"module_size.{name}"] for name in _USE}
    stated = {name: value and value * factors.get(name, 1) for name, value in given.items()}
    use = settle_settings(
        stated, _from_the_fleet(case, stated), _USE | {"hours_per_week": _WEEK_HOURS * factors["hours_per_week"]}
    )
    return case.within_the_calendar(use, "module_size", "hours_per_week", _WEEK_HOURS)


def _equipment(case: Case, figures: dict[str, float]) -> Equipment:
    levels = case.tables["packaging_levels"].sort("parts", descending=True)
    levels = levels.with_columns(
        pl.col("types").fill_null(pl.col("parts").max() / pl.col("parts")), pl.col("unit_price") * case.times("prices")
    )
    packages = {row["parts"]: Package(**row) for row in levels.select(list(Package.__annotations__)).rows(named=True)}
    plan = case.tables["maintenance_plan"].sort(_rank("echelon", ECHELONS))
    cycle = pl.when(pl.col("echelon").shift(-1) == "field").then(_SHOP_CYCLE_DAYS).otherwise(_DEPOT_CYCLE_DAYS)
    actions = [
        Action(
            row["echelon"],
            packages[row["replaces_parts"]],
            row["test_method"],
            row["test_level"],
            row["alignment"],
            row["repair_cycle_days"],
        )
        for row in plan.with_columns(pl.col("repair_cycle_days").fill_null(cycle)).rows(named=True)
    ]
    programme = replace(section(Programme, "module_size", case.scenario), **figures)
    return Equipment(list(packages.values()), actions, programme, case.scenario["study.life_years"])


def _sizes(equipment: Equipment) -> list[dict[str, Any]]:
    totals = {size: sum(each.total for each in rows) for size, rows in equipment.designs().items()}
    best = min(totals, key=totals.__getitem__)
    return [
        {"parts_per_module": size, "total_cost": total, "saving": totals[None] - total, "best": size == best}
        for size, total in totals.items()
    ]


def _sweep(equipment: Equipment) -> Iterator[dict[str, Any]]:
    given = equipment.programme
    values = {
        "failures_per_million_hours": [given.failures_per_million_hours * factor for factor in _FACTORS],
        "hours_per_week": sorted({*_HOURS_PER_WEEK, given.hours_per_week}),
        "equipment_per_site": [
            given.equipment_per_site * factor for factor in _FACTORS if factor >= min(1 / given.equipment_per_site, 1)
        ],
    }
    for name, options in values.items():
        for value in options:
            varied = replace(equipment, programme=replace(given, **{name: value}))
            place = {
                "varied": name,
                "value": float(value),
                "failures_per_week": varied.failures_per_site_week * given.sites,
            }
            yield from (place | row for row in _sizes(varied) if row["best"])


def _unused(case: Case, costed: set[str]) -> Iterator[Issue]:
    """`costed` holds the echelons whose work is in some design's cost."""
    levels, plan, parts = case.tables["packaging_levels"], case.tables["maintenance_plan"], pl.col("parts")
    cells, whole = partial(notices.unused_cells, "packaging_levels", levels), parts == parts.max()
    yield from cells(parts == 1, "parts are priced and counted from the whole equipment", "unit_price", "types")
    yield from cells(whole, "the whole equipment is never replaced", "mounting", "alternative")
    unpriced = pl.col("unit_price").is_null() & (parts > 1)
    yield from cells(unpriced, "a size with no price is not tried as a module", "alternative")
    yield from cells(parts == 1, "a single part is not a module", "alternative")
    last = pl.col("replaces_parts") == pl.col("replaces_parts").min()
    cells = partial(notices.unused_cells, "maintenance_plan", plan)
    yield from cells(last, "what the last echelon takes out is never repaired", "repair_cycle_days")
    same = ~pl.col("echelon").is_in(sorted(costed))
    yield from cells(same, "this echelon's work is the same in every design, and is left out", "repair_cycle_days")
    reasons = {
        "parts_per_repair uses_per_part_type new_part_fraction": (
            1 in plan["replaces_parts"],
            "no echelon replaces single parts",
        ),
        "spares_confidence": (
            plan.filter(~last & ~same).height > 0,
            "no echelon that is costed holds repairable spares",
        ),
        "field_cost_per_hour": (bool(costed & {"organisational", "field"}), "no work at the sites is costed"),
        "depot_cost_per_hour repair_listing_cost_per_year handling_cost_per_repair": (
            "depot" in plan["echelon"],
            "the maintenance plan has no depot",
        ),
        "factory_hourly_rate factory_use_factor factory_price_ratio": (
            "factory" in plan["echelon"],
            "the maintenance plan has no factory",
        ),
    }
    yield from notices.unused_settings(case.scenario, "module_size", reasons)


def compute(case: Case) -> dict[str, pl.DataFrame]:
    constants, use = _constants(case), _use(case)
    equipment = _equipment(case, use.figures | {row["name"]: row["used"] for row in constants})
    by_echelon = [
        vars(row)
        | {
            "parts_per_module": size,
            "maintenance_cost": row.maintenance,
            "spares_cost": row.spares,
            "supply_cost": row.supply,
            "total_cost": row.total,
        }
        for size, rows in equipment.designs().items()
        for row in rows
    ]
    case.unused.extend(_unused(case, {str(row["echelon"]) for row in by_echelon}))
    records = {
        "module_sizes": _sizes(equipment),
        "module_size_costs": by_echelon,
        "module_size_sweep": list(_sweep(equipment)),
        "depot_constants": constants,
    }
    return {name: pl.DataFrame(rows, infer_schema_length=None) for name, rows in records.items()} | {
        "module_size_inputs": use.sources
    }


ANALYSIS = Analysis(STUDY, check, compute)
