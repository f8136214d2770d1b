"""Which removals fall in a period whose use is known."""

import numpy as np
import polars as pl
import pyarrow

from data_contracts import meters
from transforms.in_service import FIRST_DAY, LAST_DAY, SINCE, UNTIL
from transforms.lookups import positions

_DAYS = (LAST_DAY - FIRST_DAY).days + 2
_IDS = ("item_id", "site_id", "system_id")


def merge_periods(periods: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    """Unbroken spans, from `start` to `end`, for each key."""
    ordered = periods.sort(*keys, "start")
    reach = pl.col("end").cum_max().shift().over(keys)
    spans = ordered.with_columns(span=(pl.col("start") > reach + 1).fill_null(True).cum_sum())
    merged = spans.group_by("span", maintain_order=True).agg(pl.col(*keys, "start").first(), pl.col("end").max())
    return merged.drop("span")


def _day_number(day: pl.Expr) -> pl.Expr:
    return (day - FIRST_DAY).dt.total_days()


def in_days(usage: pl.DataFrame) -> pl.DataFrame:
    """With each period as the day numbers `start` and `end`."""
    return usage.with_columns(start=_day_number(pl.col("period_start")), end=_day_number(pl.col("period_end")))


def uncovered_share(rows: pl.DataFrame, others: pl.DataFrame, keys: list[str]) -> pl.Series:
    """By row of usage: the share of its days for which the other rows have nothing under the same keys."""
    asked, cover = in_days(rows).with_row_index("asked"), merge_periods(in_days(others), keys)
    days = (pl.min_horizontal("end", "end_right") - pl.max_horizontal("start", "start_right") + 1).clip(0)
    covered = asked.join(cover, on=keys, nulls_equal=True).group_by("asked").agg(covered=days.sum())
    share = 1 - pl.col("covered").fill_null(0) / (pl.col("end") - pl.col("start") + 1)
    return asked.join(covered, on="asked", how="left", maintain_order="left").select(share).to_series()


def watched_periods(usage: pl.DataFrame, deployments: pl.DataFrame) -> pl.DataFrame:
    """site_id, system_id, asset_id, and the days from `start` to `end` with use; those in service, if there is no usage."""
    if usage.is_empty():
        planned = pl.col("quantity") * pl.sum_horizontal(meters.PLANNED) > 0
        running = deployments.filter(planned).with_columns(period_start=SINCE, period_end=UNTIL)
    else:
        running = usage.filter(pl.sum_horizontal(meters.USED) > 0)
    return merge_periods(in_days(running), ["site_id", "system_id", "asset_id"])


def by_asset(failures: pl.DataFrame, periods: pl.DataFrame, assets: pl.Series) -> tuple[pl.DataFrame, pl.DataFrame]:
    """For `has_known_hours`: a known asset is a site of its own, unless its site's use is given only in total."""
    place, own = ["site_id", "system_id"], "\0" + pl.col("asset_id")
    sites = merge_periods(periods, place)
    if not failures["asset_id"].count() or not periods["asset_id"].count():
        return failures, sites
    totals = periods.filter(pl.col("asset_id").is_null()).select(*place, total=True).unique()
    alone = pl.col("asset_id").is_in(assets.implode()) & pl.col("total").is_null()
    failures = failures.join(totals, on=place, how="left", maintain_order="left")
    each = periods.drop_nulls("asset_id").with_columns(site_id=own).select(sites.columns)
    return failures.with_columns(site_id=pl.when(alone).then(own).otherwise("site_id")), pl.concat([sites, each])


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

    records = coded(failures.select(*_IDS, day=_day_number(pl.col("date"))))
    shape = [len(known[name]) + 2 for name in _IDS]
    encoded = pyarrow.array(
        np.ravel_multi_index([records[name].to_numpy() for name in _IDS], shape)
    ).dictionary_encode()
    codes, case = encoded.dictionary.to_numpy(), encoded.indices.to_numpy().astype(np.int64)
    cases = pl.DataFrame(dict(zip(_IDS, np.unravel_index(codes, shape), strict=True))).with_row_index("case")

    holders = coded(
        contents.select("item_id", "system_id", fitted=_day_number(pl.col("since")), gone=_day_number(pl.col("until")))
    )
    any_system = pl.col("system_id") == 0
    cases = pl.concat(
        [
            cases.filter(~any_system).join(holders, on=["item_id", "system_id"]),
            cases.filter(any_system).drop("system_id").join(holders, on="item_id"),
        ],
        how="diagonal",
    )
    streams = coded(periods)
    anywhere = merge_periods(streams, ["system_id"]).with_columns(site_id=pl.lit(0, pl.Int64))
    spans = cases.join(pl.concat([streams, anywhere], how="diagonal"), on=["site_id", "system_id"])
    spans = spans.with_columns(pl.max_horizontal("start", "fitted"), pl.min_horizontal("end", "gone"))

    # Lay the cases end to end on one line of days, so that one search finds each record's span.
    offset = spans["case"].to_numpy().astype(np.int64) * _DAYS
    starts, ends = np.append(offset + spans["start"].to_numpy(), -1), np.append(offset + spans["end"].to_numpy(), -1)
    order = np.argsort(starts)
    moment = case * _DAYS + records["day"].to_numpy()
    reach = np.maximum.accumulate(ends[order])
    return pl.Series(reach[np.searchsorted(starts[order], moment, side="right") - 1] >= moment)
