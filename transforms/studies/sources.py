"""Where a study's figures come from: the user's own, or else the fleet's, or else a default."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from data_contracts.studies.study import DEFAULT, FLEET, STATED

Figures = Mapping[str, float | None]


@dataclass(frozen=True)
class Settled:
    rows: pl.DataFrame
    sources: pl.DataFrame
    """name, value and source, and any item_id: a row for each figure that has a value."""

    def source_of(self, name: str) -> pl.Series:
        """By row, for a figure that has a default."""
        return self.sources.filter(name=name)["source"]

    @property
    def figures(self) -> dict[str, float]:
        return dict(self.sources.select("name", "value").rows())


def settle(rows: pl.DataFrame, from_fleet: pl.DataFrame, defaults: Figures) -> Settled:
    """Fill the columns that `defaults` names. `from_fleet` has the same rows in the same order, or no columns."""
    found = []
    for name, default in defaults.items():
        stated = pl.col(name).cast(pl.Float64)
        fleets = pl.lit(from_fleet.get_column(name, default=None)).cast(pl.Float64)
        value = pl.coalesce(stated, fleets, pl.lit(default, pl.Float64))
        source = pl.when(stated.is_not_null()).then(pl.lit(STATED)).when(fleets.is_not_null()).then(pl.lit(FLEET))
        noted = rows.with_columns(name=pl.lit(name), value=value, source=source.otherwise(pl.lit(DEFAULT)))
        found.append(noted.select("^item_id$", "name", "value", "source").drop_nulls("value"))
        rows = rows.with_columns(value.alias(name))
    return Settled(rows, pl.concat(found))


def settle_settings(stated: Figures, from_fleet: Figures, defaults: Figures) -> Settled:
    return settle(pl.DataFrame([stated]), pl.DataFrame([from_fleet]), defaults)
