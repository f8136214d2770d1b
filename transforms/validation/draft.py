"""The rows as read, while checks that look across rows and tables mark the faulty ones."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from functools import cached_property

import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.inputs.fleet import IMPLIED_DEPOT
from data_contracts.issues import did_you_mean
from data_contracts.rules import FAULT
from data_contracts.schema import Column
from transforms.frames import Tables, schema_of
from transforms.in_service import SINCE, UNTIL, fleet_day, holds_on
from transforms.lookups import system_contents
from transforms.reading.reader import ReadInputs
from transforms.reuse import AFRESH, Reuse

_MOST_COMPARISONS = 400_000
_PLACEHOLDERS = {"NULL", "null", "N/A", "n/a", "nan", "None", "-"}


def suggestions(values: Collection[str], known: Collection[str]) -> dict[str, str]:
    """A "did you mean" for as many of the values as can be compared in a second or two."""
    affordable = max(_MOST_COMPARISONS // max(len(known), 1), 5)
    return {value: did_you_mean(value, known) for value in list(values)[:affordable]}


def suggest(rows: pl.DataFrame, column: str, known: Collection[str]) -> pl.Expr:
    hints = suggestions(rows[column].drop_nulls().unique(maintain_order=True).to_list(), known)
    return pl.col(column).replace_strict(hints, default="", return_dtype=pl.String) if hints else pl.lit("")


class Draft:
    def __init__(
        self,
        inputs: ReadInputs,
        as_of: date,
        last_day: date | None = None,
        reuse: Reuse = AFRESH,
        rows: Tables | None = None,
    ) -> None:
        """`last_day` is that of the longest life. `rows` stand in place of those that were read."""
        self.inputs, self.as_of, self.last_day = inputs, as_of, last_day or as_of
        self.reuse = reuse
        self.left_out: Counter[tuple[str, str]] = Counter()
        """By table and file: rows about things outside the study."""
        self.notes: list[pl.DataFrame] = []
        """Warnings raised while the rows are put in order."""
        self._whole: dict[str, tuple[pl.DataFrame, pl.DataFrame]] = {}
        self.rows = dict(rows or {name: read.rows() for name, read in inputs.tables.items()})
        for name, table in INPUT_TABLES.items():
            for column in table.columns:
                if column.references and not column.required and column.name in self.rows[name].columns:
                    self._clear_placeholders(name, column)

    def _clear_placeholders(self, table: str, column: Column) -> None:
        """In a reference that may be empty, NULL means empty, unless something really has that id."""
        listed = {each for name in column.references for each in self.ids(name, INPUT_TABLES[name].key[0])}
        cells = pl.col(column.name)
        self.rows[table] = self.rows[table].with_columns(
            pl.when(~cells.is_in(sorted(_PLACEHOLDERS - listed))).then(cells)
        )

    def __getitem__(self, name: str) -> pl.DataFrame:
        """The table with every declared column, whether or not a file had it."""
        rows, made = self.rows[name], self._whole.get(name)
        if made and made[0] is rows:
            return made[1]
        schema = schema_of(INPUT_TABLES[name])
        whole = rows.with_columns(pl.lit(None, dtype).alias(each) for each, dtype in schema.items() if each not in rows)
        # A long log would stay in memory after it was replaced.
        if not INPUT_TABLES[name].field_data:
            self._whole[name] = rows, whole
        return whole

    def has(self, *names: str) -> bool:
        """These tables were read whole, and those that are required have rows."""
        reads = [self.inputs.tables[name] for name in names]
        return all(read.is_whole and (self.rows[read.table.name].height or not read.table.required) for read in reads)

    def ids(self, table: str, column: str) -> list[str]:
        return self[table][column].drop_nulls().unique(maintain_order=True).to_list()

    def flag(self, table: str, column: str, check: str, wrong: pl.Expr, message: pl.Expr | str) -> None:
        """Give the reason against each wrong row. The table's suite expects there to be none."""
        reason = pl.when(wrong).then(pl.lit(message) if isinstance(message, str) else message)
        self.rows[table] = self.rows[table].hstack(
            self[table].with_columns(reason=reason).select(pl.col("reason").alias(f"{FAULT}{column}:{check}"))
        )

    def is_unreadable(self, table: str) -> pl.Expr:
        """Some cell of the row is not of its column's type, and so only seems empty."""
        faults = (name for name in self.rows[table].columns if name.startswith(FAULT) and name.count(":") == 1)
        return pl.any_horizontal(False, *(pl.col(name).is_not_null() for name in faults))

    def fill(self, table: str, **columns: pl.Expr | pl.Series) -> None:
        self.rows[table] = self.rows[table].with_columns(self[table].with_columns(**columns).select(*columns))

    def drop(self, table: str, unwanted: pl.Expr | pl.Series) -> pl.DataFrame:
        """Take these rows out, and return them."""
        rows = self[table]
        mask = rows.with_columns(unwanted=unwanted)["unwanted"].fill_null(False)
        if mask.any():
            self.rows[table] = self.rows[table].filter(~mask)
            if not INPUT_TABLES[table].field_data:
                for name in ("depot", "sites", "known_ids", "contents", "day"):
                    vars(self).pop(name, None)
        return rows.filter(mask)

    @cached_property
    def day(self) -> date:
        """The day whose fleet is taken as today's."""
        return fleet_day(self["deployments"], self.as_of)

    @property
    def deployed(self) -> pl.DataFrame:
        return self["deployments"].filter(pl.col("quantity") > 0, holds_on(self.day))

    def is_costed(self, since: pl.Expr = SINCE, until: pl.Expr = UNTIL) -> pl.Expr:
        """The span touches that day, or the life."""
        return pl.lit(self.day).is_between(since, until) | ((since <= self.last_day) & (until >= self.as_of))

    @property
    def planned(self) -> pl.DataFrame:
        """The deployments that are costed."""
        return self["deployments"].filter(pl.col("quantity") > 0, self.is_costed())

    @property
    def installed(self) -> pl.DataFrame:
        """The part of `contents` that is in their systems."""
        held = self.contents.filter(self.is_costed(pl.col("since"), pl.col("until")))
        return held.join(self.planned, on="system_id", how="semi", maintain_order="left")

    @cached_property
    def depot(self) -> str:
        listed = self["sites"].filter(pl.col("kind") == "depot")["site_id"].drop_nulls()
        return listed[0] if len(listed) else IMPLIED_DEPOT

    @cached_property
    def sites(self) -> pl.DataFrame:
        """Every site with its kind, the implied depot included."""
        sites = self["sites"]
        if self.depot not in sites["site_id"]:
            sites = pl.concat([sites, pl.DataFrame({"site_id": [self.depot]})], how="diagonal")
        kind = pl.when(pl.col("site_id") == self.depot).then(pl.lit("depot")).otherwise(pl.lit("base"))
        return sites.with_columns(kind=kind)

    @cached_property
    def known_ids(self) -> dict[str, list[str]]:
        """What references are checked against. A table left out is not checked: it is absent or unreadable."""
        known = {}
        for name, table in INPUT_TABLES.items():
            if len(table.key) == 1 and self.has(name) and self.rows[name].height:
                known[name] = self.ids(name, table.key[0])
        if "sites" in known:
            known["sites"] = list(dict.fromkeys([*known["sites"], self.depot]))
        if self.has("systems", "deployments"):
            known.setdefault("systems", self.ids("deployments", "system_id"))
        if self.has("bench_sets", "sites"):
            known.setdefault("bench_sets", self.ids("sites", "bench_set_id"))
        if self.has("environments", "systems"):
            known.setdefault("environments", self.ids("systems", "environment"))
        if self.has("support_equipment"):
            known.setdefault("support_equipment", [])
        return known

    @cached_property
    def contents(self) -> pl.DataFrame:
        systems = pl.Series(self.known_ids.get("systems", []), dtype=pl.String)
        return system_contents(self["structure"].drop_nulls(["parent_id", "item_id"]), systems)
