"""Clean input tables and a scenario's settings as the engine's arrays. Position in a table is position in an array."""

from dataclasses import dataclass, fields, is_dataclass, replace
from datetime import date
from typing import Any, TypeVar, get_type_hints

import numpy as np
import polars as pl

from data_contracts import meters
from data_contracts.inputs import FLEET_TABLES, INPUT_TABLES
from data_contracts.settings.values import Scenario
from engine.arrays import Bools, Floats, sum_by
from engine.fates import Opening, RepairSplit, repair_split
from engine.fleet import (
    BenchParts,
    Deployments,
    Equipment,
    Fleet,
    Items,
    Meter,
    RecordedJobs,
    RepairLevel,
    Sites,
    Stock,
    Systems,
    Tasks,
)
from engine.multipliers import Multipliers
from engine.parameters import Maintenance, Parameters
from engine.reliability.design import Design
from engine.reliability.rates import Rates
from engine.reliability.records import Records
from transforms.evidence import FieldData
from transforms.frames import Tables
from transforms.in_service import as_it_stands, with_what_is_to_come
from transforms.lookups import (
    PRICE_OF_ONE,
    contained_in,
    free_repairs,
    in_force,
    index_of,
    positions,
    site_rates,
    structure_arrays,
)
from transforms.past import history
from transforms.tasks import limits_as_logged, tasks

Record = TypeVar("Record")
REPAIR_RECORDED, DISCARD_RECORDED = "repair_recorded", "discard_recorded"
"""Flags that the records of jobs add to `items`."""


@dataclass(frozen=True)
class ModelInputs:
    scenario: Scenario
    parameters: Parameters
    fleet: Fleet
    """As it stands."""
    rates: Rates


@dataclass(frozen=True)
class Makeup:
    """What systems are made of, and what is done to them, on one day."""

    structure: dict[str, Any]
    needed: Floats
    tasks: Tasks | None
    bench_parts: BenchParts


def _structure(tables: Tables) -> dict[str, Any]:
    return structure_arrays(tables, contained_in(tables, "systems"), contained_in(tables, "items"))


def makeup(tables: Tables) -> Makeup:
    needed = contained_in(tables, "systems").select(pl.coalesce("needed", "quantity")).to_series().to_numpy()
    return Makeup(_structure(tables), needed, tasks(tables), _bench_parts(tables))


def planned_use(deployed: Deployments, kinds: int) -> Floats:
    """Meters by kinds of system, in a month."""
    return np.array([sum_by(deployed.system, use * deployed.quantity, kinds) for use in deployed.use_per_month])


def in_model_order(tables: Tables) -> dict[str, pl.DataFrame]:
    """Sorted by key, so that the order of a user's rows never changes a result."""
    return {
        name: rows.sort(INPUT_TABLES[name].key) if INPUT_TABLES[name].key else rows for name, rows in tables.items()
    }


def fleet_of(tables: Tables) -> dict[str, pl.DataFrame]:
    """The sites, systems, items, prices and rates among them, in model order."""
    return in_model_order({name: tables[name] for name, table in FLEET_TABLES.items() if not table.field_data})


def arrays(kind: type[Record], rows: pl.DataFrame, **given: Any) -> Record:
    """Fill a dataclass from the columns that its fields are named after."""
    assert is_dataclass(kind)
    wanted = [field.name for field in fields(kind) if field.name not in given]
    numeric = rows.select(wanted).with_columns(pl.selectors.numeric().cast(pl.Float64))
    return kind(**{name: numeric[name].to_numpy() for name in wanted}, **given)


def section(kind: type[Record], name: str, scenario: Scenario) -> Record:
    """Fill a dataclass from the settings that its fields are named after."""
    assert is_dataclass(kind)
    return kind(**{field.name: scenario[f"{name}.{field.name}"] for field in fields(kind)})


def parameters(scenario: Scenario) -> Parameters:
    return Parameters(**{name: section(kind, name, scenario) for name, kind in get_type_hints(Parameters).items()})


def items_as_run(tables: Tables, baseline: Scenario) -> Items:
    """An `auto` item is taken to have been repaired as near the front as it may be."""
    items = _items(tables, baseline["study.as_of"], reconsider=False)
    nearest = np.column_stack([items.allow_base, items.allow_depot, items.allow_discard]).argmax(axis=1)
    return replace(items, repair_level=np.where(items.repair_level == RepairLevel.AUTO, nearest, items.repair_level))


def by_records(tables: Tables, flag: str) -> Bools:
    items = tables["items"]
    return items[flag].to_numpy() if flag in items else np.zeros(items.height, dtype=bool)


def repair_split_of(items: Items, baseline: Scenario) -> RepairSplit:
    return repair_split(items, items.repair_level, section(Maintenance, "maintenance", baseline))


def failure_records(tables: Tables, field: FieldData, baseline: Scenario) -> Records:
    """The records are read against the fleet as it is really run, whatever a scenario would change."""
    now = with_what_is_to_come(tables, baseline["study.as_of"])
    items, special, deployed = tables["items"], tables["item_reliability"], _deployments(now)
    # The last environment is that of the systems that name none.
    factors = np.append(tables["environments"]["reliability_factor"].to_numpy(), 1.0)
    environment = positions(tables["systems"]["environment"], tables["environments"]["environment"])
    mtbf = np.repeat(items.select(pl.coalesce(meters.MTBFS)).to_numpy(), len(factors), axis=1)
    cells = index_of(special["item_id"], tables, "items"), index_of(special["environment"], tables, "environments")
    mtbf[cells] = special["mtbf_hours"].to_numpy()
    split, in_place = repair_split_of(items_as_run(now, baseline), baseline), items["in_place_fraction"].to_numpy()
    structure = _structure(now)
    fits = structure["fit_system"], structure["fit_item"], structure["fit_quantity"]
    design = Design(
        mtbf=mtbf,
        meter=positions(items["meter"], pl.Series(meters.NAMES)).fill_null(Meter.HOURS.value).to_numpy(),
        rate_factor=np.ones(items.height),
        reliability_factor=factors,
        in_place_fraction=in_place,
        opening=Opening.of(split, in_place),
        faulty=split.faulty,
        planned_use=planned_use(deployed, len(environment)),
        system_environment=environment.fill_null(len(factors) - 1).to_numpy(),
        limits=limits_as_logged(now, field, deployed, fits),
        **structure,
    )
    listed, lumpiness = (items[name].cast(pl.Float64).to_numpy() for name in ("in_failure_log", "variance_to_mean"))
    shops, depot = baseline["reliability.sub_items_recorded"], baseline["reliability.depot_recorded"]
    return Records(design, history(field, tables, design), listed, shops, depot, lumpiness)


def model_inputs(tables: Tables, rates: Rates, scenario: Scenario, recorded: RecordedJobs | None = None) -> ModelInputs:
    tables = as_it_stands(tables, scenario.baseline["study.as_of"])
    as_of, stock, parts, deployed = scenario["study.as_of"], tables["stock"], makeup(tables), _deployments(tables)
    today, use = rates, planned_use(deployed, tables["systems"].height)
    design = {"planned_use": use, **parts.structure}
    if not all(np.array_equal(value, getattr(rates.design, name)) for name, value in design.items()):
        today = rates.on(**design)
    fleet = Fleet(
        items=_items(tables, as_of, scenario["repair.reconsider_levels"]),
        sites=_sites(tables, as_of),
        systems=arrays(
            Systems, tables["systems"].with_columns(pl.col("min_availability", "down_cost_per_hour").fill_null(0))
        ),
        deployments=deployed,
        fits=replace(today.fits, needed=parts.needed),
        sub_items=today.sub_items,
        equipment=_equipment(tables),
        bench_parts=parts.bench_parts,
        stock=Stock(
            index_of(stock["item_id"], tables, "items"),
            index_of(stock["site_id"], tables, "sites"),
            stock["quantity"].to_numpy(),
        ),
        spread=rates.spread,
        recorded=recorded,
        tasks=parts.tasks,
    )
    factors = section(Multipliers, "multipliers", scenario)
    return ModelInputs(scenario, factors.on_parameters(parameters(scenario)), factors.on_fleet(fleet), rates)


def priced_items(tables: Tables, as_of: date) -> pl.DataFrame:
    prices = in_force(tables["prices"], ["item_id"], as_of).select("item_id", PRICE_OF_ONE)
    return tables["items"].join(prices, on="item_id", how="left", maintain_order="left")


def _items(tables: Tables, as_of: date, reconsider: bool) -> Items:
    # Validation has made sure that an item with no price is used nowhere.
    none_if_empty = pl.col(
        "unit_price",
        "scheduled_interval_months",
        "repair_material_cost",
        "no_fault_found_fraction",
        "preventive_labour_ratio",
    )
    items = priced_items(tables, as_of).with_columns(
        none_if_empty.fill_null(0),
        pl.col("critical_fraction").fill_null(1),
        pl.col("^allow_.*$").fill_null(True),
        pl.col("order_quantity").replace(0, None),
    )
    # A repair that nothing prices would always win, so it is open only to an item that has no other level.
    given, free = (
        pl.col("repair_level"),
        free_repairs(tables["structure"], pl.lit(pl.Series(by_records(tables, REPAIR_RECORDED)))),
    )
    priced = {name: pl.col(f"allow_{name}") & ~costs_nothing for name, costs_nothing in free.items()}
    # An item that only a vendor has priced has no figure for the labour of repairing it yourself.
    priced["base"] &= pl.col("depot_repair_price").is_null() | (pl.col("repair_hours") > 0)
    has_another = pl.any_horizontal("allow_discard", *priced.values())
    reopened = pl.any_horizontal((given == name) & is_open for name, is_open in priced.items()) & reconsider
    items = items.with_columns(
        *(
            is_open.alias(f"allow_{name}") | (pl.col(f"allow_{name}") & ~has_another)
            for name, is_open in priced.items()
        ),
        repair_level=pl.when(pl.lit(pl.Series(by_records(tables, DISCARD_RECORDED))) & pl.col("allow_discard"))
        .then(pl.lit("discard"))
        .when(reopened)
        .then(pl.lit("auto"))
        .otherwise(given),
    )
    levels = {level.name.lower(): level.value for level in RepairLevel}
    return arrays(
        Items, items, repair_level=items["repair_level"].replace_strict(levels, return_dtype=pl.Int64).to_numpy()
    )


def _deployments(tables: Tables) -> Deployments:
    # Validation has made sure that nothing runs on a meter that is left empty.
    rows = tables["deployments"]
    return arrays(
        Deployments,
        rows,
        site=index_of(rows["site_id"], tables, "sites"),
        system=index_of(rows["system_id"], tables, "systems"),
        use_per_month=np.array([rows[name].fill_null(0).to_numpy() for name in meters.PLANNED]),
        dated=None,
    )


def _sites(tables: Tables, as_of: date) -> Sites:
    rate, is_depot = pl.col("hourly_rate"), pl.col("kind") == "depot"
    general = site_rates(pl.DataFrame({"site_id": [""], "kind": ["base"]}), tables["labour_rates"], as_of)[
        "hourly_rate"
    ][0]
    regional = [column for column in INPUT_TABLES["regions"].columns if column.default is not None]
    sites = (
        site_rates(tables["sites"], tables["labour_rates"], as_of)
        .join(tables["regions"].select(INPUT_TABLES["regions"].names), on="region", how="left", maintain_order="left")
        .join(
            tables["bench_sets"].select(INPUT_TABLES["bench_sets"].names),
            on="bench_set_id",
            how="left",
            maintain_order="left",
        )
        .with_columns(
            *(pl.col(column.name).fill_null(column.default) for column in regional),
            pl.col("min_availability").fill_null(0),
            rate.fill_null(rate.mean() if general is None else general),
            has_special_equipment_substitute=pl.col("replaces_special_equipment").fill_null(False) & ~is_depot,
        )
    )
    depot, own = int(sites.select(is_depot.arg_true()).item()), np.arange(sites.height)
    named = positions(sites["repaired_at"], sites["site_id"]).fill_null(depot).to_numpy()
    hub = np.where(named == depot, own, named)
    for _ in range(sites.height.bit_length()):
        hub = hub[hub]
    return arrays(Sites, sites, depot=depot, hub=hub)


def _equipment(tables: Tables) -> Equipment:
    breaks, uses = tables["support_equipment_prices"], tables["support_equipment_use"]
    return arrays(
        Equipment,
        tables["support_equipment"],
        break_equipment=index_of(breaks["equipment_id"], tables, "support_equipment"),
        break_min_quantity=breaks["min_quantity"].to_numpy(),
        break_unit_price=breaks["unit_price"].to_numpy(),
        use_item=index_of(uses["item_id"], tables, "items"),
        use_equipment=index_of(uses["equipment_id"], tables, "support_equipment"),
    )


def _bench_parts(tables: Tables) -> BenchParts:
    parts = (
        tables["sites"]
        .select("site_id", "bench_set_id")
        .join(tables["bench_sets"].select("bench_set_id", "upkeep_fraction"), on="bench_set_id")
        .join(tables["structure"], left_on="bench_set_id", right_on="parent_id")
        .sort("site_id", "item_id")
    )
    site, item = index_of(parts["site_id"], tables, "sites"), index_of(parts["item_id"], tables, "items")
    return arrays(BenchParts, parts, site=site, item=item)
