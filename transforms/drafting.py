"""Drafts of the master tables that a project lacks. They hold the ids that its other tables name, and never a number."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from data_contracts import meters
from data_contracts.inputs import FLEET_TABLES
from data_contracts.inputs.fleet import IMPLIED_DEPOT
from data_contracts.issues import listed
from transforms.reading.parts import ReadInputs

DRAFTED = ("sites", "items", "structure", "deployments", "prices", "labour_rates")
_RECORDS_OF_USE = ("usage", "meter_readings")
_PLACE = ("site_id", "system_id")
_OWNED = " With no start_date, a system is taken as still to buy unless you set study.in_service = true."


@dataclass(frozen=True)
class TableDraft:
    rows: pl.DataFrame
    needed: tuple[str, ...]
    """Columns in which every cell must be filled in."""
    advice: str

    def gaps(self) -> dict[str, int]:
        """By needed column: how many cells are empty."""
        return {name: empty for name in self.needed if (empty := self.rows[name].null_count())}


def _with_empty(rows: pl.DataFrame, *names: str) -> pl.DataFrame:
    return rows.with_columns(pl.lit(None, pl.String).alias(name) for name in names if name not in rows.columns)


class Drafter:
    def __init__(self, inputs: ReadInputs, names: Mapping[str, str]) -> None:
        """`inputs` holds no earlier drafts. `names` are by item."""
        self.inputs, self.names = inputs, names

    def has(self, table: str) -> bool:
        read = self.inputs.tables[table]
        return any(part.rows.height for part in read.parts) or not read.is_whole

    def seen(self, tables: tuple[str, ...], *columns: str, all_of_it: bool = False) -> pl.DataFrame:
        """The distinct ids, in the order read. A source with `only_listed` is wider than the study, so it names none."""
        parts = [
            part for name in tables for part in self.inputs.tables[name].parts if all_of_it or not part.only_listed
        ]
        found = [_with_empty(part.rows, *columns).select(columns) for part in parts if part.rows.height]
        rows = pl.concat([pl.DataFrame(schema=dict.fromkeys(columns, pl.String)), *found])
        return rows.filter(pl.any_horizontal(pl.all().is_not_null())).unique(maintain_order=True)

    def ids(self, tables: tuple[str, ...], column: str) -> list[str]:
        return sorted(self.seen(tables, column)[column])

    def named(self, column: str) -> list[str]:
        """By any table that must find it listed. A price list need not: it may cover the whole store."""
        tables = tuple(name for name, table in FLEET_TABLES.items() if column in table.names and name != "prices")
        return self.ids(tables, column)

    def ids_of(self, table: str, column: str) -> list[str]:
        if self.has(table):
            return sorted(self.seen((table,), column, all_of_it=True)[column])
        return self.named(column) or sorted(self.seen(tuple(FLEET_TABLES), column, all_of_it=True)[column])

    def unlisted(self) -> Iterator[tuple[str, str, list[str]]]:
        """Each table of the user's own, a column of it, and the ids that others name and it lacks."""
        wanted = {("sites", "site_id"): set(self.named("site_id")) - {IMPLIED_DEPOT}}
        wanted["items", "item_id"] = set(self.named("item_id"))
        wanted["prices", "item_id"] = set(self.ids(("structure", "stock"), "item_id"))
        wanted["structure", "item_id"] = set(self.ids(("failures",), "item_id"))
        if self.ids(("deployments",), "asset_id"):
            wanted["deployments", "asset_id"] = set(self.named("asset_id"))
        for (table, column), ids in wanted.items():
            if self.has(table) and (lacking := ids - set(self.ids_of(table, column))):
                yield table, column, sorted(lacking)

    def drafts(self) -> dict[str, TableDraft]:
        return {name: getattr(self, name)() for name in DRAFTED if not self.has(name)}

    def _meter(self) -> int:
        """The position, among the meters, of the first that the project's files speak of."""
        parts = [part for name in (*_RECORDS_OF_USE, "deployments", "items") for part in self.inputs.tables[name].parts]
        given = {name for part in parts for name in part.rows.columns if part.rows[name].count()}
        units = {unit.casefold() for unit in self.ids(("meter_readings",), "meter")}
        given |= {"km"} if units & {"km", "mi", "mile", "miles"} else set()
        of_each = zip(meters.USED, meters.PLANNED, meters.MTBFS, strict=True)
        return next((at for at, names in enumerate(of_each) if given.intersection(names)), 0)

    def _list(self, table: str, column: str) -> pl.DataFrame:
        return pl.DataFrame({column: self.ids_of(table, column)}, schema={column: pl.String})

    def sites(self) -> TableDraft:
        advice = "List every site that deployments names. If one is the central workshop, set its kind to depot."
        sites = self.seen(tuple(FLEET_TABLES), "site_id", all_of_it=True)["site_id"]
        if outside := sorted(set(sites) - set(self.ids_of("sites", "site_id"))):
            advice += f" Rows at {listed(outside)} are left out until you list them."
        return TableDraft(_with_empty(self._list("sites", "site_id"), "name", "kind"), ("site_id",), advice)

    def items(self) -> TableDraft:
        rows, mtbf = self._list("items", "item_id"), meters.MTBFS[self._meter()]
        rows = rows.with_columns(name=pl.Series([self.names.get(each) for each in rows["item_id"]], dtype=pl.String))
        rows = _with_empty(rows, "repair_level", mtbf, "repair_hours", "remove_replace_hours", "depot_repair_price")
        has_log = self.has("failures")
        advice = f"Give {mtbf} for any item that the failures do not cover. " * has_log
        advice += "With no repair_hours or depot_repair_price, an item is taken as discarded."
        return TableDraft(rows, ("item_id",) if has_log else ("item_id", mtbf), advice)

    def structure(self) -> TableDraft:
        log = self.seen(("failures",), "item_id", "system_id", "asset_id", all_of_it=True)
        register = self.seen(("deployments", *_RECORDS_OF_USE), "asset_id", "system_id", all_of_it=True).drop_nulls()
        stated = log.join(register, on="asset_id", how="left").select(
            "item_id", parent_id=pl.coalesce("system_id", "system_id_right")
        )
        rows = self._list("items", "item_id").join(stated.drop_nulls().unique(), on="item_id", how="left")
        if len(systems := self.named("system_id")) == 1:
            rows = rows.with_columns(pl.col("parent_id").fill_null(pl.lit(systems[0])))
        if not rows["parent_id"].has_nulls():
            bare = pl.DataFrame({"parent_id": sorted(set(systems) - set(rows["parent_id"]))}, {"parent_id": pl.String})
            rows = pl.concat([rows, bare], how="diagonal")
        rows = _with_empty(rows.select("parent_id", "item_id").sort("parent_id", "item_id"), "quantity")
        advice = "Each row says how many of an item one system, or one larger item, holds."
        return TableDraft(rows, ("parent_id", "item_id", "quantity"), advice)

    def deployments(self) -> TableDraft:
        # Records of use name every asset that ran. A log names only those that failed, so it cannot count the fleet.
        assets = self.seen(_RECORDS_OF_USE, "asset_id", *_PLACE).drop_nulls("asset_id")
        if assets.height:
            rows = assets.group_by("asset_id").agg(pl.col(_PLACE).drop_nulls().last()).sort("asset_id")
            advice = "Each asset in the records of use counts as one system: give an end_date to any that has left."
            return TableDraft(_with_empty(self._placed(rows), "start_date", "end_date"), _PLACE, advice + _OWNED)
        rows = self.seen(_RECORDS_OF_USE, *_PLACE)
        rows = rows if rows.height else self.seen(("failures",), *_PLACE)
        rows = rows if rows.height else _with_empty(self._list("sites", "site_id"), "system_id")
        if rows["system_id"].count():
            rows = rows.filter(pl.col("system_id").is_not_null() | pl.col("site_id").is_unique())
        has_use = any(map(self.has, _RECORDS_OF_USE))
        empty = ("quantity",) if has_use else ("quantity", meters.PLANNED[self._meter()])
        advice = "Each row says how many systems of one kind run at one site."
        advice += _OWNED if has_use else f" The use is that of one system, in any of {', '.join(meters.PLANNED)}."
        return TableDraft(_with_empty(self._placed(rows).sort(_PLACE), *empty), (*_PLACE, *empty), advice)

    def _placed(self, rows: pl.DataFrame) -> pl.DataFrame:
        """With the kind of system, if the structure has only one."""
        tops = set(self.ids(("structure",), "parent_id")) - set(self.ids(("structure",), "item_id"))
        return rows.with_columns(pl.col("system_id").fill_null(pl.lit(tops.pop()))) if len(tops) == 1 else rows

    def prices(self) -> TableDraft:
        rows = _with_empty(self._list("items", "item_id"), "unit_price")
        return TableDraft(rows, ("item_id", "unit_price"), "The price is that of one new unit.")

    def labour_rates(self) -> TableDraft:
        rows = _with_empty(pl.DataFrame({"level": ["base", "depot"]}), "hourly_rate")
        return TableDraft(rows, ("hourly_rate",), "The rate is the full cost of an hour.")
