"""Clean input tables and a scenario's settings as the engine's arrays. Position in a table is position in an array."""

from dataclasses import dataclass, fields, is_dataclass
from datetime import date
from typing import Any, TypeVar, get_type_hints

import numpy as np
import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.settings.values import Scenario
from engine.arrays import Ints, sum_by
from engine.fleet import BenchParts, Deployments, Equipment, Fleet, Items, RepairLevel, Sites, Stock, Systems
from engine.multipliers import Multipliers
from engine.parameters import Parameters
from engine.reliability.history import History
from engine.reliability.rates import Design, Rates, estimate_rates
from transforms.evidence import FieldData, history
from transforms.frames import Tables
from transforms.lookups import PRICE_OF_ONE, in_force, positions, site_rates

Record = TypeVar("Record")


@dataclass(frozen=True)
class Reliability:
    design: Design
    history: History
    planned_hours: np.ndarray
    """By system, per month."""


@dataclass(frozen=True)
class ModelInputs:
    scenario: Scenario
    parameters: Parameters
    fleet: Fleet
    rates: Rates


def in_model_order(tables: Tables) -> dict[str, pl.DataFrame]:
    """Sorted by key, so that the order of a user's rows never changes a result."""
    return {
        name: rows.sort(INPUT_TABLES[name].key) if INPUT_TABLES[name].key else rows for name, rows in tables.items()
    }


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


def index_of(ids: pl.Series, tables: Tables, table: str) -> Ints:
    """Each id's position in the table that lists it."""
    return positions(ids, tables[table][INPUT_TABLES[table].key[0]]).to_numpy()


def _contained_in(tables: Tables, table: str) -> pl.DataFrame:
    ids = tables[table][INPUT_TABLES[table].key[0]]
    return tables["structure"].filter(pl.col("parent_id").is_in(ids.implode()) & (pl.col("quantity") > 0))


def reliability(tables: Tables, field: FieldData) -> Reliability:
    items, special, deployed = tables["items"], tables["item_reliability"], tables["deployments"]
    # The last environment is that of the systems that name none.
    factors = np.append(tables["environments"]["reliability_factor"].to_numpy(), 1.0)
    environment = positions(tables["systems"]["environment"], tables["environments"]["environment"])
    mtbf = np.repeat(items["mtbf_hours"].to_numpy()[:, None], len(factors), axis=1)
    cells = index_of(special["item_id"], tables, "items"), index_of(special["environment"], tables, "environments")
    mtbf[cells] = special["mtbf_hours"].to_numpy()
    fitted, inner = _contained_in(tables, "systems"), _contained_in(tables, "items")
    design = Design(
        mtbf_hours=mtbf,
        reliability_factor=factors,
        in_place_fraction=items["in_place_fraction"].to_numpy(),
        system_environment=environment.fill_null(len(factors) - 1).to_numpy(),
        fit_system=index_of(fitted["parent_id"], tables, "systems"),
        fit_item=index_of(fitted["item_id"], tables, "items"),
        fit_quantity=fitted["quantity"].to_numpy(),
        parent=index_of(inner["parent_id"], tables, "items"),
        child=index_of(inner["item_id"], tables, "items"),
        child_quantity=inner["quantity"].to_numpy(),
    )
    hours = (deployed["quantity"] * deployed["operating_hours_per_month"]).to_numpy()
    planned = sum_by(index_of(deployed["system_id"], tables, "systems"), hours, tables["systems"].height)
    return Reliability(design, history(field, tables), planned)


def scenario_rates(known: Reliability, scenario: Scenario) -> Rates:
    evidence = known.history.to_date(scenario["reliability.half_life_months"])
    return estimate_rates(known.design, known.planned_hours, evidence, scenario["reliability.prior_weight"])


def model_inputs(tables: Tables, rates: Rates, scenario: Scenario) -> ModelInputs:
    as_of, deployed, stock = scenario["study.as_of"], tables["deployments"], tables["stock"]
    fleet = Fleet(
        items=_items(tables, as_of, scenario["repair.reconsider_levels"]),
        sites=_sites(tables, as_of),
        systems=arrays(Systems, tables["systems"].with_columns(pl.col("min_availability").fill_null(0))),
        deployments=arrays(
            Deployments,
            deployed,
            site=index_of(deployed["site_id"], tables, "sites"),
            system=index_of(deployed["system_id"], tables, "systems"),
        ),
        fits=rates.fits,
        sub_items=rates.sub_items,
        equipment=_equipment(tables),
        bench_parts=_bench_parts(tables),
        stock=Stock(
            index_of(stock["item_id"], tables, "items"),
            index_of(stock["site_id"], tables, "sites"),
            stock["quantity"].to_numpy(),
        ),
    )
    factors = section(Multipliers, "multipliers", scenario)
    return ModelInputs(scenario, factors.on_parameters(parameters(scenario)), factors.on_fleet(fleet), rates)


def priced_items(tables: Tables, as_of: date) -> pl.DataFrame:
    prices = in_force(tables["prices"], ["item_id"], as_of).select("item_id", PRICE_OF_ONE)
    return tables["items"].join(prices, on="item_id", how="left", maintain_order="left")


def _items(tables: Tables, as_of: date, reconsider: bool) -> Items:
    # Validation has made sure that an item with no price is used nowhere.
    items = priced_items(tables, as_of).with_columns(pl.col("unit_price", "scheduled_interval_months").fill_null(0))
    items = items.with_columns(pl.col("^allow_.*$").fill_null(True))
    levels = {level.name.lower(): level.value for level in RepairLevel}
    if reconsider:
        levels |= dict.fromkeys(("base", "depot"), RepairLevel.AUTO.value)
    return arrays(
        Items, items, repair_level=items["repair_level"].replace_strict(levels, return_dtype=pl.Int64).to_numpy()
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
