"""Questions about the input tables that validation and the model must answer alike."""

from collections.abc import Mapping
from datetime import date

import polars as pl

from data_contracts import limits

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
    """system_id, item_id, quantity, and whether it is `fitted` directly: every item at any depth in each system."""
    links = structure.filter(pl.col("quantity") > 0).select("parent_id", "item_id", "quantity")
    is_system = pl.col("parent_id").is_in(system_ids.implode())
    level = links.filter(is_system).rename({"parent_id": "system_id"})
    inner = links.filter(~is_system).select(item_id="parent_id", child="item_id", each="quantity")
    levels = [level.with_columns(fitted=True)]
    while level.height and len(levels) <= limits.STRUCTURE_DEPTH:
        level = (
            level.join(inner, on="item_id", maintain_order="left_right")
            .group_by("system_id", item_id="child", maintain_order=True)
            .agg(quantity=(pl.col("quantity") * pl.col("each")).sum())
        )
        levels.append(level.with_columns(fitted=False))
    grouped = pl.concat(levels).group_by("system_id", "item_id", maintain_order=True)
    return grouped.agg(pl.col("quantity").sum(), pl.col("fitted").any())


def sub_items_only(contents: pl.DataFrame) -> pl.Series:
    """Items that no system holds directly. A record of one shows that the fleet records its shops' removals."""
    return contents.group_by("item_id").agg(pl.col("fitted").any()).filter(~pl.col("fitted"))["item_id"]


def free_repairs(structure: pl.DataFrame) -> dict[str, pl.Expr]:
    """By level, for `items`: whether a repair there would cost nothing, for want of any figure that prices it."""
    parents = structure.filter(pl.col("quantity") > 0)["parent_id"].implode()
    unpriced = (pl.col("repair_hours") + pl.col("repair_material_cost").fill_null(0) == 0) & ~pl.col("item_id").is_in(
        parents
    )
    return {"base": unpriced, "depot": (pl.col("depot_repair_price") == 0).fill_null(unpriced)}


def positions(ids: pl.Series, known: pl.Series) -> pl.Series:
    """Where each id stands in `known`; null if it is not there."""
    return ids.cast(pl.Enum(known), strict=False).to_physical().cast(pl.Int64)
