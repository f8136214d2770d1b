"""The figures of each row of `orla_items`: its own, or else the fleet's."""

import numpy as np
import polars as pl

from data_contracts.settings.declarations import SETTINGS
from data_contracts.studies.orla import HOURLY_RATES
from data_contracts.studies.study import FLEET
from engine.studies import from_fleet, orla
from transforms.lookups import positions
from transforms.results.repair import repair_levels
from transforms.results.solved import Solved
from transforms.studies.analysis import Case
from transforms.studies.sources import Settled, settle

USE = ("hours_per_mission", "operating_hours_per_year")
HAS_OWN_RATE = pl.col("mtbf_hours").is_not_null() | pl.col("failures_per_mission").is_not_null()

_SAME_NAMES = ("weight_kg", "repair_hours", "tech_data_pages", "training_weeks", "lead_time_days")
_TURNAROUNDS = ("vendor_turnaround_days", "shop_days", "assembly_turnaround_days")
_DEFAULTS = {
    **dict.fromkeys(("removals_per_year", "unit_price", "repair_material_cost", "repairable_assemblies"), 0.0),
    **dict.fromkeys((*_SAME_NAMES, *_TURNAROUNDS), 0.0),
    "vendor_quote": None,
    **HOURLY_RATES,
}
_NO_TESTERS = {"test_equipment_cost": 0.0, "test_equipment_share": 1.0}


def with_parents_use(items: pl.DataFrame) -> pl.DataFrame:
    items = items.with_columns(pl.col("quantity").fill_null(1))
    parents = items.unique("item_id").select("quantity", *USE, parent_id="item_id")
    joined = items.join(parents, on="parent_id", how="left", suffix="_of_parent", maintain_order="left")
    inherited = (pl.coalesce(name, f"{name}_of_parent") for name in USE)
    return joined.with_columns(*inherited, pl.col("quantity") * pl.col("quantity_of_parent").fill_null(1))


def _stated(case: Case) -> pl.DataFrame:
    """With the scenario's multipliers, which the fleet's figures have already."""
    missions = case.scenario["orla.missions_per_year"] or 0
    hours = pl.col("hours_per_mission").fill_null(0) * missions + pl.col("operating_hours_per_year").fill_null(0)
    each = (hours / pl.col("mtbf_hours")).fill_null(0) + pl.col("failures_per_mission").fill_null(0) * missions
    units = pl.col("quantity") * case.times("operating_hours") * case.times("failure_rates")
    return with_parents_use(case.tables["orla_items"]).with_columns(
        pl.col("unit_price", "repair_material_cost", "test_equipment_cost", "vendor_quote") * case.times("prices"),
        *(pl.lit(case.scenario[f"orla.{name}"], pl.Float64).alias(name) for name in HOURLY_RATES),
        removals_per_year=pl.when(HAS_OWN_RATE).then(each * units),
    )


def _fleets(solved: Solved, ids: pl.Series) -> pl.DataFrame:
    """A row for each id. The shops' times and rates hold for an item outside the fleet too."""
    plan, listed = solved.outcome.plan, solved.tables["items"]
    items, sites, upkeep = plan.fleet.items, plan.fleet.sites, plan.parameters.maintenance
    own = pl.DataFrame(
        {
            "repairable_assemblies": items.new_assemblies,
            "vendor_quote": items.depot_repair_price,
            "vendor_turnaround_days": items.depot_cycle_days,
            "shop_days": items.base_repair_days,
        },
        nan_to_null=True,
    )
    used = repair_levels(solved).select("removals_per_year", "repair_material_cost", "unit_price")
    known = listed.select("item_id", "name", *_SAME_NAMES).hstack(used).hstack(own)
    rows = ids.to_frame().join(known, on="item_id", how="left", maintain_order="left")
    local_rate = from_fleet.shop_shares(plan, _places(solved, ids)) @ sites.hourly_rate
    # The depot's rate is the full cost of an hour, so it is what the vendor's comes to with the usual mark-ups.
    usual = orla.mark_up(*(SETTINGS[f"orla.vendor_{name}"].default for name in orla.MARK_UPS))
    return rows.with_columns(
        pl.col("vendor_turnaround_days").fill_null(upkeep.depot_cycle_days),
        pl.col("shop_days").fill_null(upkeep.base_repair_days),
        assembly_turnaround_days=upkeep.depot_cycle_days,
        local_hourly_rate=local_rate,
        trainee_hourly_rate=local_rate,
        vendor_hourly_rate=sites.hourly_rate[sites.depot] / usual,
    )


def _places(solved: Solved, ids: pl.Series) -> np.ndarray:
    return positions(ids, solved.tables["items"]["item_id"]).fill_null(-1).to_numpy()


def _fleets_testers(solved: Solved, items: pl.DataFrame) -> pl.DataFrame:
    place, hours = _places(solved, items["item_id"]), (items["removals_per_year"] * items["repair_hours"]).to_numpy()
    cost, share = from_fleet.local_testers(solved.outcome.plan, place, hours)
    # The fleet's share is of the fleet's equipment, and says nothing of a cost that is stated.
    applies = pl.lit(pl.Series(place >= 0)) & pl.col("test_equipment_cost").is_null()
    return items.select(
        test_equipment_cost=pl.when(applies).then(pl.Series(cost)),
        test_equipment_share=pl.when(applies).then(pl.Series(share)),
    )


def candidates(case: Case) -> Settled:
    stated, fleet = _stated(case), case.fleet
    theirs = _fleets(fleet, stated["item_id"]) if fleet else pl.DataFrame()
    first = settle(stated, theirs, _DEFAULTS)
    items = first.rows.with_columns(pl.col("removals_per_year") * pl.col("rate_correction"))
    second = settle(items, _fleets_testers(fleet, items) if fleet else pl.DataFrame(), _NO_TESTERS)
    # The fleet's material is already what a repair costs, with each sub-item repaired or scrapped as the fleet does.
    is_net = pl.lit(first.source_of("repair_material_cost") == FLEET)
    items = second.rows.with_columns(
        pl.col("assembly_replacement_ratio").fill_null(pl.when(is_net).then(0.0)),
        pl.col("name").fill_null(theirs["name"] if fleet else pl.col("name")),
    )
    return Settled(items, pl.concat([first.sources, second.sources]))
