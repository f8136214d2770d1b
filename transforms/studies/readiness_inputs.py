"""The equipment and the delays that the readiness study works from."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import polars as pl

from data_contracts.issues import Issue
from engine.studies.readiness import transport
from transforms.studies import notices
from transforms.studies.analysis import Case
from transforms.studies.sources import Settled, settle_settings

TIMED = pl.col("transport_hours").fill_null(0) > 0
PLACED = pl.col("depth_km").is_not_null() | pl.col("area_sq_km").is_not_null() | (pl.col("spacing_km").fill_null(0) > 0)


def equipment(case: Case) -> Settled:
    """The figures about the equipment, with the scenario's multipliers. The fleet's have them already."""
    hours, system = case.times("operating_hours"), case.scenario["readiness.system_id"]
    factors = {
        "mtbf_hours": 1 / case.times("failure_rates"),
        "unit_price": case.times("prices"),
        "operating_fraction": hours,
        "equipments": 1,
    }
    given = {name: case.scenario[f"readiness.{name}"] for name in factors}
    stated = {name: value and value * factors[name] for name, value in given.items()}
    fleets = {}
    if system:
        found = case.population(system)
        fleets = vars(found) | {
            "mtbf_hours": 1 / max(found.stoppages_per_hour, 1e-15),
            "unit_price": max(found.unit_price, 1e-9),
        }
    defaults = {
        "mtbf_hours": None,
        "unit_price": None,
        "operating_fraction": hours,
        "equipments": math.prod(case.tables["echelons"]["reporting_ratio"]),
    }
    if case.tables["echelons"]["parts_wait_hours"].has_nulls():
        stated["parts_wait_hours"], defaults["parts_wait_hours"] = None, 0
    return case.within_the_calendar(settle_settings(stated, fleets, defaults), "readiness", "operating_fraction", 1)


def _distance_km(row: dict[str, Any]) -> float | None:
    if row["area_sq_km"] is not None:
        return transport.area_distance(row["reporting_ratio"], row["area_sq_km"])
    if row["depth_km"] is not None or row["spacing_km"]:
        return transport.line_distance(row["reporting_ratio"], row["depth_km"] or 0, row["spacing_km"])
    return row["transport_hours"] * row["speed_kmh"] if row["transport_hours"] and row["cost_per_km"] else None


def with_delays(case: Case, usual_wait_hours: float) -> Iterator[dict[str, Any]]:
    scenario = case.scenario
    for row in (
        case.tables["echelons"].with_columns(pl.col("parts_wait_hours").fill_null(usual_wait_hours)).rows(named=True)
    ):
        distance = _distance_km(row)
        hours = (distance or 0) / row["speed_kmh"] if row["transport_hours"] is None else row["transport_hours"]
        hours *= case.times("transport_times")
        yield row | {
            "distance_km": distance,
            "transport_hours": hours,
            "errors": transport.delay_error_hours(hours, row["admin_tasks"], row["packing_hours"] > 0),
            "admin_hours": row["admin_hours"] * scenario["readiness.admin_time_factor"],
            "repair_hours": row["repair_hours"] * scenario["readiness.repair_time_factor"],
            "parts_wait_hours": row["parts_wait_hours"] * scenario["readiness.parts_wait_factor"],
            "pass_up_fraction": min(row["pass_up_fraction"] * scenario["readiness.pass_up_factor"], 1),
        }


def unused(case: Case, rows: list[dict[str, Any]]) -> Iterator[Issue]:
    stated, used = (
        case.tables["echelons"],
        {
            name: pl.Series([row[name] for row in rows], dtype=pl.Float64)
            for name in ("pass_up_fraction", "transport_hours")
        },
    )
    cells, priced = partial(notices.unused_cells, "echelons", stated), pl.col("cost_per_km") > 0
    yield from cells(pl.col("channels").is_null(), "no channels are given, so there is no plan to rate", "float_units")
    yield from cells(pl.col("area_sq_km").is_not_null(), "the row gives an area, not a line", "spacing_km")
    timed = pl.col("transport_hours").is_not_null()
    yield from cells(timed & ~priced, "transport_hours is given, and there is no cost_per_km", "spacing_km")
    yield from cells(
        ~TIMED & ~PLACED, "the row gives no transport_hours, depth_km or area_sq_km", "cost_per_km", "speed_kmh"
    )
    yield from cells(TIMED & (PLACED | ~priced), "transport_hours is given", "speed_kmh")
    repairs_nothing = pl.lit(used["pass_up_fraction"] == 1)
    yield from cells(repairs_nothing, "the echelon passes everything up", "parts_wait_hours")
    cut_off = stated.filter(used["pass_up_fraction"].shift(1, fill_value=1) == 0)
    message = "Nothing reaches this echelon, because the one before it has no pass_up_fraction."
    yield from notices.of_rows("echelons", cut_off, "echelon", message)
    reasons = {
        "replacement_days": (used["pass_up_fraction"][-1] > 0, "the last echelon scraps nothing"),
        "pass_up_factor": (stated["pass_up_fraction"].sum() > 0, "no echelon passes anything up"),
        "admin_time_factor": (stated["admin_hours"].sum() > 0, "no echelon has admin_hours"),
        "parts_wait_factor": (
            bool(stated["parts_wait_hours"].sum() or case.scenario["readiness.system_id"]),
            "no echelon waits for parts",
        ),
        "discipline": (
            (used["transport_hours"] + stated["packing_hours"] > 0).any(),
            "no transport takes any time",
        ),
    }
    yield from notices.unused_settings(case.scenario, "readiness", reasons)
