"""Seeded, made-up fleets of any size, written as project folders."""

from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from pipelines.project import Project
from transforms.evidence import summarise_field_data
from transforms.known import Known
from transforms.reading.reader import read_inputs
from transforms.to_engine import ModelInputs, in_model_order
from transforms.validation.verdict import validate

_SETTINGS = """
[training]
course_cost_per_week = 900
student_pay_per_week = 1100
base_course_cost = 13000
depot_course_cost = 16000

[inventory]
item_cost_per_year = 600
site_cost_per_year = 90
"""


def _ids(prefix: str, count: int) -> pl.Series:
    return pl.Series([f"{prefix}{at:05d}" for at in range(count)])


def write_fleet(
    folder: Path,
    items: int,
    bases: int,
    systems: int,
    systems_per_base: int,
    records: int = 0,
    systems_per_item: int = 1,
    repair_level: str | None = None,
    settings: str = "",
) -> Path:
    """Each item is in `systems_per_item` kinds of system. With `records`, there are five years of field data."""
    rng = np.random.default_rng(3057)
    item_id, site_id, system_id = _ids("P", items), _ids("B", bases), _ids("S", systems)
    kinds = min(max(items // 4, 2), 200)
    equipment_id = _ids("E", kinds)
    mtbf = np.round(rng.lognormal(10.3, 1.0, items)) * max(items / systems * systems_per_item / 60, 1)
    fit_item = np.repeat(np.arange(items), systems_per_item)
    fit_system = (fit_item + np.tile(np.arange(systems_per_item), items) * (systems // systems_per_item)) % systems
    site = np.repeat(np.arange(bases), systems_per_base)
    system = np.concatenate([rng.choice(systems, systems_per_base, replace=False) for _ in range(bases)])
    quantity, hours = rng.integers(2, 25, len(site)), rng.choice([60, 200, 400, 730], len(site))
    price = np.round(rng.lognormal(8, 1.3, items)) + 1
    tables = {
        "sites": {
            "site_id": site_id,
            "region": rng.choice(["home", "overseas"], bases, p=[0.7, 0.3]),
            "repaired_at": site_id.gather(np.arange(bases) // 5 * 5),
            "min_technicians": 1,
            "turnover_rate": 0.2,
        },
        "regions": {"region": ["home", "overseas"], "order_ship_days": [8, 25], "shipping_cost_per_kg": [4.2, 9.5]},
        "items": {
            "item_id": item_id,
            "repair_level": repair_level or rng.choice(["base", "depot", "discard"], items, p=[0.45, 0.35, 0.2]),
            "mtbf_hours": mtbf,
            "repair_hours": rng.uniform(0.5, 6, items).round(2),
            "remove_replace_hours": rng.uniform(0.2, 1, items).round(2),
            "weight_kg": rng.integers(1, 45, items),
            "repair_material_cost": np.round(price * rng.uniform(0.02, 0.3, items)),
            "new_assemblies": rng.integers(0, 8, items),
            "training_weeks": rng.choice([0, 0.2, 0.6], items),
            "lead_time_days": rng.choice([30, 90, 180], items),
        },
        "structure": {"parent_id": system_id.gather(fit_system), "item_id": item_id.gather(fit_item), "quantity": 1},
        "deployments": {
            "site_id": site_id.gather(site),
            "system_id": system_id.gather(system),
            "quantity": quantity,
            "operating_hours_per_month": hours,
        },
        "prices": {"item_id": item_id, "unit_price": price},
        "labour_rates": {"level": ["base", "depot"], "hourly_rate": [68.5, 104.0]},
        "support_equipment": {
            "equipment_id": equipment_id,
            "unit_price": (kit := np.round(rng.lognormal(9.3, 0.9, kinds))),
            "upkeep_fraction": 0.07,
        },
        "support_equipment_prices": {
            "equipment_id": equipment_id,
            "min_quantity": 28,
            "unit_price": np.round(kit * 0.5),
        },
        "support_equipment_use": {
            "item_id": item_id.gather(np.tile(np.arange(items), 2)),
            "equipment_id": equipment_id.gather(
                np.append(first := rng.integers(0, kinds, items), (first + rng.integers(1, kinds, items)) % kinds)
            ),
        },
    }
    (folder / "inputs").mkdir(parents=True)
    (folder / "fleetcost.toml").write_text(f"{settings}\n{_SETTINGS}")
    frames = {name: pl.DataFrame(columns) for name, columns in tables.items()}
    if records:
        frames |= _field_data(rng, frames, records)
    for name, rows in frames.items():
        rows.write_csv(folder / "inputs" / f"{name}.csv")
    return folder


def write_large_fleet(folder: Path, items: int = 20_000, records: int = 5_000_000) -> Path:
    """200 sites, each base with a quarter of the items: a million stock points."""
    return write_fleet(folder, items, bases=199, systems=100, systems_per_base=25, records=records)


def _field_data(rng: np.random.Generator, frames: dict[str, pl.DataFrame], records: int) -> dict[str, pl.DataFrame]:
    monthly = frames["deployments"].with_columns(
        operating_hours=pl.col("quantity") * pl.col("operating_hours_per_month")
    )
    months = pl.DataFrame({"period_start": pl.date_range(date(2021, 1, 1), date(2025, 12, 1), "1mo", eager=True)})
    usage = monthly.join(months.with_columns(period_end=pl.col("period_start").dt.month_end()), how="cross")
    installed = monthly.join(
        frames["structure"], left_on="system_id", right_on="parent_id", maintain_order="left_right"
    )
    installed = installed.join(frames["items"].select("item_id", "mtbf_hours"), on="item_id", maintain_order="left")
    rate = (installed["operating_hours"] / installed["mtbf_hours"]).to_numpy()
    failures = installed.select("item_id", "site_id", "system_id")[rng.choice(len(rate), records, p=rate / rate.sum())]
    failures = failures.with_columns(
        date=np.datetime64("2021-01-01") + np.sort(rng.integers(0, 1826, records)),
        failure_id=pl.format("F{}", pl.int_range(records)),
    )
    return {
        "failures": failures,
        "usage": usage.select("site_id", "system_id", "period_start", "period_end", "operating_hours"),
    }


def load_fleet(folder: Path) -> ModelInputs:
    """The baseline's engine inputs."""
    settings = Project(folder).settings()
    verdict = validate(read_inputs(folder, settings), settings)
    if refusal := verdict.refusal():
        raise refusal
    tables = in_model_order(verdict.tables)
    return Known(tables, summarise_field_data(tables), settings.baseline).inputs(tables, settings.baseline)
