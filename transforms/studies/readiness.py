"""Readiness, repair channels and float."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from data_contracts.issues import WARNING, Issue, Refusal, did_you_mean
from data_contracts.settings.values import SETTINGS_FILE, Settings
from data_contracts.studies.readiness import MOST_EQUIPMENTS, STUDY
from engine.cost.discounting import Timing, present_value_factor
from engine.parameters import Study
from engine.studies.readiness import transport
from engine.studies.readiness.plans import Counts, Planner, as_plan
from engine.studies.readiness.queues import Echelon, Support, mission_success
from engine.units import HOURS_PER_DAY, HOURS_PER_MONTH, HOURS_PER_YEAR
from transforms.frames import FILE, ROW
from transforms.studies.analysis import Analysis, Case
from transforms.to_engine import index_of, section
from transforms.validation.draft import Draft

_LARGEST_CYCLE = 50_000


def check(draft: Draft, settings: Settings) -> Iterator[Issue]:
    place, channels = pl.col("echelon"), pl.col("channels")
    draft.flag(
        "echelons", "echelon", "gap", place > place.n_unique(), "Number the echelons 1, 2, 3 and so on, with no gap."
    )
    draft.flag(
        "echelons",
        "channels",
        "all",
        channels.is_null() & (channels.count() > 0),
        "Give channels for every echelon or for none.",
    )
    works = (pl.col("repair_hours") > 0) & (pl.col("pass_up_fraction").fill_null(0) < 1)
    draft.flag(
        "echelons", "channels", "some", works & (channels == 0), "An echelon that repairs anything needs a channel."
    )
    shapes = pl.sum_horizontal(pl.col("transport_hours", "depth_km", "area_sq_km").is_not_null())
    draft.flag(
        "echelons", "transport_hours", "one", shapes > 1, "Give only one of transport_hours, depth_km and area_sq_km."
    )
    if (count := math.prod(draft["echelons"]["reporting_ratio"].drop_nulls())) > MOST_EQUIPMENTS:
        message = f"The reporting ratios put {count:,} equipments under one shop, and the limit is {MOST_EQUIPMENTS:,}."
        yield Issue(message, draft["echelons"][FILE][0], None, "reporting_ratio", table_name="echelons")
    deployed = (
        draft["deployments"]
        .filter(pl.col("quantity") * pl.col("operating_hours_per_month") > 0)["system_id"]
        .drop_nulls()
        .to_list()
    )
    faults: dict[str, str] = {}
    for scenario in settings.scenarios:
        if (system := scenario["readiness.system_id"]) is None:
            faults |= {
                name: "This is needed, unless readiness.system_id names a system of the fleet."
                for name in ("mtbf_hours", "unit_price")
                if not scenario[f"readiness.{name}"]
            }
        elif system not in deployed:
            faults["system_id"] = f"The fleet runs no '{system}'.{did_you_mean(system, deployed)}"
    yield from (Issue(message, SETTINGS_FILE, None, f"readiness.{name}") for name, message in faults.items())


def _equipment(case: Case) -> dict[str, float]:
    """The four figures about the equipment, with the scenario's multipliers. The fleet's have them already."""
    scenario = case.scenario
    hours, rates, prices = (scenario[f"multipliers.{name}"] for name in ("operating_hours", "failure_rates", "prices"))
    figures = {"operating_fraction": hours, "equipments": math.prod(case.tables["echelons"]["reporting_ratio"])}
    if case.fleet and scenario["readiness.system_id"]:
        fleet, [system] = (
            case.fleet.inputs.fleet,
            index_of(pl.Series([scenario["readiness.system_id"]]), case.fleet.tables, "systems"),
        )
        fitted, count = (
            fleet.fits.quantity * (fleet.fits.system == system),
            fleet.deployments.quantity * (fleet.deployments.system == system),
        )
        figures = {
            "mtbf_hours": 1 / max(fitted @ fleet.fits.failures_per_hour, 1e-15),
            "unit_price": max(fitted @ fleet.items.unit_price[fleet.fits.item], 1e-9),
            "operating_fraction": count @ fleet.deployments.operating_hours_per_month / count.sum() / HOURS_PER_MONTH,
            "equipments": count.sum(),
        }
    for name, factor in (
        ("mtbf_hours", 1 / rates),
        ("unit_price", prices),
        ("operating_fraction", hours),
        ("equipments", 1),
    ):
        if stated := scenario[f"readiness.{name}"]:
            figures[name] = stated * factor
    return figures | {"operating_fraction": min(figures["operating_fraction"], 1)}


def _with_delays(case: Case) -> Iterator[dict[str, Any]]:
    scenario = case.scenario
    for row in case.tables["echelons"].rows(named=True):
        distance = None
        if row["area_sq_km"] is not None:
            distance = transport.area_distance(row["reporting_ratio"], row["area_sq_km"])
        elif row["depth_km"] is not None or row["spacing_km"]:
            distance = transport.line_distance(row["reporting_ratio"], row["depth_km"] or 0, row["spacing_km"])
        hours = (row["transport_hours"] or (distance or 0) / row["speed_kmh"]) * scenario["multipliers.transport_times"]
        yield row | {
            "distance_km": distance,
            "transport_hours": hours,
            "errors": transport.delay_error_hours(hours, row["admin_tasks"], row["packing_hours"] > 0),
            "admin_hours": row["admin_hours"] * scenario["readiness.admin_time_factor"],
            "repair_hours": row["repair_hours"] * scenario["readiness.repair_time_factor"],
            "pass_up_fraction": min(row["pass_up_fraction"] * scenario["readiness.pass_up_factor"], 1),
        }


def _echelon(row: dict[str, Any], error: int) -> Echelon:
    """`error` is 0 for the estimate, or 1 or -1 for the ends of its bounds."""
    names = ("transport_hours", "packing_hours", "admin_hours")
    road, packing, admin = (max(row[name] + error * bound, 0) for name, bound in zip(names, row["errors"], strict=True))
    return Echelon(row["reporting_ratio"], row["repair_hours"], row["pass_up_fraction"], road + packing, admin)


@dataclass(frozen=True)
class _Appraisal:
    case: Case
    mtbf_hours: float
    planner: Planner
    bounds: tuple[Support, Support]
    running_cost_per_year: float

    def outcome(self, counts: Counts) -> dict[str, float]:
        readiness, investment = self.planner.readiness(counts), self.planner.cost(counts)
        years = present_value_factor(Timing.YEARLY, section(Study, "study", self.case.scenario))
        return {
            "readiness": readiness,
            # Where a saturated shop sets the readiness, delays do not move it, and rounding could put these out of order.
            "readiness_low": min(self.bounds[0].readiness(as_plan(counts)), readiness),
            "readiness_high": max(self.bounds[1].readiness(as_plan(counts)), readiness),
            "mission_success": mission_success(
                readiness, self.case.scenario["readiness.mission_hours"], self.mtbf_hours
            ),
            "investment": investment,
            "total_cost": investment + readiness * self.running_cost_per_year * years,
        }


def compute(case: Case) -> dict[str, pl.DataFrame]:
    scenario, equipment, rows = case.scenario, _equipment(case), list(_with_delays(case))
    support = Support(
        [_echelon(row, 0) for row in rows],
        equipment["operating_fraction"] / equipment["mtbf_hours"],
        scenario["readiness.discipline"] == "turn_in_first",
        scenario["readiness.replacement_days"] * HOURS_PER_DAY,
    )
    shops = equipment["equipments"] / np.cumprod([row["reporting_ratio"] for row in rows])
    planner = Planner(
        support,
        [
            count * cost
            for count, row in zip(shops, rows, strict=True)
            for cost in (row["channel_cost"], equipment["unit_price"])
        ],
    )
    given = tuple(row[name] or 0 for row in rows for name in ("channels", "float_units"))
    _require_modest(case, shops, planner.most, given)

    for row, count, arrivals, load in zip(
        rows, shops, support.arrivals_per_hour * HOURS_PER_YEAR, support.offered_load, strict=True
    ):
        row |= {
            "shops": count,
            "arrivals_per_year": arrivals,
            "offered_load": load,
            "delay_error_hours": sum(row["errors"]),
        }
        row["transport_cost_per_year"] = 2 * count * arrivals * (row["distance_km"] or 0) * row["cost_per_km"]
        row["overloaded"] = bool(row["channels"] and load >= row["channels"])
        if row["overloaded"]:
            message = (
                f"In the scenario {scenario.name}, each {row['name'] or 'shop'} at echelon {row['echelon']} is overloaded: "
                f"it has work for {load:.3g} channels and has {row['channels']}. No float can make up for that."
            )
            case.warn(Issue(message, row[FILE], row[ROW], "channels", table_name="echelons", severity=WARNING))
    scrapped = rows[-1]["shops"] * rows[-1]["arrivals_per_year"] * rows[-1]["pass_up_fraction"]
    slow, quick = (replace(support, echelons=[_echelon(row, error) for row in rows]) for error in (1, -1))
    running = sum(row["transport_cost_per_year"] for row in rows) + scrapped * equipment["unit_price"]
    appraisal = _Appraisal(case, equipment["mtbf_hours"], planner, (slow, quick), running)

    records = _plans(appraisal, rows) | {
        "readiness_given": [appraisal.outcome(given)] if rows[0]["channels"] is not None else []
    }
    records["readiness_echelons"] = [{name: value for name, value in row.items() if name != "errors"} for row in rows]
    return {name: pl.DataFrame(each, infer_schema_length=None) for name, each in records.items()}


def _require_modest(case: Case, shops: np.ndarray, *plans: Counts) -> None:
    if max(shops / shops[-1] @ np.array(counts[1::2]) for counts in plans) > _LARGEST_CYCLE:
        message = f"In the scenario {case.scenario.name}, over {_LARGEST_CYCLE:,} units of float could be in play, which is the limit."
        raise Refusal(
            Issue(
                f"{message} Check the MTBF, the times and float_units.",
                case.tables["echelons"][FILE][0],
                table_name="echelons",
            )
        )


def _plans(appraisal: _Appraisal, rows: list[dict[str, Any]]) -> dict[str, list[dict[str, Any]]]:
    plans, details, scenario = [], [], appraisal.case.scenario
    for target in sorted(set(scenario["readiness.targets"])):
        found = appraisal.planner.cheapest(target)
        if found is None:
            message = (
                f"In the scenario {scenario.name}, no plan reaches a readiness of {target:g}. The ceiling is "
                f"{appraisal.planner.support.ceiling:.4f}, because every failure waits for the exchange with echelon 1."
            )
            appraisal.case.warn(Issue(message, SETTINGS_FILE, None, "readiness.targets", severity=WARNING))
            continue
        plans.append({"target_readiness": target, "proven_cheapest": found[1]} | appraisal.outcome(found[0]))
        details += [
            {
                "target_readiness": target,
                "echelon": row["echelon"],
                "name": row["name"],
                "channels": channels,
                "float_units": held,
            }
            for row, (channels, held) in zip(rows, as_plan(found[0]), strict=True)
        ]
    return {"readiness_plans": plans, "readiness_plan_echelons": details}


ANALYSIS = Analysis(STUDY, check, compute)
