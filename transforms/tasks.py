"""`scheduled_tasks` as the engine's arrays."""

import numpy as np
import polars as pl

from data_contracts.inputs.schedule import INTERVALS
from engine.fleet import Tasks
from transforms.frames import Tables
from transforms.lookups import index_of, positions, system_contents


def applied(tables: Tables) -> pl.DataFrame:
    """Each task's `row` with each system that has it, and the `units` there. `tables` hold the fleet as it stands."""
    systems, structure = tables["systems"].select("system_id"), tables["structure"]
    rows = tables["scheduled_tasks"].with_row_index("row").with_columns(pl.col("replaces").fill_null(False))
    at_any_depth = (
        system_contents(structure, systems["system_id"]).group_by("system_id", "item_id").agg(pl.sum("quantity"))
    )
    fitted = structure.filter(pl.col("quantity") > 0).select("item_id", "quantity", system_id="parent_id")
    held = pl.concat(
        each.select("item_id", holder="system_id", units="quantity", replaces=pl.lit(replaces))
        for replaces, each in ((False, at_any_depth), (True, fitted.join(systems, on="system_id")))
    )
    of_items = rows.join(held, on=["item_id", "replaces"]).filter(
        pl.col("system_id").fill_null(pl.col("holder")) == pl.col("holder")
    )
    of_systems = rows.filter(pl.col("item_id").is_null()).join(systems, on="system_id").with_columns(units=1.0)
    return pl.concat([of_items.with_columns(system_id="holder").drop("holder"), of_systems]).sort("row", "system_id")


def tasks(tables: Tables) -> Tasks | None:
    if tables["scheduled_tasks"].is_empty() or (rows := applied(tables)).is_empty():
        return None
    per_month, *per_use = np.nan_to_num(1 / rows.select(INTERVALS).to_numpy().T)
    return Tasks(
        row=rows["row"].cast(pl.Int64).to_numpy(),
        system=index_of(rows["system_id"], tables, "systems"),
        item=positions(rows["item_id"], tables["items"]["item_id"]).fill_null(-1).to_numpy(),
        units=rows["units"].to_numpy(),
        replaces=rows["replaces"].to_numpy(),
        per_month=per_month,
        per_use=np.array(per_use),
        labour_hours=rows["labour_hours"].to_numpy(),
        down_hours=rows["down_hours"].to_numpy(),
        material_cost=rows["material_cost"].fill_null(0).to_numpy(),
    )
