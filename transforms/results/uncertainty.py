"""Ranges, chances and sensitivities of each scenario."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import polars as pl

from engine.arrays import Floats
from engine.uncertainty.doubts import Doubts, Gammas, Triangles
from engine.uncertainty.held_plan import HeldPlan
from engine.uncertainty.sensitivity import Swing, narrowing, swing_outcomes, swings
from transforms.lookups import in_force
from transforms.results.solved import Solved
from transforms.workers import Task, Workers

TABLES = ("cost_ranges", "availability_ranges", "percentiles", "sensitivities", "data_priorities")


def uncertainty_tables(
    solved: Sequence[Solved], workers: Workers, report: Callable[[str], None]
) -> tuple[pl.DataFrame, ...]:
    """In the order of `TABLES`."""
    doubted = [each for each in solved if each.inputs.scenario["uncertainty.samples"]]
    if not doubted:
        return tuple(pl.DataFrame() for _ in TABLES)
    report("Working out the ranges")
    plans = [_plan_work(each, workers) for each in doubted]
    found = iter(workers.grouped_results([group for _, *groups in plans for group in groups]))
    frames = []
    for each, (chosen, *_) in zip(doubted, plans, strict=True):
        scenario, samples, swung = each.inputs.scenario, np.concatenate(next(found)), np.concatenate(next(found))
        tables = (*_ranges(each, samples), *_one_at_a_time(each, chosen, swung, samples))
        frames.append([rows.with_columns(scenario=pl.lit(scenario.name)) for rows in tables])
    return tuple(pl.concat(table, how="vertical_relaxed") for table in zip(*frames, strict=True))


def doubts(solved: Solved) -> Doubts:
    scenario, fleet = solved.inputs.scenario, solved.inputs.fleet

    def ends(kind: str) -> tuple[float, float]:
        return scenario[f"uncertainty.{kind}_low"], scenario[f"uncertainty.{kind}_high"]

    quoted = (
        solved.tables["items"]
        .select("item_id")
        .join(
            in_force(solved.tables["prices"], ["item_id"], scenario["study.as_of"]).filter(pl.col("unit_price") > 0),
            on="item_id",
            how="left",
            maintain_order="left",
        )
    )
    own = (
        (quoted[name] / quoted["unit_price"]).fill_null(end).to_numpy()
        for name, end in zip(("lowest_price", "highest_price"), ends("price"), strict=True)
    )
    return Doubts(
        failure_rate=Gammas.with_variance(solved.inputs.rates.own_variance),
        shared_deviation=solved.inputs.rates.shared_deviation,
        price=Triangles(*own),
        pipeline_time=Triangles.alike(*ends("pipeline_time"), len(fleet.items)),
        equipment_price=Triangles.alike(*ends("price"), len(fleet.equipment)),
        task_material_price=Triangles.alike(*ends("price"), 1),
        labour_rate=Triangles.alike(*ends("labour_rate"), len(fleet.sites)),
        fleet_wide_share=scenario["uncertainty.fleet_wide_share"],
        seed=scenario["uncertainty.seed"],
    )


def held_plan(solved: Solved) -> HeldPlan:
    rates = solved.inputs.rates
    return HeldPlan.of(solved.outcome.life, doubts(solved), ~rates.watched | (rates.scheduled_share == 0))


def _plan_work(solved: Solved, workers: Workers) -> tuple[list[Swing], list[Task], list[Task]]:
    scenario, outcome, held, doubted = solved.inputs.scenario, solved.outcome, held_plan(solved), doubts(solved)
    chosen = list(swings(outcome.life.stages, doubted, scenario["uncertainty.sensitivity_step"]))
    return (
        chosen,
        [partial(held.sample, doubted, batch) for batch in workers.batches(scenario["uncertainty.samples"])],
        [
            partial(swing_outcomes, held, doubted, chosen[batch.start : batch.stop])
            for batch in workers.batches(len(chosen))
        ],
    )


def _ranges(solved: Solved, samples: Floats) -> tuple[pl.DataFrame, ...]:
    scenario, (cost, availability, lost, to_go) = solved.inputs.scenario, samples.T
    lost_service = {f"lost_service_p{at}": float(solved.if_priced(np.percentile(lost, at))) for at in (10, 50, 90)}
    budget, target = scenario["uncertainty.life_cycle_budget"], scenario["uncertainty.target_availability"]
    target = scenario["spares.target_availability"] if target is None else target

    def spread(values: Floats, **more: float | None) -> pl.DataFrame:
        ends = {f"p{at}": np.percentile(values, at) for at in (10, 50, 90)}
        rows = pl.DataFrame(ends | {"mean": values.mean(), "samples": len(values)})
        return rows.with_columns(pl.lit(value, pl.Float64).fill_nan(None).alias(name) for name, value in more.items())

    at = np.arange(1, 100)
    return (
        spread(
            cost,
            budget=budget,
            chance_within_budget=None if budget is None else float((cost <= budget).mean()),
            **lost_service,
            **{f"cost_to_go_p{at}": float(np.percentile(to_go, at)) for at in (10, 50, 90)},
        ),
        spread(
            availability,
            target_availability=target,
            chance_of_target=None if target is None else float((availability >= target).mean()),
        ),
        pl.DataFrame(
            {
                "percentile": at,
                "life_cycle_cost": np.percentile(cost, at),
                "cost_to_go": np.percentile(to_go, at),
                "availability": np.percentile(availability, at),
                "lost_service_cost": pl.Series(solved.if_priced(np.percentile(lost, at)), nan_to_null=True),
            }
        ),
    )


def _one_at_a_time(solved: Solved, chosen: list[Swing], swung: Floats, samples: Floats) -> tuple[pl.DataFrame, ...]:
    narrower = narrowing(chosen, swung, samples)
    rows = pl.DataFrame(
        {
            "input": [each.input for each in chosen],
            "item_id": solved.tables["items"]["item_id"].gather(
                pl.Series([each.item for each in chosen], dtype=pl.Int64)
            ),
            "low_factor": [each.low for each in chosen],
            "high_factor": [each.high for each in chosen],
            "cost_at_low": swung[:, 0, 0],
            "cost_at_high": swung[:, 1, 0],
            "availability_at_low": swung[:, 0, 1],
            "availability_at_high": swung[:, 1, 1],
            "cost_narrowing": narrower[:, 0],
            "availability_narrowing": narrower[:, 1],
        }
    )
    priorities = rows.drop_nulls("item_id").sort("cost_narrowing", descending=True, maintain_order=True)
    return rows, priorities.with_columns(rank=pl.int_range(1, pl.len() + 1))
