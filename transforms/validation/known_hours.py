"""Which removals fall in a period whose operating hours are known."""

from datetime import date

import numpy as np
import polars as pl
import pyarrow

from transforms.lookups import positions
from transforms.reading.dates import YEARS

_FIRST_DAY, _LAST_DAY = date(YEARS[0], 1, 1), date(YEARS[-1], 12, 31)
_DAYS = (_LAST_DAY - _FIRST_DAY).days + 2
_IDS = ("item_id", "site_id", "system_id")


def merge_periods(periods: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """Unbroken spans, from `start` to `end`, for each key."""
    ordered = periods.sort(*keys, "start")
    reach = pl.col("end").cum_max().shift().over(keys)
    spans = ordered.with_columns(span=(pl.col("start") > reach + 1).fill_null(True).cum_sum())
    merged = spans.group_by("span", maintain_order=True).agg(pl.col(*keys, "start").first(), pl.col("end").max())
    return merged.drop("span")


def _day_number(column: str) -> pl.Expr:
    return (pl.col(column) - _FIRST_DAY).dt.total_days()


def watched_periods(usage: pl.DataFrame, deployments: pl.DataFrame) -> pl.DataFrame:
    """site_id, system_id, and the day numbers from `start` to `end` with hours; all days, if there is no usage."""
    if usage.is_empty():
        running = deployments.filter(pl.col("quantity") * pl.col("operating_hours_per_month") > 0)
        return running.select("site_id", "system_id", start=pl.lit(0, pl.Int64), end=pl.lit(_DAYS - 2, pl.Int64))
    periods = usage.filter(pl.col("operating_hours") > 0).select(
        "site_id", "system_id", start=_day_number("period_start"), end=_day_number("period_end")
    )
    return merge_periods(periods, ["site_id", "system_id"])


def has_known_hours(failures: pl.DataFrame, periods: pl.DataFrame, contents: pl.DataFrame) -> pl.Series:
    """True where some system that holds the item had hours that day, at the site and of the kind that the row names."""
    if failures.is_empty() or periods.is_empty() or contents.is_empty():
        return pl.Series(np.zeros(failures.height, dtype=bool))
    known = {"item_id": contents["item_id"], "site_id": periods["site_id"], "system_id": periods["system_id"]}
    known = {name: ids.drop_nulls().unique() for name, ids in known.items()}

    def coded(rows: pl.DataFrame) -> pl.DataFrame:
        """Ids as numbers: 0 for an empty one, and 1 for one that has no hours at all."""
        return rows.with_columns(
            (positions(rows[name], ids) + 2).fill_null(rows[name].is_not_null().cast(pl.Int64))
            for name, ids in known.items()
            if name in rows.columns
        )

    records = coded(failures.select(*_IDS, day=_day_number("date")))
    shape = [len(known[name]) + 2 for name in _IDS]
    encoded = pyarrow.array(
        np.ravel_multi_index([records[name].to_numpy() for name in _IDS], shape)
    ).dictionary_encode()
    codes, case = encoded.dictionary.to_numpy(), encoded.indices.to_numpy().astype(np.int64)
    cases = pl.DataFrame(dict(zip(_IDS, np.unravel_index(codes, shape), strict=True))).with_row_index("case")

    holders = coded(contents.select("item_id", "system_id"))
    any_system = pl.col("system_id") == 0
    cases = pl.concat(
        [
            cases.filter(~any_system).join(holders, on=["item_id", "system_id"], how="semi"),
            cases.filter(any_system).drop("system_id").join(holders, on="item_id"),
        ]
    )
    streams = coded(periods)
    anywhere = merge_periods(streams, ["system_id"]).with_columns(site_id=pl.lit(0, pl.Int64))
    spans = cases.join(pl.concat([streams, anywhere], how="diagonal"), on=["site_id", "system_id"])

    # Lay the cases end to end on one line of days, so that one search finds each record's span.
    offset = spans["case"].to_numpy().astype(np.int64) * _DAYS
    starts, ends = np.append(offset + spans["start"].to_numpy(), -1), np.append(offset + spans["end"].to_numpy(), -1)
    order = np.argsort(starts)
    moment = case * _DAYS + records["day"].to_numpy()
    reach = np.maximum.accumulate(ends[order])
    return pl.Series(reach[np.searchsorted(starts[order], moment, side="right") - 1] >= moment)
