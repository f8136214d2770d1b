"""An indented parts list, in which a row's parent is the nearest row above it that is one level up."""

import re
from typing import Any

import polars as pl

from data_contracts.headers import LEVEL
from data_contracts.issues import WARNING, Issue, Refusal
from transforms.frames import ROW
from transforms.reading.shapes.sums import add_up
from transforms.reading.sheet import WANTED

_PARENT_ROW, _PARENT_QUANTITY = "parent row", "parent quantity"
_FEWEST_TELLING_LINES = 3
_LINE = ["item_id", "start_date", "end_date"]


def _depths(rows: pl.DataFrame) -> list[int]:
    """From 0, 1, 2; from .1, ..2, of which Excel makes the first 0.1; or from 1, 1.1, 1.1.1."""
    texts = [re.sub(r"^0[.,](?=1$)", ".", text or "") for text in rows[LEVEL.name]]
    is_outline = any(re.fullmatch(r"\d+(\.\d+)*\.\d*[1-9]\d*", text) for text in texts)
    depths = []
    for text, row in zip(texts, rows[ROW], strict=True):
        found = re.fullmatch(r"(\d+(?:\.\d+)*)\.?" if is_outline else r"[.…*_ ]*(\d{1,3})(?:\.0)?", text)
        if not found:
            message = f"'{text}' is not a level. Write levels as 0, 1, 2 or as .1, ..2."
            raise Refusal(Issue(message, None, row, LEVEL.name, text))
        depths.append(len(re.sub(r"\.0$", "", found[1]).split(".")) - (text == "0") if is_outline else int(found[1]))
    return depths


def with_parents(rows: pl.DataFrame, top_parent: str | None, quantities: str) -> tuple[pl.DataFrame, list[Issue]]:
    """A row that is not `WANTED` takes with it the rows below it. `quantities` is the source's key."""
    if WANTED not in rows.columns:
        rows = rows.with_columns(pl.lit(True).alias(WANTED))
    unplaced = ~pl.col(WANTED) & ~pl.col(LEVEL.name).str.contains(r"\d").fill_null(False)
    left_out, rows = rows.filter(unplaced), rows.filter(~unplaced)
    depths = _depths(rows)
    top = min(depths, default=0)
    above: list[dict[str, Any]] = []
    links, of_parents = [], []
    for depth, row in zip(depths, rows.iter_rows(named=True), strict=True):
        if depth - top > len(above):
            message = f"No row above this one is at level {depth - 1}, so it has no parent. Keep the list in its order."
            raise Refusal(Issue(message, None, row[ROW], LEVEL.name, row[LEVEL.name]))
        above[depth - top :] = [row]
        # A line of text holds nothing, so what is below it belongs to what is above it.
        named = [each for each in above[:-1] if each["item_id"] is not None or each[WANTED]]
        parent = named[-1] if named else {"item_id": row.get("parent_id") or top_parent, ROW: 0}
        is_the_whole = len(above) == 1 and parent["item_id"] in (None, row["item_id"])
        stands_alone = (
            depths.count(top) == 1 and row[LEVEL.name] == "1" and row.get("quantity") in (None, 1)
            if is_the_whole
            else False
        )
        if parent["item_id"] is None and len(above) == 1 and not (top == 0 or stands_alone):
            message = 'The list does not say what its top rows are part of. Give it a source with fill = { parent_id = "..." }.'
            raise Refusal(Issue(message, None, row[ROW], "parent_id"))
        links.append((parent["item_id"], parent[ROW], all(each[WANTED] for each in (*named, row)), is_the_whole))
        of_parents.append(parent.get("quantity") or 1)
    schema = {"parent_id": pl.String, _PARENT_ROW: pl.Int64, WANTED: pl.Boolean, "whole": pl.Boolean}
    rows = rows.with_columns(pl.DataFrame(links, schema=schema, orient="row"))
    rows = rows.with_columns(pl.Series(_PARENT_QUANTITY, of_parents, pl.Float64)).filter(~pl.col("whole")).drop("whole")
    rows, doubts = _for_one_parent(rows, quantities) if "quantity" in rows.columns else (rows, [])
    line = [name for name in _LINE if name in rows.columns]
    listed = _once_each(add_up(rows.filter(WANTED), ["parent_id", _PARENT_ROW, *line]), line)
    rows = pl.concat([listed, rows.filter(~pl.col(WANTED)), left_out], how="diagonal")
    return rows.drop(LEVEL.name, _PARENT_ROW, _PARENT_QUANTITY), doubts


def _for_one_parent(rows: pl.DataFrame, quantities: str) -> tuple[pl.DataFrame, list[Issue]]:
    """Some systems multiply the quantities down the levels, and nothing in the file says so."""
    telling = rows.filter(WANTED, pl.col(_PARENT_QUANTITY) > 1).drop_nulls("quantity")
    odd = telling.filter(pl.col("quantity") % pl.col(_PARENT_QUANTITY) != 0)
    if quantities == "total":
        if odd.height:
            row, quantity, parents = odd.select(ROW, "quantity", _PARENT_QUANTITY).row(0)
            message = f'{quantity:g} cannot be shared among {parents:g} of its parent, as quantities = "total" asks.'
            raise Refusal(Issue(message, None, row, "quantity", f"{quantity:g}"))
        totals = [name for name in ("quantity", "needed") if name in rows.columns]
        return rows.with_columns(
            (pl.col(name) / pl.col(_PARENT_QUANTITY)).cast(rows[name].dtype) for name in totals
        ), []
    if quantities or odd.height or telling.height < _FEWEST_TELLING_LINES:
        return rows, []
    message = (
        "Every quantity is a multiple of its parent's, so they may be totals for the whole. They are read as for one "
        'of the parent. In the file\'s source, set quantities = "total" if they are totals, and "each" if not.'
    )
    return rows, [Issue(message, None, telling[ROW][0], "quantity", severity=WARNING)]


def _once_each(rows: pl.DataFrame, line: list[str]) -> pl.DataFrame:
    """An assembly is spelt out wherever it is used, and holds the same each time."""
    if "quantity" not in rows.columns:
        return rows
    first: dict[str, tuple[int, set[Any]]] = {}
    repeats = []
    for (parent, at), lines in rows.group_by("parent_id", _PARENT_ROW, maintain_order=True):
        contents = set(lines.select(*line, "quantity").rows())
        first_at, usual = first.setdefault(parent, (at, contents))
        if at == first_at or parent is None or lines["quantity"].has_nulls():
            continue
        if contents != usual:
            message = (
                f"'{parent}' holds other parts or quantities here than at row {first_at}. "
                "An assembly must be the same wherever it is used. If the quantities are multiplied down the levels, "
                'set quantities = "total" in the file\'s source.'
            )
            raise Refusal(Issue(message, None, at, "item_id", parent))
        repeats.append(at)
    return rows.filter(~pl.col(_PARENT_ROW).is_in(repeats))
