"""Master tables as other systems export them: with rows repeated, and with more in them than the study needs."""

import polars as pl

from data_contracts.inputs import FLEET_TABLES
from data_contracts.issues import WARNING
from data_contracts.rules import FAULT
from data_contracts.schema import Kind, Table
from transforms.frames import row_issues
from transforms.validation.draft import Draft

_ITEM = pl.col("item_id")


def merge_repeats(draft: Draft) -> None:
    """Rows with one key count once if no cell contradicts another. Those that do are left for the contract to refuse."""
    for name, table in FLEET_TABLES.items():
        # Two equal rows of stock, or of a count of systems, may as well be two lots that should be added.
        if table.key and name != "stock" and draft[name].select(table.key).is_duplicated().any():
            _merge(draft, table, pl.col("asset_id").is_not_null() if name == "deployments" else pl.lit(True))


def _merge(draft: Draft, table: Table, eligible: pl.Expr) -> None:
    name, key, present = table.name, table.key, draft.rows[table.name].columns
    values = [each for each in table.names if each in present and each not in key]
    agree = pl.all_horizontal(
        eligible,
        *(pl.col(each).is_not_null() for each in key if table[each].required),
        *(pl.col(each).drop_nulls().n_unique().over(key) <= 1 for each in values if table[each].kind is not Kind.TEXT),
        *(pl.col(each).is_null().all().over(key) for each in present if each.startswith(FAULT)),
    )
    if values:
        draft.fill(
            name,
            **{
                each: pl.when(agree).then(pl.col(each).drop_nulls().first().over(key)).otherwise(each)
                for each in values
            },
        )
    repeats = draft.drop(name, agree & ~pl.struct(key).is_first_distinct())
    adds_up = name == "structure"
    message = (
        "It repeats an earlier row, and counts once." + " If the parent holds both, add them up into one row." * adds_up
    )
    draft.notes.append(row_issues(repeats, name, key[0], message, WARNING, set_aside=True, minor=not adds_up))


def set_aside_unlisted_prices(draft: Draft) -> None:
    """A price list covers the whole store. An id that is all but a listed one is more likely a slip, and is shown first."""
    if "items" not in draft.known_ids:
        return
    listed = pl.Series(draft.known_ids["items"], dtype=pl.String)

    def bare(ids: pl.Expr) -> pl.Expr:
        return ids.str.to_lowercase().str.replace_all(r"^0+|[\W_]", "")

    twins = listed.to_frame("twin").with_columns(bare=bare(pl.col("twin"))).unique("bare", maintain_order=True)
    twin = bare(_ITEM).replace_strict(twins["bare"], twins["twin"], default=None, return_dtype=pl.String)
    # Where that listed item has no price of its own, the slip is certain, and stays to be refused.
    is_slip = ~twin.is_in(draft.ids("prices", "item_id")).fill_null(True)
    unlisted = draft.drop("prices", ~_ITEM.is_in(listed.implode()) & ~is_slip).with_columns(twin=twin)
    message = pl.format("'{}' is not listed in items, so its price is not used.", _ITEM)
    message += pl.format(" Did you mean '{}'?", "twin").fill_null("")
    for minor in (False, True):
        rows = unlisted.filter(pl.col("twin").is_null() == minor)
        draft.notes.append(row_issues(rows, "prices", "item_id", message, WARNING, set_aside=True, minor=minor))
