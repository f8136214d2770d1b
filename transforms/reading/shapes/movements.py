"""Stock movements as demand: each line counts once, and returns are taken off their issues."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from data_contracts.inputs.field import JOB_AMOUNTS
from data_contracts.issues import WARNING, Issue
from data_contracts.rules import FAULT
from transforms.frames import FILE, ROW
from transforms.reading.parts import Part
from transforms.reading.shapes.sums import is_faulty

ORDER, IS_RETURN = "order", "is return"

_AT, _SOUND = "position", "sound"
_QUANTITY, _ID = pl.col("quantity"), pl.col("failure_id")
_TEXTS = ("failure_id", "site_id", "asset_id", ORDER)
_LINE = (*_TEXTS, "item_id", "date", "quantity")
_NOTHING_LEFT = 1e-9


def signed(rows: pl.DataFrame) -> pl.DataFrame:
    """One file's movements, with issues above 0 and returns below. Issues have the sign that most of them have."""
    is_return = pl.col(IS_RETURN) if IS_RETURN in rows.columns else pl.lit(False)
    if "quantity" not in rows.columns:
        rows = rows.with_columns(quantity=pl.lit(1.0))
    is_empty = _QUANTITY.is_null() & ~is_faulty(rows)
    if rows.select(is_empty.any()).item():
        fault = pl.when(is_empty).then(pl.lit("The cell is empty, and a stock movement needs its quantity."))
        rows = rows.with_columns(fault.alias(f"{FAULT}quantity:empty"))
    signs = rows.filter(~is_return)["quantity"].drop_nulls().sign()
    # With nothing to say which rows are returns, even a few negative rows show the usual way of writing issues.
    is_negative = signs.sum() <= 0 if IS_RETURN in rows.columns else (signs < 0).sum() * 3 >= len(signs)
    issued = -_QUANTITY if is_negative else _QUANTITY
    demand = pl.when(is_return).then(-issued.abs()).otherwise(issued)
    return rows.with_columns(quantity=pl.when(demand == 0).then(0.0).otherwise(demand)).drop(IS_RETURN, strict=False)


def net(parts: Sequence[Part]) -> tuple[list[Part], list[Issue]]:
    """Parts whose rows are `signed`. Those that cancel or repeat others are left out."""
    filled = [part.rows for part in parts if part.rows.height]
    if not filled:
        return [replace(part, rows=part.rows.drop(ORDER, strict=False)) for part in parts], []
    blank = pl.DataFrame(schema=dict.fromkeys(_TEXTS, pl.String) | {"date": pl.Date})
    rows = pl.concat([blank, *filled], how="diagonal").with_row_index(_AT)
    rows = rows.with_columns((~is_faulty(rows) & pl.col("item_id").is_not_null()).alias(_SOUND))
    shared = [name for name in _LINE if all(name in each.columns for each in filled)]
    rows, notes = _once_each(rows, shared) if len(filled) > 1 else (rows, [])
    was_return = _QUANTITY < 0
    rows = rows.with_columns(before=_QUANTITY)
    no_order = pl.col(ORDER).is_null()
    for key, returns in (
        ([ORDER, "site_id", "asset_id"], pl.lit(True)),
        ([ORDER], ~no_order),
        (["site_id"], no_order),
    ):
        rows = _take_off(rows, ["item_id", *key], returns)
    notes += _count_by_file(
        rows.filter(was_return, _SOUND),
        "Returns that match no issue in these files are left out: {:,}, from this row on. Their issues may be older.",
    )
    cancelled = (_QUANTITY == 0) & (pl.col("before") != 0)
    # A movement's value has either sign, and a return takes its share of it away.
    values = (
        pl.col(name).abs() * (_QUANTITY / pl.col("before")).fill_nan(1) for name in JOB_AMOUNTS if name in rows.columns
    )
    rows = _with_own_ids(
        rows.filter(~pl.col(_SOUND) | ~(was_return | cancelled)).with_columns(_QUANTITY.abs(), *values)
    )
    by_file = rows.partition_by(FILE, as_dict=True)
    netted = []
    for part in parts:
        kept = by_file.get((part.label,), rows.clear()).select(name for name in part.rows.columns if name != ORDER)
        gone = part.rows.height - kept.height if part.rows.height else 0
        netted.append(
            replace(part, rows=kept, rows_read=part.rows_read - gone, rows_left_out=part.rows_left_out + gone)
        )
    return netted, notes


def _count_by_file(rows: pl.DataFrame, message: str, minor: bool = False) -> list[Issue]:
    firsts = rows.group_by(FILE, maintain_order=True).agg(pl.col(ROW).first(), pl.len())
    return [
        Issue(message.format(count), file, row, severity=WARNING, minor=minor) for file, row, count in firsts.rows()
    ]


def _once_each(rows: pl.DataFrame, line: list[str]) -> tuple[pl.DataFrame, list[Issue]]:
    """Equal lines in one file are two movements. In two files they are one, if a document or an order marks them."""
    numbered = rows.with_columns(nth=pl.int_range(pl.len()).over(FILE, *line))
    is_marked = pl.any_horizontal(
        False, *(pl.col(name).is_not_null() for name in ("failure_id", ORDER) if name in line)
    )
    repeated = numbered.select(is_marked & pl.col(_SOUND) & ~pl.struct(*line, "nth").is_first_distinct()).to_series()
    message = "Lines that an earlier file has too are counted once: {:,}, from this row on."
    return rows.filter(~repeated), _count_by_file(rows.filter(repeated), message, minor=True)


def _take_off(rows: pl.DataFrame, key: list[str], among: pl.Expr) -> pl.DataFrame:
    """Each return undoes the latest issues before it that share its key. On one order, it may also precede them."""
    returns = rows.filter(_SOUND, among, _QUANTITY < 0)
    if returns.is_empty():
        return rows
    issues = rows.filter(_SOUND, _QUANTITY > 0).join(returns, on=key, how="semi", nulls_equal=True)
    left = dict(pl.concat([issues, returns]).select(_AT, "quantity").rows())
    earlier: dict[tuple[str, ...], list[int]] = defaultdict(list)
    waiting: dict[tuple[str, ...], list[int]] = defaultdict(list)
    moves = (
        pl.concat([issues, returns])
        .sort("date", _QUANTITY < 0, _AT)
        .select(_AT, ORDER, *(pl.col(name).alias(f"key {name}") for name in key))
    )
    for at, order, *names in moves.iter_rows():
        group, is_issue = tuple(names), left[at] > 0
        others = waiting[group] if is_issue else earlier[group]
        while others and left[at]:
            balance = left[at] + left[others[-1]]
            balance = 0.0 if abs(balance) < _NOTHING_LEFT else balance
            left[at], left[others[-1]] = (balance, 0.0) if (balance > 0) == is_issue else (0.0, balance)
            if not left[others[-1]]:
                others.pop()
        if left[at] and (is_issue or order is not None):
            (earlier if is_issue else waiting)[group].append(at)
    return rows.with_columns(quantity=pl.col(_AT).replace_strict(left, default=_QUANTITY, return_dtype=pl.Float64))


def _with_own_ids(rows: pl.DataFrame) -> pl.DataFrame:
    """A document may have several lines, and its number may come round again in another year. Each is a record."""
    if rows["failure_id"].drop_nulls().n_unique() == rows["failure_id"].count():
        return rows
    is_reused = pl.col("date").n_unique().over(_ID) > 1
    rows = rows.with_columns(
        pl.when(is_reused).then(pl.format("{} of {}", _ID, "date")).otherwise(_ID).alias("failure_id")
    )
    nth = pl.int_range(1, pl.len() + 1).over(_ID, "item_id")
    return rows.with_columns(pl.when(nth > 1).then(pl.format("{}/{}", _ID, nth)).otherwise(_ID).alias("failure_id"))
