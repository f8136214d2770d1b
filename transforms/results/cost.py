"""The cost tables of one scenario."""

from datetime import date

import numpy as np
import polars as pl

from data_contracts.results.cost import ELEMENTS
from engine.arrays import ratio
from engine.cost.charges import Charge, total
from engine.cost.discounting import Timing, yearly_weights
from engine.units import MONTHS_PER_YEAR
from transforms.frames import Tables
from transforms.in_service import as_it_stands
from transforms.lookups import system_contents
from transforms.results.solved import Solved


def _support_share(solved: Solved, element: str, charge: Charge) -> float:
    stated = solved.inputs.scenario[f"acquisition_share.{element}"]
    return float(charge.timing is not Timing.UP_FRONT) if stated is None else 1 - stated


def cost_elements(solved: Solved) -> pl.DataFrame:
    study, ledger = solved.inputs.parameters.study, solved.outcome.ledger
    cost = np.array([total(charges, study) for charges in ledger.values()], dtype=float)
    support = [
        sum(total([charge], study) * _support_share(solved, element, charge) for charge in charges)
        for element, charges in ledger.items()
    ]
    return solved.frame(
        element=list(ledger),
        cost=cost,
        acquisition_cost=cost - support,
        support_cost=support,
        share=ratio(cost, cost.sum()),
    )


def costs(solved: Solved) -> pl.DataFrame:
    frames, keys = [], ["item_id", "system_id", "site_id"]
    for element, charges in solved.outcome.ledger.items():
        parts = []
        for charge in charges:
            cost = charge.present_value(solved.inputs.parameters.study)
            support = cost * _support_share(solved, element, charge)
            rows = solved.frame(
                item=charge.item, system=charge.system, site=charge.site, cost=cost, support_cost=support
            )
            parts.append(rows.filter(cost != 0))
        merged = pl.concat(parts)
        if sum(part.height > 0 for part in parts) > 1:
            merged = merged.group_by(keys, maintain_order=True).sum()
        frames.append(merged.with_columns(element=pl.lit(element, pl.Enum(list(ELEMENTS)))))
    return pl.concat(frames, how="diagonal")


def cash_flow(solved: Solved) -> pl.DataFrame:
    study, frames = solved.inputs.parameters.study, []
    for element, charges in solved.outcome.ledger.items():
        cost, present_value = (
            np.sum(
                [each.amount.sum() * yearly_weights(each.timing, study.life_years, rate) for each in charges], axis=0
            )
            for rate in (0.0, study.discount_rate)
        )
        frames.append(solved.frame(year=np.arange(len(cost)), element=element, cost=cost, present_value=present_value))
    return pl.concat(frames).sort("year", maintain_order=True)


def summary(solved: Solved) -> pl.DataFrame:
    outcome, study = solved.outcome, solved.inputs.parameters.study
    systems, lost = solved.inputs.fleet.deployments.quantity, float(solved.if_priced(outcome.lost_service.sum()))
    return (
        cost_elements(solved)
        .select(pl.col("acquisition_cost", "support_cost").sum())
        .with_columns(
            life_years=float(study.life_years),
            life_cycle_cost=solved.cost,
            spares_cost=total(outcome.ledger["initial_spares"], study),
            spares_units=int(outcome.plan.stock.sum()),
            systems=int(systems.sum()),
            removals_per_year=outcome.plan.demand.installations.all_removals_per_month.sum() * MONTHS_PER_YEAR,
            availability=solved.availability,
            expedited_availability=float(ratio(outcome.expedited.availability @ systems, systems.sum(), 1.0)),
            fill_rate=float(outcome.service.fill_rate),
            lost_service_cost=pl.lit(lost).fill_nan(None),
            cost_with_lost_service=pl.lit(solved.cost + lost).fill_nan(None),
        )
    )


def installed_items(tables: Tables, as_of: date) -> pl.DataFrame:
    tables = as_it_stands(tables, as_of)
    deployed = tables["deployments"].group_by("system_id").agg(systems=pl.col("quantity").sum())
    contents = system_contents(tables["structure"], tables["systems"]["system_id"]).join(deployed, on="system_id")
    units = contents.select("system_id", "item_id", units=pl.col("quantity") * pl.col("systems"))
    return units.filter(pl.col("units") > 0).group_by("system_id", "item_id").sum().sort("system_id", "item_id")
