"""The simulated check of one scenario."""

from collections.abc import Callable

import numpy as np
import polars as pl

from engine.availability.simulation import Simulation, confidence_interval
from engine.fleet import Stock
from transforms.refusals import in_users_terms
from transforms.results.solved import Solved


def simulate(solved: Solved, report: Callable[[str], None]) -> pl.DataFrame:
    outcome, deployed = solved.outcome, solved.inputs.fleet.deployments
    plan, count = outcome.plan, solved.inputs.parameters.simulation.replications
    if not count:
        return pl.DataFrame(schema={"availability": pl.Float64})
    report(f"Simulating scenario {solved.inputs.scenario.name}")
    stock = Stock(plan.demand.points.item, plan.demand.points.site, plan.stock)
    simulation = Simulation(plan.fleet, plan.parameters, plan.demand.split.level, stock)
    with in_users_terms(solved.tables, solved.inputs.scenario):
        simulation.hours()
    mean, lower, upper = confidence_interval(np.array([simulation.replicate(number) for number in range(count)]))
    difference = outcome.exposure.availability(outcome.network.backorders) - mean
    rows = solved.frame(
        site=deployed.site, system=deployed.system, availability=mean, lower=lower, upper=upper, difference=difference
    )
    return rows.filter(deployed.quantity > 0)
