"""A factor is on the figure that the model uses, which is not always the one in the cell."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from data_contracts import meters
from data_contracts.ddl import MTBF_FACTOR
from data_contracts.issues import Refusal
from data_contracts.schema import Table
from data_contracts.settings.scenarios import Change
from data_contracts.settings.values import Scenario
from transforms.evidence import FieldData
from transforms.frames import Tables
from transforms.learning import SHARES, figure_of, learn_logistics
from transforms.scenarios.restated import LEARNED, QUOTE, ROUTES, by_item, is_restated, marked
from transforms.to_engine import in_model_order

_CHOSEN, _ITEM, _FACTOR = pl.col("chosen"), pl.col("item_id"), MTBF_FACTOR.name
_FROM_SETTINGS = (*ROUTES, "wearout_fraction", "beyond_base_fraction")


@dataclass(frozen=True)
class FiguresInUse:
    real: Tables
    """Clean."""
    field: FieldData
    scenario: Scenario

    @cached_property
    def _learned(self) -> pl.DataFrame:
        """item_id, and each column in which the records of jobs stand."""
        tables, baseline = in_model_order(self.real), self.scenario.baseline
        ids = tables["items"]["item_id"]
        figures = {
            name: figure_of(self.field.jobs, name, ids, baseline)
            for name in (*SHARES, "turnaround_days", "cost", "parts_cost")
        }
        columns = learn_logistics(tables, figures, baseline).columns
        return pl.DataFrame([ids, *(pl.Series(name, values, nan_to_null=True) for name, values in columns.items())])

    def overruling(self, rows: pl.DataFrame, names: Collection[str]) -> pl.DataFrame:
        """Items, in which the chosen rows' figures in those columns now stand in place of any records."""
        has_records = {name: by_item(self._learned, name).is_not_null() for name in names if name in LEARNED}
        has_records |= {QUOTE: _ITEM.is_in(self.field.jobs["item_id"].implode())} if QUOTE in names else {}
        return marked(rows, {name: _CHOSEN & pl.col(name).is_not_null() & each for name, each in has_records.items()})

    def scaled(self, rows: pl.DataFrame, table: Table, change: Change, structure: pl.DataFrame) -> pl.DataFrame:
        """`rows` has every column, and `chosen`."""
        for name, factor in change.scale.items():
            figures = self._of_items(rows, name, structure) if table.name == "items" else {name: pl.col(name)}
            if (usual := table[name].default) is not None or name == "quantity":
                figures[name] = figures[name].fill_null(1 if usual is None else usual)
            scaled = {each: pl.when(_CHOSEN).then(figure * factor) for each, figure in figures.items()}
            if not any(rows.select(**scaled).count().row(0)):
                raise Refusal(
                    change.written.issue(f"There is nothing to scale: {name} is empty in those rows. Use set.")
                )
            cells = {each: pl.coalesce(new, each) if each in rows else new for each, new in scaled.items()}
            marks = {each: new.is_not_null() for each, new in scaled.items() if each in LEARNED}
            rows = (marked(rows, marks) if marks else rows).with_columns(rows.select(**cells))
        return rows

    def _of_items(self, rows: pl.DataFrame, name: str, structure: pl.DataFrame) -> dict[str, pl.Expr]:
        """By column to be scaled: its figure, or null in a row where it is not to be."""
        if name in meters.MTBFS:
            so_far = pl.col(_FACTOR).fill_null(1) if _FACTOR in rows else pl.lit(1.0)
            return {name: pl.col(name), _FACTOR: pl.when(self._has_no_cell(rows, name, structure)).then(so_far)}
        if name != "turnaround_days":
            return {name: self._figure(name)}
        figures = {name: self._figure(name)}
        for route in ROUTES:
            # The one turnaround counts only where the route has none of its own.
            is_own = _is_its_route(route) & (pl.col(name).is_null() | pl.col(route).is_not_null())
            figures[route] = pl.when(is_own | self._is_learned(route)).then(self._figure(route))
        return figures

    def _is_learned(self, name: str) -> pl.Expr:
        """The records stand in until the scenario gives a figure of its own."""
        is_as_it_was = pl.col(name).is_null() | (pl.col(name) == by_item(self.real["items"], name))
        if name in ROUTES:
            is_as_it_was &= ~(pl.col(name).is_null() & _is_its_route(name) & is_restated("turnaround_days"))
        return by_item(self._learned, name).is_not_null() & is_as_it_was & ~is_restated(name)

    def _figure(self, name: str) -> pl.Expr:
        figures = [pl.when(self._is_learned(name)).then(by_item(self._learned, name)), pl.col(name)]
        if name in ROUTES:
            figures.append(pl.when(_is_its_route(name)).then(self._figure("turnaround_days")))
        if name in _FROM_SETTINGS:
            figures.append(pl.lit(float(self.scenario[f"maintenance.{name}"])))
        # A parts list may have predicted it.
        return pl.coalesce(*figures, by_item(self.real["items"], name))

    def _has_no_cell(self, rows: pl.DataFrame, name: str, structure: pl.DataFrame) -> pl.Expr:
        """Its rate is from records, a parts list or sub-items. One that is summed from any that are scaled follows those."""
        blank = _CHOSEN & pl.coalesce(meters.MTBFS).is_null()
        follows = _holders(structure, rows.filter(_CHOSEN)["item_id"])
        meter = pl.coalesce("meter", by_item(self.real["items"], "meter"), pl.lit(meters.NAMES[0]))
        return blank & (meter == meters.NAMES[meters.MTBFS.index(name)]) & ~_ITEM.is_in(follows)


def _is_its_route(name: str) -> pl.Expr:
    return pl.col("repair_level").fill_null("auto").is_in([ROUTES[name], "auto"])


def _holders(structure: pl.DataFrame, items: pl.Series) -> list[str]:
    """All that hold any of these, at any depth."""
    found: set[str] = set()
    wanted = set(items)
    while wanted := set(structure.filter(_ITEM.is_in(list(wanted)), pl.col("quantity") > 0)["parent_id"]) - found:
        found |= wanted
    return sorted(found - {None})
