"""The rows of `deployments` as systems that are bought, move and retire."""

from collections import defaultdict

import numpy as np
import polars as pl

from data_contracts import meters
from engine.arrays import Floats
from engine.years.timeline import Cohorts
from transforms.frames import Tables
from transforms.lookups import index_of
from transforms.study_time import Calendar

_ASSET, _START, _END, _QUANTITY = map(pl.col, ("asset_id", "start", "end", "quantity"))
PAST = tuple(f"past {name}" for name in meters.PLANNED)
"""Columns that a scenario's deployments have besides: the use before today."""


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
    return _with_ages_carried_on(rows.with_columns(born=born))


def _with_ages_carried_on(rows: pl.DataFrame) -> pl.DataFrame:
    """Unnamed systems that all come from rows of one age keep it. Rows at their own site count first."""
    ended: dict[tuple[str, float], list[tuple[str, float, int]]] = defaultdict(list)
    unnamed, born = rows.with_row_index("row").filter(_ASSET.is_null()), rows["born"].to_list()
    for row in unnamed.filter((pl.col("arrive") == 0) | (pl.col("leave") < _QUANTITY)).sort("start").rows(named=True):
        if row["arrive"] == 0:
            before = ended[row["system_id"], row["start"]]
            here = [each for each in before if each[0] == row["site_id"]]
            ages = {born[at] for *_, at in (here if sum(count for _, count, _ in here) >= row["quantity"] else before)}
            born[row["row"]] = ages.pop() if len(ages) == 1 else None
        ended[row["system_id"], row["end"]].append((row["site_id"], row["quantity"], row["row"]))
    return rows.with_columns(born=pl.Series(born, dtype=pl.Float64))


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
        past_use=np.nan_to_num([column(name) for name in (PAST if PAST[0] in rows else meters.PLANNED)]),
        start=np.maximum(column("start"), 0),
        end=np.minimum(column("end"), life_years),
        born=np.where(np.isfinite(column("born")), column("born"), np.nan),
        **{name: column(name) for name in ("quantity", "bought", "to_buy", "retired")},
    )
