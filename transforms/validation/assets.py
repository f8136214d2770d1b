"""Single assets, and what a field record's asset, or a fleet with one site, lets it leave unsaid."""

import polars as pl

from transforms.in_service import SINCE, UNTIL
from transforms.validation.draft import Draft, suggest

_ASSET, _PLACE = pl.col("asset_id"), ("site_id", "system_id")
_DAY = {"usage": "period_start", "meter_readings": "date", "failures": "date"}


def count_assets(draft: Draft) -> None:
    quantity = pl.col("quantity")
    message = "The row names one asset, but its quantity is more than 1."
    draft.flag("deployments", "asset_id", "one", _ASSET.is_not_null() & (quantity > 1), message)
    message = "The cell is empty. Give the number of systems, or an asset_id."
    draft.flag("deployments", "quantity", "needed", _ASSET.is_null() & quantity.is_null(), message)
    draft.fill("deployments", quantity=pl.coalesce(quantity, pl.when(_ASSET.is_not_null()).then(1)))


def check_service_dates(draft: Draft) -> None:
    for name, key, column in (
        ("deployments", ["asset_id"], "asset_id"),
        ("structure", ["parent_id", "item_id"], "start_date"),
    ):
        draft.flag(name, "end_date", "order", UNTIL < SINCE, "It is before start_date.")
        if draft[name].drop_nulls(key).select(key).is_duplicated().any():
            reach, previous = (each.shift().over(key, order_by=SINCE) for each in (UNTIL.cum_max(), SINCE))
            overlaps = pl.col(key[0]).is_not_null() & (reach >= SINCE)
            if name == "structure":
                overlaps &= previous != SINCE  # Those are duplicates, and reported as such.
            message = f"Another row for the same {' and '.join(key)} still holds on this one's first day. Give it an end_date."
            draft.flag(name, column, "overlap", overlaps, message)


def _whereabouts(rows: pl.DataFrame, since: pl.Expr) -> pl.DataFrame:
    return (
        rows.select("asset_id", *_PLACE, since=since)
        .drop_nulls()
        .unique(maintain_order=True)
        .sort("since", maintain_order=True)
    )


def _located(rows: pl.DataFrame, day: str, known: pl.DataFrame) -> pl.DataFrame:
    """By row: where its asset was on that day, or was first if the day is earlier."""
    firsts = known.unique("asset_id", keep="first", maintain_order=True)
    asked = rows.select("asset_id", day)
    found = asked.join(firsts, on="asset_id", how="left", maintain_order="left").select(_PLACE)
    if known.select("asset_id", *_PLACE).n_unique() == firsts.height:
        return found
    cases = (
        asked.drop_nulls()
        .unique()
        .sort(day)
        .join_asof(known, left_on=day, right_on="since", by="asset_id", check_sortedness=False)
    )
    later = asked.join(cases, on=["asset_id", day], how="left", maintain_order="left")
    return found.select(later[name].fill_null(found[name]) for name in _PLACE)


def imply_places(draft: Draft, name: str) -> pl.Expr:
    """Fill in the site and system of a field table's rows. Returns which rows name an asset outside the fleet."""
    register, fleet = _whereabouts(draft["deployments"], SINCE), draft["deployments"]
    known, rows = register, draft[name]
    if name == "failures":
        seen = pl.concat(_whereabouts(draft[each], pl.col(_DAY[each])) for each in ("usage", "meter_readings"))
        known = pl.concat([register, seen.join(register, on="asset_id", how="anti")]).sort("since", maintain_order=True)
    if known.height and rows["asset_id"].count():
        found = _located(rows, _DAY[name], known)
        # A log's location is often the workshop or the store, so there the asset has the last word.
        order = (lambda each: (found[each], each)) if name == "failures" else (lambda each: (each, found[each]))
        draft.fill(name, **{each: pl.coalesce(*order(each)) for each in _PLACE})
    uncounted = fleet.filter(_ASSET.is_null())["system_id"].drop_nulls()
    is_registered = ~pl.col("system_id").is_in(uncounted.implode()).fill_null(len(uncounted) > 0)
    stranger = ~_ASSET.is_in(known["asset_id"].implode()) & is_registered & pl.lit(register.height > 0)
    if name != "failures" and rows.height:
        _imply_the_only(draft, name, fleet.select(_PLACE).drop_nulls().unique())
    return stranger.fill_null(False)


def _imply_the_only(draft: Draft, name: str, places: pl.DataFrame) -> None:
    for wanted, other in (_PLACE, _PLACE[::-1]):
        single = places.filter(pl.len().over(other) == 1)
        by_other = pl.col(other).replace_strict(single[other], single[wanted], default=None, return_dtype=pl.String)
        only = places[wanted][0] if places[wanted].n_unique() == 1 else None
        draft.fill(name, **{wanted: pl.coalesce(wanted, by_other, pl.lit(only, pl.String))})


def check_places(draft: Draft, name: str, stranger: pl.Expr) -> None:
    if (strangers := draft[name].filter(stranger)).height:
        hint = suggest(strangers, "asset_id", draft.ids("deployments", "asset_id"))
        draft.flag(
            name, "asset_id", "listed", stranger, pl.format("'{}' is not listed in deployments.{}", _ASSET, hint)
        )
    for column in _PLACE if name != "failures" else ():
        message = (
            f"It is empty, and the fleet has more than one. Give it, or an asset_id, or a source with fill.{column}."
        )
        draft.flag(name, column, "needed", pl.col(column).is_null() & ~stranger, message)
