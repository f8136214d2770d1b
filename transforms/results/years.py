"""The tables that go year by year, in one scenario."""

import numpy as np
import polars as pl

from data_contracts.results import years as declared
from engine.arrays import Floats
from engine.cost.charges import Ledger, by_period
from engine.cost.discounting import net_of
from engine.fleet import Meter
from engine.years import profile
from engine.years.stores import whole_units
from transforms.frames import from_records
from transforms.results.solved import Solved


def _flows(solved: Solved, ledger: Ledger, edges: Floats) -> dict[str, Floats]:
    """By column: elements by periods, after a first period for the outset."""
    study = solved.inputs.parameters.study
    rates = {"cost": 0.0, "nominal_cost": net_of(0.0, study.inflation), "present_value": study.discount_rate}
    found = {rate: np.array([by_period(each, edges, rate) for each in ledger.values()]) for rate in set(rates.values())}
    return {name: found[rate] for name, rate in rates.items()}


def _by_element(solved: Solved, periods: dict[str, np.ndarray], flows: dict[str, Floats]) -> pl.DataFrame:
    elements = list(solved.outcome.ledger)
    return solved.frame(
        **{name: np.repeat(values, len(elements)) for name, values in periods.items()},
        element=elements * len(periods["calendar_year"]),
        **{name: values.T.ravel() for name, values in flows.items()},
    )


def cash_flow(solved: Solved) -> pl.DataFrame:
    life = solved.outcome.life
    years, edges = solved.calendar.study_years(life.study.life_years)
    flows = _flows(solved, life.ledger, edges)
    to_pay = flows["cost"] if life.to_go is life.ledger else _flows(solved, life.to_go, edges)["cost"]
    periods = {"year": np.arange(len(edges)), "calendar_year": np.append(years[0], years)}
    return _by_element(solved, periods, flows | {"still_to_pay": to_pay})


def _in_service(solved: Solved, edges: Floats, **periods: np.ndarray) -> pl.DataFrame:
    found = profile.profile(solved.outcome.life, edges)
    return solved.frame(
        **periods,
        systems=found.systems,
        removals=found.removals,
        availability=found.availability,
        operating_hours=found.use[Meter.HOURS],
        km=found.use[Meter.KM],
    )


def yearly(solved: Solved) -> pl.DataFrame:
    life = solved.outcome.life
    edges = solved.calendar.study_years(life.study.life_years)[1]
    spent = cash_flow(solved).group_by("year", "calendar_year", maintain_order=True).agg(pl.sum("cost", "still_to_pay"))
    to_pay = sum(by_period(each, edges, life.study.discount_rate) for each in life.to_go.values())
    lost = solved.if_priced(profile.lost_service(life, edges))
    return spent.with_columns(to_pay_present_value=to_pay).join(
        _in_service(solved, edges, year=np.arange(1, len(edges)), lost_service_cost=lost),
        on="year",
        how="left",
        maintain_order="left",
    )


def spending(solved: Solved) -> pl.DataFrame:
    years, edges = solved.calendar.calendar_years(solved.inputs.parameters.study.life_years)
    flows = _flows(solved, solved.outcome.life.to_go, edges)
    from_today = {name: np.add.reduceat(each, [0, *range(2, len(edges))], axis=1) for name, each in flows.items()}
    return _by_element(solved, {"calendar_year": years}, from_today)


def calendar_years(solved: Solved) -> pl.DataFrame:
    years, edges = solved.calendar.calendar_years(solved.inputs.parameters.study.life_years)
    last_days = np.array([solved.calendar.last_day(each) for each in edges[1:]], dtype="datetime64[D]")
    return _in_service(
        solved, edges, calendar_year=years, first_day=solved.calendar.days(edges[:-1]), last_day=last_days
    )


def spares_plan(solved: Solved) -> pl.DataFrame:
    years, edges = solved.calendar.study_years(solved.inputs.parameters.study.life_years)
    plan = profile.spares_plan(solved.outcome.life, edges)
    ordered = plan.stock_orders + plan.replacement_orders + plan.last_order
    at = year, item = (plan.owned + ordered).nonzero()
    order_by = plan.order_by[at]
    return solved.frame(
        year=year + 1,
        calendar_year=years[year],
        item=item,
        quantity=plan.owned[at].astype(np.int64),
        needed=plan.needed[at].astype(np.int64),
        stock_orders=plan.stock_orders[at].astype(np.int64),
        order_by=np.where(np.isfinite(order_by), solved.calendar.days(order_by), np.datetime64("NaT", "D")),
        replacement_orders=plan.replacement_orders[at],
        last_order=plan.last_order[at].astype(np.int64),
        cost=ordered[at] * solved.inputs.fleet.items.unit_price[item],
    )


def stock_levels(solved: Solved) -> pl.DataFrame:
    life = solved.outcome.life
    if not life.timeline.changes:
        return from_records(declared.STOCK_LEVELS).select("quantity")
    frames, before = [], None
    for stage in life.stages:
        plan, day = stage.plan, solved.calendar.day(stage.start)
        rows = [(plan.held, plan.stock != (plan.at_points(before.held) if before else 0), 1)]
        if before:
            is_gone = before.from_points_of(plan, np.ones(len(plan.stock))) == 0
            rows.append((before.held, is_gone & (before.stock > 0), 0))
        frames += [
            solved.frame(item=held.item[at], site=held.site[at], quantity=held.quantity[at] * kept).with_columns(
                first_day=day
            )
            for held, at, kept in rows
        ]
        before = plan
    return pl.concat(frames, how="vertical_relaxed").sort("item_id", "site_id", "first_day")


def lifetime_buys(solved: Solved) -> pl.DataFrame:
    life = solved.outcome.life
    if life.outlook is None:
        return from_records(declared.LIFETIME_BUYS).select("quantity")
    item = np.flatnonzero(np.isfinite(life.timeline.last_orders) & life.timeline.in_use)
    owned, bought = whole_units(life.stores.owned_at_last_order), life.stores.last_bought
    return solved.frame(
        item=item,
        last_order_date=solved.tables["items"]["last_order_date"].gather(item),
        quantity=bought[item].astype(np.int64),
        cost=(bought * solved.inputs.fleet.items.unit_price)[item],
        owned=owned[item].astype(np.int64),
        expected_scrap=life.outlook.scrapped[item],
        chance_of_lasting=life.outlook.chance_of_lasting(owned + bought)[item],
        shortfall=np.maximum(life.outlook.to_last - owned - bought, 0)[item].astype(np.int64),
    )
