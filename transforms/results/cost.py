"""The cost tables of one scenario."""

from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np
import polars as pl

from data_contracts.results.cost import ELEMENTS, LABELS
from engine.arrays import ratio
from engine.cost.charges import Charge, total
from engine.cost.discounting import Timing, discounted_years
from engine.fleet import Meter
from engine.units import MONTHS_PER_YEAR
from transforms.in_service import as_it_stands
from transforms.lookups import system_contents
from transforms.results.solved import Solved

_ROWS_BEFORE_SUMMING = 2_000_000
"""Every stretch repeats the rows of the one before, so they are summed as they come."""


def _support_share(solved: Solved, element: str, charge: Charge) -> float:
    stated = solved.inputs.scenario[f"acquisition_share.{element}"]
    return float(charge.timing is not Timing.UP_FRONT) if stated is None else 1 - stated


def cost_elements(solved: Solved) -> pl.DataFrame:
    life, study = solved.outcome.life, solved.inputs.parameters.study
    cost, to_go = (np.array([total(charges, study) for charges in each.values()]) for each in (life.ledger, life.to_go))
    acquisition = np.array(
        [
            sum(charge.total(study) * (1 - _support_share(solved, element, charge)) for charge in charges)
            for element, charges in life.ledger.items()
        ],
        dtype=float,
    )
    return solved.frame(
        element=list(life.ledger),
        cost=cost,
        acquisition_cost=acquisition,
        support_cost=cost - acquisition,
        share=ratio(cost, cost.sum()),
        cost_to_go=to_go,
    )


def _rows(solved: Solved, element: str, names: pl.Series) -> Iterator[pl.DataFrame]:
    """Those of a charge that is in both accounts are made once."""
    life = solved.outcome.life
    in_all, to_go = ({id(each): each for each in ledger[element]} for ledger in (life.ledger, life.to_go))
    for key, charge in (in_all | to_go).items():
        worth = charge.present_value(life.study)
        cost = worth * (key in in_all)
        rows = solved.frame(
            item=charge.item,
            system=charge.system,
            site=charge.site,
            cost=cost,
            support_cost=cost * _support_share(solved, element, charge),
            cost_to_go=worth * (key in to_go),
        )
        named = names.clear(rows.height) if charge.label is None else names.gather(charge.label)
        yield rows.with_columns(cost_name=named).filter(worth != 0)


def costs(solved: Solved) -> pl.DataFrame:
    frames, keys = [], ["item_id", "system_id", "site_id", "cost_name"]
    # The engine's own labels count back from the end.
    words = pl.concat([solved.tables["other_costs"]["name"], pl.Series(LABELS[::-1])])
    names = words.cast(pl.Enum(words.unique(maintain_order=True)))
    for element in solved.outcome.ledger:
        parts, filled = [], 0
        for part in _rows(solved, element, names):
            parts.append(part)
            filled += part.height > 0
            if filled > 1 and sum(each.height for each in parts[1:]) > _ROWS_BEFORE_SUMMING:
                parts = [pl.concat(parts).group_by(keys, maintain_order=True).sum().select(part.columns)]
        if not parts:
            continue
        merged = pl.concat(parts)
        if filled > 1 or merged["cost_name"].count() or solved.has_dates:
            merged = merged.group_by(keys, maintain_order=True).sum()
        frames.append(merged.with_columns(element=pl.lit(element, pl.Enum(list(ELEMENTS)))))
    return pl.concat(frames, how="diagonal")


def _cost_per_use(solved: Solved) -> dict[str, float]:
    """The use is discounted as the cost is, so that charging this for each hour would recover the cost."""
    cohorts, rate = solved.outcome.life.timeline.cohorts, solved.inputs.parameters.study.discount_rate
    use = (
        cohorts.use_per_month
        @ (cohorts.quantity * discounted_years(cohorts.start, cohorts.end, rate))
        * MONTHS_PER_YEAR
    )
    names = {Meter.HOURS: "operating_hour", Meter.KM: "km", Meter.CYCLES: "cycle"}
    # A meter that only some systems have would make those bear the whole cost.
    is_whole = np.array([np.array_equal(each > 0, cohorts.use_per_month.any(axis=0)) for each in cohorts.use_per_month])
    each = ratio(solved.cost, use * is_whole, np.nan)
    return {f"cost_per_{name}": float(each[meter]) for meter, name in names.items()}


def summary(solved: Solved) -> pl.DataFrame:
    outcome, life, plan = solved.outcome, solved.outcome.life, solved.outcome.plan
    systems, lost = plan.fleet.deployments.quantity, float(solved.if_priced(life.lost_service))
    figures = {
        "life_years": float(life.study.life_years),
        "life_cycle_cost": solved.cost,
        "spares_cost": float(plan.units @ plan.fleet.items.unit_price),
        "removals_per_year": plan.demand.installations.all_removals_per_month.sum() * MONTHS_PER_YEAR,
        "availability": solved.availability,
        "expedited_availability": float(ratio(outcome.expedited.availability @ systems, systems.sum(), 1.0)),
        "fill_rate": float(outcome.service.fill_rate),
        "lost_service_cost": lost,
        "cost_with_lost_service": solved.cost + lost,
        "cost_to_go": life.cost_to_go,
        "still_to_buy": life.still_to_buy,
        "availability_today": outcome.availability_today,
        **_cost_per_use(solved),
    }
    return (
        cost_elements(solved)
        .select(pl.col("acquisition_cost", "support_cost").sum())
        .with_columns(
            *(pl.lit(value, pl.Float64).fill_nan(None).alias(name) for name, value in figures.items()),
            spares_units=int(plan.stock.sum()),
            systems=round(systems.sum()),
            in_service=life.timeline.in_service,
            fleet_changes=solved.fleet_changes,
        )
    )


def installed_items(solved: Sequence[Solved]) -> pl.DataFrame:
    """The most on any day that begins a stretch of these scenarios, which have the same tables."""
    if not solved:
        return pl.DataFrame()
    tables, as_of = solved[0].tables, solved[0].calendar.as_of
    days = sorted({as_of, *(each.calendar.day(stage.start) for each in solved for stage in each.outcome.life.stages)})

    def on(day: date) -> pl.DataFrame:
        then = as_it_stands(tables, day)
        deployed = then["deployments"].group_by("system_id").agg(systems=pl.col("quantity").sum())
        contents = system_contents(then["structure"], then["systems"]["system_id"]).join(deployed, on="system_id")
        units = contents.select("system_id", "item_id", units=pl.col("quantity") * pl.col("systems"))
        return units.filter(pl.col("units") > 0).group_by("system_id", "item_id").sum()

    return pl.concat(map(on, days)).group_by("system_id", "item_id").max().sort("system_id", "item_id")
