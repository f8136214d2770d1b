"""Seeded, made-up fleets with cards inside their units, and parts that many cards share."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.fleets import write_fleet

_CARDS, _PARTS_IN_A_CARD = 4, 2
_SETTINGS = 'maintenance.posture = "centralised"\nstudy.as_of = 2026-01-01\nstudy.life_years = 10\n'


def _change(folder: Path, table: str, change: Callable[[pl.DataFrame], pl.DataFrame]) -> None:
    path = folder / "inputs" / f"{table}.csv"
    change(pl.read_csv(path)).write_csv(path)


def _add(folder: Path, table: str, rows: pl.DataFrame) -> None:
    _change(folder, table, lambda old: pl.concat([old, rows], how="diagonal_relaxed"))


def write_deep_fleet(folder: Path, units: int, bases: int, settings: str) -> Path:
    """Three units in four are repaired, and hold four cards. There are as many parts as those: 4.75 items for each unit."""
    write_fleet(folder, units, bases, 10, 3, systems_per_item=2, settings=_SETTINGS + settings)
    rng, inputs = np.random.default_rng(1986), folder / "inputs"
    # Prices and rates are spread widely, and a fleet of more items has each fail less often, to keep its ceiling.
    mtbf, price = (
        np.round(rng.lognormal(9.9, 1.7, units) * units / 300) + 1,
        np.round(rng.lognormal(8.4, 1.8, units)) + 1,
    )
    level = np.resize(["base", "depot", "base", "discard"], units)
    _change(
        folder,
        "items",
        lambda rows: rows.drop("repair_material_cost").with_columns(mtbf_hours=mtbf, repair_level=level),
    )
    _change(folder, "prices", lambda rows: rows.with_columns(unit_price=price))
    _change(folder, "structure", lambda rows: rows.with_columns(quantity=rng.choice([1, 1, 1, 2, 4], rows.height)))
    shop = np.arange(bases) - np.resize([0, 1, 2, 0], bases)
    _change(folder, "sites", lambda rows: rows.with_columns(repaired_at=rows["site_id"].gather(shop)))

    unit = np.repeat(np.flatnonzero(level != "discard"), _CARDS)
    unit_id, parts = pl.read_csv(inputs / "items.csv")["item_id"].gather(unit), len(unit) // _CARDS
    card_id, part_id = (
        pl.Series([f"{kind}{at:05d}" for at in range(n)]) for kind, n in (("C", len(unit)), ("X", parts))
    )
    at_base = (level[unit] == "base") & (rng.random(len(unit)) < 0.5)
    cards = {"item_id": card_id, "repair_level": np.where(at_base, "base", "depot"), "mtbf_hours": mtbf[unit] * _CARDS}
    _add(folder, "items", pl.DataFrame(cards).with_columns(repair_hours=2, lead_time_days=60))
    _add(
        folder,
        "items",
        pl.DataFrame(
            {"item_id": part_id, "repair_level": "discard", "mtbf_hours": 2e6 * units / 300, "lead_time_days": 60}
        ),
    )
    _add(
        folder,
        "prices",
        pl.DataFrame(
            {"item_id": card_id, "unit_price": np.round(price[unit] * rng.uniform(0.08, 0.2, len(unit))) + 200}
        ),
    )
    _add(folder, "prices", pl.DataFrame({"item_id": part_id, "unit_price": rng.integers(20, 400, parts)}))
    first = rng.integers(0, parts, len(unit))
    drawn = np.append(first, (first + rng.integers(1, parts, len(unit))) % parts)
    parent_id = pl.concat([unit_id, *[card_id] * _PARTS_IN_A_CARD])
    _add(
        folder,
        "structure",
        pl.DataFrame({"parent_id": parent_id, "item_id": pl.concat([card_id, part_id.gather(drawn)]), "quantity": 1}),
    )
    return folder


def with_every_feature(folder: Path, years: int) -> Path:
    """Lumpy demand for an item in five, a unit to spare where four are fitted, and more systems everywhere each year."""
    _change(
        folder,
        "items",
        lambda rows: rows.with_columns(variance_to_mean=pl.when(pl.int_range(pl.len()) % 5 == 0).then(3)),
    )
    _change(folder, "structure", lambda rows: rows.with_columns(needed=pl.when(pl.col("quantity") == 4).then(3)))
    rows = pl.read_csv(folder / "inputs" / "deployments.csv")
    _add(
        folder,
        "deployments",
        pl.concat(rows.with_columns(quantity=1, start_date=date(2026 + year, 1, 1)) for year in range(1, years)),
    )
    return folder
