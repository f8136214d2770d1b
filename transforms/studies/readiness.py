"""Readiness, repair channels and float."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from data_contracts.issues import WARNING, Issue, Refusal
from data_contracts.settings.values import SETTINGS_FILE, Settings
from data_contracts.studies.readiness import MOST_EQUIPMENTS, STUDY
from engine.cost.charges import life_cycle_cost
from engine.cost.discounting import Timing, present_value_factor
from engine.parameters import Study
from engine.studies.readiness.plans import Counts, Planner, as_plan
from engine.studies.readiness.queues import Echelon, Support, mission_success
from engine.units import HOURS_PER_DAY, HOURS_PER_YEAR
from transforms.frames import FILE, ROW
from transforms.studies import notices, readiness_inputs
from transforms.studies.analysis import Analysis, Case, named_system
from transforms.to_engine import section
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
    yield from named_system(draft, settings, "readiness.system_id")
    message = "This is needed, unless readiness.system_id names a system of the fleet."
    for name in ("readiness.mtbf_hours", "readiness.unit_price"):
        if not all(scenario[name] or scenario["readiness.system_id"] for scenario in settings.scenarios):
            yield Issue(message, SETTINGS_FILE, None, name)
    guessed = draft["echelons"].filter(
        readiness_inputs.TIMED, ~readiness_inputs.PLACED, pl.col("cost_per_km") > 0, pl.col("speed_kmh").is_null()
    )
    speed = STUDY.inputs[0]["speed_kmh"].default
    message = f"It is charged on the distance that transport_hours covers at {speed:g} km/h. Give the real speed_kmh."
    yield from notices.of_rows("echelons", guessed, "cost_per_km", message)


def _echelon(row: dict[str, Any], error: int) -> Echelon:
    """`error` is 0 for the estimate, or 1 or -1 for the ends of its bounds."""
    names = ("transport_hours", "packing_hours", "admin_hours")
    road, packing, admin = (max(row[name] + error * bound, 0) for name, bound in zip(names, row["errors"], strict=True))
    return Echelon(
        row["reporting_ratio"],
        row["repair_hours"],
        row["pass_up_fraction"],
        road + packing,
        admin,
        row["parts_wait_hours"],
    )


@dataclass(frozen=True)
class _Appraisal:
    case: Case
    mtbf_hours: float
    planner: Planner
    bounds: tuple[Support, Support]
    running_cost_per_year: float

    def outcome(self, counts: Counts) -> dict[str, float]:
        readiness, investment = self.planner.readiness(counts), self.planner.cost(counts)
        study, fleet = section(Study, "study", self.case.scenario), self.case.fleet
        running = readiness * self.running_cost_per_year * present_value_factor(Timing.YEARLY, study)
        in_the_fleet = {}
        if fleet and self.case.scenario["readiness.system_id"]:
            # The fleet already pays for the people and equipment that repair its systems, but holds no spare systems.
            added = running + float(np.dot(counts[1::2], self.planner.unit_costs[1::2]))
            in_the_fleet = {
                "added_cost": added,
                "life_cycle_cost": life_cycle_cost(fleet.outcome.ledger, study) + added,
            }
        return in_the_fleet | {
            "readiness": readiness,
            # Where a saturated shop sets the readiness, delays do not move it, and rounding could put these out of order.
            "readiness_low": min(self.bounds[0].readiness(as_plan(counts)), readiness),
            "readiness_high": max(self.bounds[1].readiness(as_plan(counts)), readiness),
            "mission_success": mission_success(
                readiness, self.case.scenario["readiness.mission_hours"], self.mtbf_hours
            ),
            "investment": investment,
            "total_cost": investment + running,
        }


def compute(case: Case) -> dict[str, pl.DataFrame]:
    scenario, settled = case.scenario, readiness_inputs.equipment(case)
    equipment = settled.figures
    rows = list(readiness_inputs.with_delays(case, equipment.get("parts_wait_hours", 0)))
    case.unused.extend(readiness_inputs.unused(case, rows))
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
    return {name: pl.DataFrame(each, infer_schema_length=None) for name, each in records.items()} | {
        "readiness_inputs": settled.sources
    }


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
