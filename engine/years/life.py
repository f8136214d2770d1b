"""The fleet's whole life, with two accounts of it: as if all were bought new, and of what is still to pay."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.arrays import Floats, ratio
from engine.availability.network import Exposure
from engine.cost import elements
from engine.cost.charges import Asset, Ledger, life_cycle_cost
from engine.cost.discounting import Timing
from engine.cost.escalation import escalated
from engine.parameters import Parameters, Study
from engine.spares.network import Network
from engine.years import hardware, spares_bill
from engine.years.assets import beyond
from engine.years.due_work import due_work
from engine.years.last_orders import Outlook
from engine.years.stages import Stage
from engine.years.stores import Stores
from engine.years.timeline import Timeline

OTHER_COSTS = "other_costs"
_OF_A_STRETCH = tuple(each for each in elements.ELEMENTS if each not in (elements.hardware, elements.initial_spares))


def counted_as_bought(timeline: Timeline, parameters: Parameters) -> Floats:
    """By item: the stock owned today that the plan starts from, and that the life-cycle cost therefore prices."""
    spares = parameters.spares
    starts_from_it = spares.policy == "current" or (spares.optimises and spares.start_from_stock)
    return timeline.owned * (np.isfinite(timeline.last_orders) | starts_from_it)


def stores_for(timeline: Timeline, owned: Floats, outlook: Outlook | None) -> Stores:
    return Stores(owned, timeline.last_orders, outlook.to_last if outlook else owned * 0)


@dataclass(frozen=True)
class Life:
    timeline: Timeline
    stages: tuple[Stage, ...]
    """One for each stretch."""
    outlook: Outlook | None = None

    @property
    def shown(self) -> Stage:
        return self.stages[self.timeline.shown]

    @property
    def study(self) -> Study:
        return self.shown.plan.parameters.study

    def with_shown_modelled(self, network: Network, exposure: Exposure) -> "Life":
        """To save building them again."""
        if self.shown.modelled:
            return self
        at = self.timeline.shown
        stage = replace(self.shown, modelled=(network, exposure))
        return replace(self, stages=(*self.stages[:at], stage, *self.stages[at + 1 :]))

    def _stores(self, owned: Floats) -> Stores:
        stores = stores_for(self.timeline, owned, self.outlook)
        for stage in self.stages:
            stores.run(stage.start, stage.end, stage.kept, stage.plan.scrap_per_year)
        return stores

    @cached_property
    def _at_the_outset(self) -> Floats:
        return counted_as_bought(self.timeline, self.shown.plan.parameters)

    @cached_property
    def _planned_stores(self) -> Stores:
        return self._stores(self._at_the_outset)

    @cached_property
    def stores(self) -> Stores:
        """Starting from all that is owned."""
        owned = self.timeline.owned
        return self._planned_stores if np.array_equal(owned, self._at_the_outset) else self._stores(owned)

    @cached_property
    def _by_stage(self) -> list[Ledger]:
        return [
            {
                name: [charge.during(stage.start, stage.end) for charge in charges]
                for name, charges in escalated(stage.plan, _OF_A_STRETCH).items()
            }
            for stage in self.stages
        ]

    @cached_property
    def _in_both_accounts(self) -> Ledger:
        study, refits = self.study, hardware.refits(self.timeline)
        found = {
            "hardware": [replace(each, growth=study.parts_escalation) for each in refits],
            "on_equipment_repair": [],
            "replacements": [],
        }
        for stage in self.stages:
            if due := due_work(stage, self.timeline.cohorts):
                for name, labour in (("on_equipment_repair", True), ("replacements", False)):
                    growth = study.labour_escalation if labour else study.parts_escalation
                    charges = elements.of_tasks(stage.plan, labour, due.work, due.times, Timing.ONCE, due.when)
                    found[name] += [replace(each, growth=growth) for each in charges]
        return found

    def _account(self, had: Mapping[str, Asset], systems: Floats, stores: Stores, more: Ledger) -> Ledger:
        parts, bought = [self._in_both_accounts, more], hardware.deliveries(self.timeline, systems)
        for ledger in self._by_stage:
            to_pay, had = beyond(had, ledger)
            parts.append(to_pay)
        credits = spares_bill.used_up(self.stages, stores, self._by_stage)
        parts.append(
            {
                "hardware": [replace(each, growth=self.study.parts_escalation) for each in bought],
                "inventory_management": list(spares_bill.holding_of_surplus(self.stages, stores)),
                "replacements": [*credits, *spares_bill.last_orders(self.shown, stores, self.timeline.last_orders)],
            }
        )
        return _joined(parts, has_other_costs=bool(self.timeline.other_costs))

    @cached_property
    def ledger(self) -> Ledger:
        """Of the life-cycle cost."""
        stores, timeline = self._planned_stores, self.timeline
        spares = list(spares_bill.stock_bought(self.stages, stores, self._at_the_outset))
        more = {"initial_spares": spares, OTHER_COSTS: list(timeline.other_costs)}
        return self._account({}, timeline.cohorts.bought, stores, more)

    @cached_property
    def to_go(self) -> Ledger:
        """It shares the charges that are the same in both."""
        timeline = self.timeline
        if not (timeline.in_service or timeline.owned.any() or timeline.other_costs):
            return self.ledger
        spares = list(spares_bill.stock_bought(self.stages, self.stores, None))
        more = {"initial_spares": spares, OTHER_COSTS: list(timeline.other_costs_to_go)}
        return self._account(timeline.owned_assets, timeline.cohorts.to_buy, self.stores, more)

    @cached_property
    def cost(self) -> float:
        return life_cycle_cost(self.ledger, self.study)

    @cached_property
    def cost_to_go(self) -> float:
        return self.cost if self.to_go is self.ledger else life_cycle_cost(self.to_go, self.study)

    @property
    def still_to_buy(self) -> float:
        """The spares that raise the stock, at today's prices."""
        return float(sum(each.bought for each in self.stores.turnovers) @ self.timeline.fleet.items.unit_price)

    @property
    def availability(self) -> float:
        """Over all systems, for all their time in service."""
        if len(self.stages) == 1:
            return float(self.shown.exposure.mean(self.shown.availability))
        up = sum(stage.system_years @ stage.availability for stage in self.stages)
        return float(ratio(up, sum(stage.system_years.sum() for stage in self.stages), 1.0))

    @property
    def lost_service(self) -> float:
        return float(sum(stage.lost_service.sum() for stage in self.stages))


def _joined(parts: Sequence[Ledger], has_other_costs: bool) -> Ledger:
    names = [*(each.__name__ for each in elements.ELEMENTS), *[OTHER_COSTS] * has_other_costs]
    return {name: [charge for part in parts for charge in part.get(name, ())] for name in names}
