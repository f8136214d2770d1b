"""A scenario's fleet through its life, as the engine takes it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from data_contracts.settings.values import Scenario
from engine.arrays import Bools, sum_by
from engine.cost.charges import Asset
from engine.cost.elements import price
from engine.fleet import BenchParts, Fleet, Items, Spread
from engine.multipliers import Multipliers
from engine.reliability.rates import Rates
from engine.support_plan import plan_support
from engine.years.assets import assets_in
from engine.years.other_costs import other_costs
from engine.years.timeline import Stretch, Timeline
from transforms.frames import Tables
from transforms.future import Future, Span, cost_lines, future, last_orders
from transforms.in_service import made_up_on
from transforms.study_time import Calendar
from transforms.to_engine import Makeup, ModelInputs, items_as_run, makeup, planned_use, section


class Timelines:
    """It keeps what all the scenarios of one project share."""

    def __init__(self, tables: Tables, baseline: Scenario, as_run: ModelInputs) -> None:
        """`as_run` is the baseline's."""
        self._tables, self._baseline, self._as_run = tables, baseline, as_run
        self.calendar = Calendar(baseline["study.as_of"])
        self._futures: dict[tuple[Any, ...], Future] = {}
        self._makeups: dict[date, Makeup] = {}
        self._owned: dict[tuple[Any, ...], Mapping[str, Asset]] = {}

    def future(self, scenario: Scenario) -> Future:
        is_budgeted = scenario["spares.yearly_budget"] is not None and scenario["spares.policy"] in (
            "optimised",
            "least_cost",
        )
        key = scenario["study.life_years"], scenario["study.in_service"], is_budgeted
        if key not in self._futures:
            self._futures[key] = self._foresee(scenario, *key)
        return self._futures[key]

    def _foresee(self, scenario: Scenario, *key: Any) -> Future:
        return future(self._tables, self.calendar, *key)

    @cached_property
    def _is_dated(self) -> bool:
        dated = (self._tables[name] for name in ("deployments", "structure", "scheduled_tasks"))
        return bool(self._tables["items"]["last_order_date"].count()) or any(
            rows["start_date"].count() or rows["end_date"].count() for rows in dated
        )

    def timeline(self, inputs: ModelInputs) -> Timeline:
        scenario, ahead, life = inputs.scenario, self.future(inputs.scenario), inputs.parameters.study.life_years
        cohorts = replace(
            ahead.cohorts,
            use_per_month=ahead.cohorts.use_per_month * scenario["multipliers.operating_hours"],
        )
        stretches = tuple(Stretch(each.start, each.end, self._fleet(inputs, each, ahead)) for each in ahead.spans)
        timeline = Timeline(stretches or (Stretch(0, life, inputs.fleet),), cohorts, life, ahead.shown)
        if timeline.in_service:
            timeline = replace(timeline, owned_assets=self.owned_assets(scenario))
        if self._tables["other_costs"].height:
            lines = cost_lines(self._tables, self.calendar)
            in_all, to_go = (other_costs(lines, cohorts, life, is_to_go) for is_to_go in (False, True))
            timeline = replace(timeline, other_costs=in_all, other_costs_to_go=to_go)
        if (last := last_orders(self._tables, self.calendar, life)) is not None:
            timeline = replace(timeline, last_order=last, spread=_doubted(inputs.rates, scenario))
        return timeline

    def _fleet(self, inputs: ModelInputs, span: Span, ahead: Future) -> Fleet:
        if not self._is_dated:
            return inputs.fleet
        if span.day not in self._makeups:
            self._makeups[span.day] = makeup(made_up_on(self._tables, span.day))
        parts, fleet = self._makeups[span.day], inputs.fleet
        rates = inputs.rates.on(planned_use=planned_use(span.deployments, len(fleet.systems)), **parts.structure)
        then = replace(
            fleet, deployments=span.deployments, fits=replace(rates.fits, needed=parts.needed), tasks=parts.tasks
        )
        scaled = section(Multipliers, "multipliers", inputs.scenario).on_fleet(then)
        shop = fleet.sites.hub if inputs.parameters.maintenance.centralised else np.arange(len(fleet.sites))

        def working(running: Bools) -> Bools:
            return running | (sum_by(shop, running, len(shop)) > 0)

        is_open = working(span.sites) | ~working(np.any([each.sites for each in ahead.spans], axis=0))
        bench = BenchParts(*(each[is_open[parts.bench_parts.site]] for each in vars(parts.bench_parts).values()))
        return replace(
            fleet,
            items=self._after_last_orders(fleet.items, span.start),
            deployments=scaled.deployments,
            fits=scaled.fits,
            tasks=scaled.tasks,
            sub_items=rates.sub_items,
            bench_parts=bench,
            sites=replace(fleet.sites, min_technicians=fleet.sites.min_technicians * is_open),
        )

    def _after_last_orders(self, items: Items, time: float) -> Items:
        """Once its last order is in, a scrapped unit's replacement is already at the depot."""
        last = self.calendar.start_of(self._tables["items"]["last_order_date"], np.inf)
        is_in = (last >= 0) & (last < time)
        return replace(items, lead_time_days=items.lead_time_days * ~is_in) if is_in.any() else items

    def owned_assets(self, scenario: Scenario) -> Mapping[str, Asset]:
        """What the systems that are owned need, as the baseline runs them."""
        key, ahead, inputs = (
            (scenario["study.life_years"], scenario["study.in_service"]),
            self.future(scenario),
            self._as_run,
        )
        if key not in self._owned:
            fleet = self._fleet(inputs, ahead.owned, ahead)
            level = items_as_run(self._tables, self._baseline).repair_level
            self._owned[key] = assets_in(price(plan_support(replace(fleet, spread=None), level, inputs.parameters)))
        return self._owned[key]


def _doubted(rates: Rates, scenario: Scenario) -> Spread | None:
    """The doubt is that of the ranges, so a bare prediction is not taken as certain."""
    if scenario["reliability.demand"] == "poisson":
        return None
    lumps = rates.spread.variance_to_mean if rates.spread else np.ones(len(rates.multiplier))
    return Spread(lumps, rates.own_variance + rates.shared_deviation**2)
