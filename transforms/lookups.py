"""Questions about the input tables that validation and the model must answer alike."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from data_contracts import limits
from data_contracts.inputs import INPUT_TABLES
from transforms.frames import Tables
from transforms.in_service import SINCE, UNTIL

PRICE_OF_ONE = pl.col("unit_price") / pl.col("per_quantity").fill_null(1)


def has_fleet(tables: Mapping[str, pl.DataFrame]) -> bool:
    return not tables["deployments"].is_empty()


def in_force(rows: pl.DataFrame, keys: list[str], as_of: date) -> pl.DataFrame:
    """The latest row for each key that takes effect on or before `as_of`. An empty date is the earliest."""
    started = rows.filter(pl.col("effective_date").is_null() | (pl.col("effective_date") <= as_of))
    return started.sort("effective_date", nulls_last=False).unique(keys, keep="last", maintain_order=True)


def site_rates(sites: pl.DataFrame, labour_rates: pl.DataFrame, as_of: date) -> pl.DataFrame:
    """`sites` with the `hourly_rate` in force: the site's own, or else its level's, or else null."""
    rates = in_force(labour_rates, ["level", "site_id"], as_of)
    general = rates.filter(pl.col("site_id").is_null()).select(kind="level", general="hourly_rate")
    own = rates.drop_nulls("site_id").select("site_id", "hourly_rate", kind="level")
    joined = sites.join(own, on=["site_id", "kind"], how="left", maintain_order="left")
    joined = joined.join(general, on="kind", how="left", maintain_order="left")
    return joined.with_columns(pl.coalesce("hourly_rate", "general")).drop("general")


def system_contents(structure: pl.DataFrame, system_ids: pl.Series) -> pl.DataFrame:
    """Every item at any depth in each system: system_id, item_id, quantity, and whether it is `fitted` directly.

    There is a row for each time from `since` to `until` in which the system held it.
    """
    dated = ("since", "until")
    links = structure.filter(pl.col("quantity") > 0).select(
        "parent_id", "item_id", "quantity", since=SINCE, until=UNTIL
    )
    is_system = pl.col("parent_id").is_in(system_ids.implode())
    level = links.filter(is_system).rename({"parent_id": "system_id"})
    inner = links.filter(~is_system).select(
        item_id="parent_id", child="item_id", each="quantity", first="since", last="until"
    )
    levels = [level.with_columns(fitted=True)]
    while level.height and len(levels) <= limits.STRUCTURE_DEPTH:
        level = (
            level.join(inner, on="item_id", maintain_order="left_right")
            .with_columns(pl.max_horizontal("since", "first"), pl.min_horizontal("until", "last"))
            .filter(pl.col("since") <= pl.col("until"))
            .group_by("system_id", *dated, item_id="child", maintain_order=True)
            .agg(quantity=(pl.col("quantity") * pl.col("each")).sum())
        )
        levels.append(level.with_columns(fitted=False))
    grouped = pl.concat(levels, how="diagonal").group_by("system_id", "item_id", *dated, maintain_order=True)
    return grouped.agg(pl.col("quantity").sum(), pl.col("fitted").any())


def sub_items_only(contents: pl.DataFrame) -> pl.Series:
    """Items that no system holds directly. A record of one shows that the fleet records its shops' removals."""
    return contents.group_by("item_id").agg(pl.col("fitted").any()).filter(~pl.col("fitted"))["item_id"]


def free_repairs(structure: pl.DataFrame, recorded: pl.Expr | bool = False) -> dict[str, pl.Expr]:
    """By level, for `items`: whether a repair there would cost nothing, for want of any figure that prices it."""
    parents = structure.filter(pl.col("quantity") > 0)["parent_id"].implode()
    unpriced = (pl.col("repair_hours") + pl.col("repair_material_cost").fill_null(0) == 0) & ~pl.col("item_id").is_in(
        parents
    )
    free = {"base": unpriced, "depot": (pl.col("depot_repair_price") == 0).fill_null(unpriced)}
    return {level: pl.when(recorded).then(False).otherwise(is_free) for level, is_free in free.items()}


def positions(ids: pl.Series, known: pl.Series) -> pl.Series:
    """Where each id stands in `known`; null if it is not there."""
    return ids.cast(pl.Enum(known), strict=False).to_physical().cast(pl.Int64)


def index_of(ids: pl.Series, tables: Tables, table: str) -> np.ndarray:
    """Each id's position in the table that lists it."""
    return positions(ids, tables[table][INPUT_TABLES[table].key[0]]).to_numpy()


def contained_in(tables: Tables, table: str) -> pl.DataFrame:
    """The rows of `structure` whose parent is listed in that table."""
    ids = tables[table][INPUT_TABLES[table].key[0]]
    return tables["structure"].filter(pl.col("parent_id").is_in(ids.implode()) & (pl.col("quantity") > 0))


def structure_arrays(tables: Tables, fits: pl.DataFrame, links: pl.DataFrame) -> dict[str, Any]:
    """What systems and items contain, under the names of the fields of `Design`."""
    return {
        "fit_system": index_of(fits["parent_id"], tables, "systems"),
        "fit_item": index_of(fits["item_id"], tables, "items"),
        "fit_quantity": fits["quantity"].to_numpy(),
        "parent": index_of(links["parent_id"], tables, "items"),
        "child": index_of(links["item_id"], tables, "items"),
        "child_quantity": links["quantity"].to_numpy(),
    }
