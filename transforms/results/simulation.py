"""The simulated check of each scenario."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import polars as pl

from engine.arrays import Floats
from engine.availability.simulation import Simulation, confidence_interval
from transforms.refusals import in_users_terms
from transforms.results.solved import Solved, for_each_scenario
from transforms.workers import Task, Workers


def simulate(solved: Sequence[Solved], workers: Workers, report: Callable[[str], None]) -> pl.DataFrame:
    checked = [each for each in solved if each.inputs.parameters.simulation.replications]
    if not checked:
        return pl.DataFrame()
    report("Simulating")
    found = iter(workers.grouped_results([_tasks(each, workers) for each in checked]))
    return for_each_scenario(lambda each: _rows(each, np.concatenate(next(found))), checked)


def _tasks(solved: Solved, workers: Workers) -> list[Task]:
    plan = solved.outcome.plan
    simulation = Simulation(plan.as_ordered, plan.parameters, plan.demand.split.level, plan.held)
    with in_users_terms(solved.tables, solved.inputs.scenario):
        simulation.hours()
    return [
        partial(simulation.replications, batch) for batch in workers.batches(plan.parameters.simulation.replications)
    ]


def _rows(solved: Solved, replications: Floats) -> pl.DataFrame:
    outcome, deployed = solved.outcome, solved.inputs.fleet.deployments
    mean, lower, upper = confidence_interval(replications)
    difference = outcome.availability - mean
    rows = solved.frame(
        site=deployed.site, system=deployed.system, availability=mean, lower=lower, upper=upper, difference=difference
    )
    return rows.filter(deployed.quantity > 0)
