"""Costs, the rule's spares and the report's availability for a million stock points, beside plain loops."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.fleets import load_fleet, write_large_fleet
from benchmarks.measure import Line, best_of
from benchmarks.scalar_model import scalar_model
from engine.arrays import Floats
from engine.availability.expedited import expedited_availability
from engine.availability.network import exposure
from engine.cost.charges import Ledger
from engine.cost.elements import price
from engine.fleet import Fleet
from engine.parameters import Parameters
from engine.spares.routine import shortages
from engine.support_plan import plan_support


def core(fleet: Fleet, parameters: Parameters) -> tuple[Ledger, Floats]:
    plan = plan_support(fleet, fleet.items.repair_level, parameters)
    short = shortages(plan).backorder_probability
    found = expedited_availability(fleet, plan.demand, parameters.maintenance, short, exposure(fleet, plan.demand))
    return price(plan), found.availability


def run(scratch: Path) -> Iterator[Line]:
    inputs = load_fleet(write_large_fleet(scratch / "fleet", records=0))
    started = time.perf_counter()
    costs, availability = scalar_model(inputs.fleet, inputs.parameters)
    scalar = time.perf_counter() - started
    ledger, ours = core(inputs.fleet, inputs.parameters)
    np.testing.assert_allclose(ours, availability, rtol=1e-9)
    for element, amount in costs.items():
        np.testing.assert_allclose(sum(charge.amount.sum() for charge in ledger[element]), amount, rtol=1e-9)
    seconds = best_of(5, lambda: core(inputs.fleet, inputs.parameters))
    yield Line(
        "Costs, rule sparing and availability for a million stock points",
        "30 times a plain scalar loop",
        f"{scalar / seconds:.0f} times ({seconds:.2f} s against {scalar:.1f} s)",
        scalar >= 30 * seconds,
    )
