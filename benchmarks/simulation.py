"""The array simulator beside the same model in SimPy."""

import random
import time
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import simpy

from benchmarks.fleets import load_fleet, write_fleet
from benchmarks.measure import Line, best_of
from engine.availability.simulation import Simulation
from engine.fleet import RepairLevel, Stock
from engine.support_plan import SupportPlan, plan_support

Process = Generator[Any, Any, None]


def simpy_availability(plan: SupportPlan, warm_up: float, observed: float) -> float:
    """The local posture with no sub-items and no mending in place, which is what the benchmark's fleet has."""
    env, rng, upkeep = simpy.Environment(), random.Random(1), plan.parameters.maintenance
    fleet, points, installed = plan.fleet, plan.demand.points, plan.demand.installations
    shelves = [simpy.Container(env, init=int(held)) for held in plan.stock]
    faults = [[0] * int(count) for count in fleet.deployments.quantity]
    since = [[0.0] * int(count) for count in fleet.deployments.quantity]
    down = [0.0]

    def restock(point: int, days: float, supplier: int | None = None) -> Process:
        if supplier is not None:
            yield shelves[supplier].get(1)
        yield env.timeout(24 * days)
        shelves[point].put(1)

    def failure(item: int, site: int, point: int, deployment: int) -> Process:
        system, draw, level = rng.randrange(len(faults[deployment])), rng.random(), fleet.items.repair_level[item]
        if not faults[deployment][system]:
            since[deployment][system] = env.now
        faults[deployment][system] += 1
        scrap = level == RepairLevel.DISCARD or draw < upkeep.wearout_fraction
        if scrap or level == RepairLevel.DEPOT or draw < upkeep.wearout_fraction + upkeep.beyond_base_fraction:
            depot = int(points.depot_point[point])
            env.process(
                restock(
                    depot,
                    upkeep.depot_cycle_days * (level != RepairLevel.DISCARD) + scrap * fleet.items.lead_time_days[item],
                )
            )
            env.process(
                restock(point, fleet.sites.order_ship_days[site] * (1 if scrap else upkeep.depot_damage_factor), depot)
            )
        else:
            env.process(restock(point, upkeep.base_repair_days * upkeep.base_damage_factor))
        yield shelves[point].get(1)
        yield env.timeout(fleet.items.remove_replace_hours[item])
        faults[deployment][system] -= 1
        if not faults[deployment][system]:
            down[0] += max(env.now - max(since[deployment][system], warm_up), 0)

    def failures(per_hour: float, *where: int) -> Process:
        while True:
            yield env.timeout(rng.expovariate(per_hour))
            env.process(failure(*where))

    columns = (
        installed.failures_per_month / 730,
        installed.item,
        installed.site,
        plan.demand.installation_point,
        installed.deployment,
    )
    for row in zip(*(each.tolist() for each in columns), strict=True):
        env.process(failures(*row))
    env.run(warm_up + observed)
    return 1 - down[0] / (observed * fleet.deployments.quantity.sum())


def run(scratch: Path) -> Iterator[Line]:
    inputs = load_fleet(write_fleet(scratch / "simulated", items=135, bases=20, systems=10, systems_per_base=4))
    plan = plan_support(inputs.fleet, inputs.fleet.items.repair_level, inputs.parameters)
    points, systems = plan.demand.points, inputs.fleet.deployments.quantity
    simulation = Simulation(
        plan.fleet, plan.parameters, plan.demand.split.level, Stock(points.item, points.site, plan.stock)
    )
    hours = simulation.hours()
    failures = plan.demand.installations.failures_per_month.sum() / 730 * sum(hours)
    ours, started = best_of(5, lambda: simulation.replicate(0)), time.perf_counter()
    by_simpy = simpy_availability(plan, *hours)
    theirs = time.perf_counter() - started
    yield Line(
        "Simulation",
        "20 times SimPy's failures per second",
        f"{theirs / ours:.0f} times ({failures / ours:,.0f} against {failures / theirs:,.0f}; availability "
        f"{np.average(simulation.replicate(0), weights=systems):.2%} against {by_simpy:.2%})",
        theirs >= 20 * ours,
    )
