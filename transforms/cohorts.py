"""The rows of `deployments` as systems that are bought, move and retire."""

import numpy as np
import polars as pl

from data_contracts import meters
from engine.arrays import Floats
from engine.years.timeline import Cohorts
from transforms.frames import Tables
from transforms.lookups import index_of
from transforms.study_time import Calendar

_ASSET, _START, _END, _QUANTITY = map(pl.col, ("asset_id", "start", "end", "quantity"))


def timed(deployments: pl.DataFrame, calendar: Calendar) -> pl.DataFrame:
    """With its `start` and `end` in years, and how many of its systems `arrive` from outside the fleet and `leave` it.

    An asset arrives once and leaves once. Unnamed systems that start the day after others of their kind end are the same.
    """
    rows = deployments.filter(_QUANTITY > 0).with_columns(
        _QUANTITY.cast(pl.Float64),
        start=pl.col("start_date").map_batches(lambda days: pl.Series(calendar.start_of(days)), pl.Float64),
        end=pl.col("end_date").map_batches(lambda days: pl.Series(calendar.end_of(days)), pl.Float64),
    )
    is_first, is_last = _START.min().over(_ASSET) == _START, _END.max().over(_ASSET) == _END
    rows = rows.with_columns(
        arrive=_QUANTITY * (_ASSET.is_null() | is_first), leave=_QUANTITY * (_ASSET.is_null() | is_last)
    )
    for keys in (["system_id", "site_id"], ["system_id"]):
        rows = _netted(rows, keys)
    born = (
        pl.when(_ASSET.is_not_null()).then(_START.min().over(_ASSET)).when(pl.col("arrive") == _QUANTITY).then(_START)
    )
    return rows.with_columns(born=born)


def _netted(rows: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    sides, unnamed = (("start", "arrive"), ("end", "leave")), rows.filter(_ASSET.is_null())
    coming, going = (unnamed.group_by(*keys, day=day).agg(pl.sum(count)) for day, count in sides)
    both = coming.join(going, on=[*keys, "day"]).with_columns(same=pl.min_horizontal("arrive", "leave"))
    for day, count in sides:
        shares = both.filter(pl.col("same") > 0).select(
            *keys, pl.col("day").alias(day), share=pl.col("same") / pl.col(count)
        )
        rows = rows.join(shares, on=[*keys, day], how="left", maintain_order="left")
        rows = rows.with_columns(pl.col(count) * (1 - pl.col("share").fill_null(0) * _ASSET.is_null())).drop("share")
    return rows


def cohorts(tables: Tables, rows: pl.DataFrame, life_years: float, in_service: bool) -> Cohorts:
    """`rows` are `timed`. With `in_service`, those with no start are owned."""
    rows = rows.filter(life_years > _START, _END > 0)
    is_first = _ASSET.is_null() | (_START.min().over(_ASSET) == _START)
    since = pl.when(_ASSET.is_null()).then(_START).otherwise("born")
    is_owned = pl.when(since.is_finite()).then(since < 0).otherwise(in_service)
    rows = rows.with_columns(
        bought=pl.when(_ASSET.is_not_null())
        .then(_QUANTITY * is_first)
        .when(_START <= 0)
        .then(_QUANTITY)
        .otherwise("arrive"),
        to_buy=pl.when(is_owned).then(0).otherwise("arrive"),
        retired=pl.when(life_years <= _END)
        .then(_QUANTITY)
        .when(_ASSET.is_not_null())
        .then(_QUANTITY * (_END.max().over(_ASSET) == _END))
        .otherwise("leave"),
    )

    def column(name: str) -> Floats:
        return rows[name].cast(pl.Float64).to_numpy()

    return Cohorts(
        site=index_of(rows["site_id"], tables, "sites"),
        system=index_of(rows["system_id"], tables, "systems"),
        use_per_month=np.nan_to_num([column(name) for name in meters.PLANNED]),
        start=np.maximum(column("start"), 0),
        end=np.minimum(column("end"), life_years),
        born=np.where(np.isfinite(column("born")), column("born"), np.nan),
        **{name: column(name) for name in ("quantity", "bought", "to_buy", "retired")},
    )
