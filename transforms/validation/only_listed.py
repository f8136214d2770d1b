"""Sources with `only_listed`, whose rows about things outside the study are left out."""

import polars as pl

from data_contracts.issues import WARNING
from data_contracts.schema import Column
from transforms.frames import FILE, row_issues
from transforms.validation.draft import Draft

_ITEM, _PARENT = pl.col("item_id"), pl.col("parent_id")
_MOST_LEVELS = 30


def _is_selective(draft: Draft, name: str) -> pl.Expr | None:
    files = [part.label for part in draft.inputs.tables[name].parts if part.only_listed]
    return pl.col(FILE).is_in(files) if files else None


def _listed(draft: Draft, column: Column) -> list[str] | None:
    if column.references and all(each in draft.known_ids for each in column.references):
        return [value for each in column.references for value in draft.known_ids[each]]
    return None


def respell_ids(draft: Draft, name: str) -> None:
    """An id that differs from just one listed id, only in case or leading zeros, would otherwise be lost in silence."""
    if (selective := _is_selective(draft, name)) is None:
        return
    table = draft.inputs.tables[name].table
    for column in (column for column in table.columns if column.name in draft.rows[name].columns):
        is_asset = table.field_data and column.name == "asset_id"
        ids, spellings = draft.ids("deployments", "asset_id") if is_asset else _listed(draft, column), {}
        by_bare: dict[str, set[str]] = {}
        for each in ids or ():
            by_bare.setdefault(each.casefold().lstrip("0"), set()).add(each)
        for cell in draft.ids(name, column.name) if ids else ():
            if len(twins := by_bare.get(cell.casefold().lstrip("0"), set())) == 1 and cell not in twins:
                [spellings[cell]] = twins
        if spellings:
            cells = pl.col(column.name)
            first = draft[name].filter(selective, cells.is_in(list(spellings))).unique(FILE, maintain_order=True)
            message = pl.format(
                "'{}' is read as the listed '{}', and so is any id that differs only in case or leading zeros.",
                cells,
                cells.replace(spellings),
            )
            draft.notes.append(row_issues(first, name, column.name, message, WARNING))
            draft.fill(name, **{column.name: pl.when(selective).then(cells.replace(spellings)).otherwise(cells)})


def _with_as_many_to_spare(name: str) -> pl.Expr:
    """Two kits that can each lose a unit cannot lose any two."""
    more = pl.col("quantity") * (pl.col("quantity of kit") - 1)
    return (pl.col(name) + more * (pl.col(name) > 0)).alias(name)


def lift_parts_of_unlisted(draft: Draft) -> None:
    """The listed parts of an assembly that is not listed belong to what holds that assembly."""
    selective = _is_selective(draft, "structure")
    if selective is None or "items" not in draft.known_ids:
        return
    unlisted = selective & ~_ITEM.is_in(draft.known_ids["items"])
    dates = [name for name in ("start_date", "end_date") if name in draft.rows["structure"].columns]
    for _ in range(_MOST_LEVELS):
        rows = draft.rows["structure"]
        kits = rows.filter(unlisted).select(*dates, "quantity", holder=_PARENT, parent_id=_ITEM)
        if not (lifted := rows.join(kits, on="parent_id", suffix=" of kit", maintain_order="left")).height:
            return
        narrower = {"start_date": pl.max_horizontal, "end_date": pl.min_horizontal}
        lifted = lifted.with_columns(
            *(narrower[name](name, f"{name} of kit") for name in dates),
            pl.col("quantity") * pl.col("quantity of kit"),
            *(_with_as_many_to_spare(name) for name in rows.columns if name == "needed"),
            parent_id="holder",
            lifted=True,
        )
        rows = pl.concat(
            [rows.join(kits, on="parent_id", how="anti"), lifted.select(*rows.columns, "lifted")], how="diagonal"
        )
        key = ["parent_id", "item_id", *dates]
        joins = pl.col("lifted").any().over(key)
        amounts = {"quantity": pl.col("quantity")} | (
            {"needed": pl.coalesce("needed", "quantity")} if "needed" in rows else {}
        )
        rows = rows.with_columns(
            pl.when(joins).then(each.sum().over(key)).otherwise(name).alias(name) for name, each in amounts.items()
        )
        draft.rows["structure"] = rows.filter(~joins | pl.struct(key).is_first_distinct()).drop("lifted")


def leave_out_unlisted(draft: Draft, name: str, also: pl.Expr | None = None) -> None:
    """Rows that name nothing, or something that the study does not list."""
    if (selective := _is_selective(draft, name)) is None:
        return
    outside = [] if also is None else [also]
    for column in draft.inputs.tables[name].table.columns:
        if (listed := _listed(draft, column)) is not None:
            outside.append((~pl.col(column.name).is_in(listed)).fill_null(column.required))
    used_by = {"items": ("item_id", "item_id"), "deployments": ("system_id", "parent_id")}.get(name)
    if used_by and draft.has("structure"):
        outside.append(~pl.col(used_by[0]).is_in(draft.ids("structure", used_by[1])).fill_null(False))
    gone = draft.drop(name, selective & pl.any_horizontal(False, *outside))
    draft.left_out.update({(name, file): count for file, count in gone[FILE].value_counts().rows()})
