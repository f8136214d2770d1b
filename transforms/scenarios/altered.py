"""What the real fleet's past says of a fleet that a scenario has changed.

Each item keeps what its records found, as a factor on its rate and a difference in its costs, so that a change to the
stated figure passes through whole. What is owned stays what the real fleet owns.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from data_contracts import meters
from data_contracts.ddl import MTBF_FACTOR
from data_contracts.inputs import INPUT_TABLES
from data_contracts.settings.values import Scenario
from engine.arrays import Bools, Floats, Ints, ratio, sum_by
from engine.cost.charges import Asset
from engine.cost.moved_jobs import moved, repaired_share
from engine.cost.stated_jobs import StatedJobs
from engine.fleet import Recorded, RecordedJobs, RepairLevel
from engine.reliability.carried import carried_over
from engine.reliability.rates import Rates
from transforms.cohorts import PAST
from transforms.frames import Tables
from transforms.future import Future
from transforms.known import Known
from transforms.learning import Logistics
from transforms.lookups import positions
from transforms.scenarios.restated import LEARNED, QUOTE, ROUTES, is_restated
from transforms.timelines import Timelines
from transforms.to_engine import (
    DISCARD_RECORDED,
    REPAIR_RECORDED,
    ModelInputs,
    items_as_run,
    priced_items,
    repair_split_of,
)


def _positions(tables: Tables, others: Tables, name: str) -> Ints:
    """Of each of its rows in the other edition's table; -1 if it has none there."""
    [key] = INPUT_TABLES[name].key
    return positions(tables[name][key], others[name][key]).fill_null(-1).to_numpy()


def _with_past_use(tables: Tables, real: Tables) -> Tables:
    """A system's age comes of how hard it has really run."""
    key, names = INPUT_TABLES["deployments"].key, dict(zip(meters.PLANNED, PAST, strict=True))
    past = real["deployments"].select(*key, *names).rename(names)
    rows = tables["deployments"].join(past, on=key, how="left", nulls_equal=True, maintain_order="left")
    return {**tables, "deployments": rows.with_columns(pl.coalesce(was, now) for now, was in names.items())}


class Altered(Known):
    def __init__(self, real: Known, tables: Tables) -> None:
        """`tables` are the scenario's, in model order."""
        super().__init__(_with_past_use(tables, real.given), real.field, real.baseline, real.reuse)
        self._real, self._was = real, _positions(tables, real.given, "items")

    @property
    def real(self) -> Known:
        return self._real

    def _carried(self, values: np.ndarray, if_new: Any) -> np.ndarray:
        return np.append(values, if_new)[self._was]

    @cached_property
    def logistics(self) -> Logistics:
        """The records stand wherever the scenario gives no figure of its own."""
        items, before = self.given["items"], self.real.given["items"]
        columns = {
            name: self._carried(learned, np.nan if name in LEARNED else False)
            for name, learned in self.real.logistics.columns.items()
        }
        if not columns:
            return Logistics({}, {})
        for name in ROUTES:
            # A new level takes the one turnaround to another route.
            now, was = items[name].to_numpy(), self._carried(before[name].to_numpy(), np.nan)
            is_moved = ~np.isnan(now) & (now != was) & np.isnan(columns[name])
            columns[name] = np.where(is_moved, columns["turnaround_days"], columns[name])
        for name in LEARNED:
            columns[name] = np.where(self._is_restated(name), np.nan, columns[name])
        # A vendor's invoices put no price on the fleet's own repairs.
        columns[REPAIR_RECORDED] &= (
            ~self.by_vendor_as_run | (items["depot_repair_price"] == 0).fill_null(False).to_numpy()
        )
        columns[DISCARD_RECORDED] &= (items["repair_level"] == "auto").to_numpy()
        return Logistics(columns, {})

    def _estimate(self, scenario: Scenario) -> Rates:
        items, field = self.given["items"], self.field
        factor = items[MTBF_FACTOR.name].fill_null(1).to_numpy()
        if field.removals.is_empty() and field.recorded_use.is_empty():
            return super()._estimate(scenario).with_mtbfs_times(factor)
        lumps = self.records.variance_to_mean
        restated = np.where(lumps == self._carried(self.real.records.variance_to_mean, np.nan), np.nan, lumps)
        is_poisson = scenario["reliability.demand"] == "poisson"
        found = carried_over(self.real.rates(scenario), self.records.design, self._was, restated, is_poisson)
        # An item that the scenario takes out of the log has its prediction, as it would in the files.
        is_out, was_out = (
            ~each.given["items"]["in_failure_log"].fill_null(True).to_numpy() for each in (self, self.real)
        )
        is_dropped = is_out & ~self._carried(was_out, False) & found.has_prediction
        uncorrected = scenario["reliability.prediction_bias"] or 1.0
        return replace(found, multiplier=np.where(is_dropped, uncorrected, found.multiplier)).with_mtbfs_times(factor)

    @cached_property
    def levels_as_run(self) -> Ints:
        return np.where(
            self._was < 0,
            items_as_run(self.tables, self.baseline).repair_level,
            self._carried(self.real.levels_as_run, 0),
        )

    @cached_property
    def by_vendor_as_run(self) -> Bools:
        return self._carried(self.real.by_vendor_as_run, False)

    @property
    def has_records(self) -> tuple[Bools, ...]:
        return tuple(self._carried(each, False) for each in self.real.has_records)

    @cached_property
    def _levels_in_the_same_shops(self) -> Ints:
        """A sub-item with no records is within its parent's, which must follow it to its new level."""
        stated = items_as_run(self.tables, self.baseline).repair_level
        return np.where(np.any(self.has_records, axis=0), self.levels_as_run, stated)

    @cached_property
    def levels_recorded(self) -> Ints:
        """The fleet's own repairs go with an item between base and depot."""
        items, level = items_as_run(self.tables, self.baseline), self._levels_in_the_same_shops
        is_own = ~(self.by_vendor_as_run | items.sent_to_a_vendor(items.repair_level))
        is_told = self.given["items"]["repair_level"].is_in(["base", "depot"]).to_numpy()
        return np.where(is_own & is_told & (level != RepairLevel.DISCARD), items.repair_level, level)

    @cached_property
    def recorded(self) -> RecordedJobs | None:
        if (jobs := self.real.jobs) is None:
            return None
        level = self._levels_in_the_same_shops
        now, plan = self.stated_jobs(level, *self.has_records)
        before = repair_split_of(items_as_run(self.real.tables, self.baseline), self.baseline)
        repairs = ratio(
            repaired_share(plan.demand.split, self.by_vendor_as_run),
            self._carried(repaired_share(before, self.real.by_vendor_as_run), 0),
            1.0,
        )
        comes_out = plan.removals_per_month > 0

        def carried(name: str, repairs: Floats | float, now: StatedJobs = now) -> Recorded:
            found: Recorded = getattr(jobs.recorded, name)
            mean, trust, was = (
                self._carried(each, 0) for each in (found.mean, found.trust, getattr(jobs.stated, name))
            )
            return Recorded(moved(mean, was, np.where(comes_out, getattr(now, name), was), repairs), trust)

        # Recorded hours are priced in whichever shop has the work. A whole cost must be taken there.
        is_moved = not np.array_equal(self.levels_recorded, level)
        there = self.stated_jobs(self.levels_recorded, *self.has_records)[0] if is_moved else now
        return RecordedJobs(
            carried("cost", repairs, there),
            carried("labour_hours", repairs),
            carried("parts_cost", repairs),
            carried("down_hours", 1.0),
            self.levels_as_run == RepairLevel.DISCARD,
            self.by_vendor_as_run,
            self._has_a_new_quote,
        )

    @cached_property
    def _has_a_new_quote(self) -> Bools:
        """What the last vendor charged says nothing of it."""
        return self._is_restated(QUOTE) & self.by_vendor_as_run

    def _is_restated(self, name: str) -> Bools:
        return self.given["items"].select(is_restated(name)).to_series().to_numpy()

    def _scheduled_jobs(self, inputs: ModelInputs) -> RecordedJobs:
        """A scheduled unit that is thrown away costs as much more as a new one does."""
        jobs, day = super()._scheduled_jobs(inputs), inputs.scenario["study.as_of"]
        now, was = (priced_items(each.given, day)["unit_price"].fill_null(0).to_numpy() for each in (self, self.real))
        times = jobs.discarded * inputs.scenario["multipliers.prices"]
        mean = moved(jobs.cost.mean, self._carried(was, 0) * times, now * times)
        return replace(jobs, cost=replace(jobs.cost, mean=mean), superseded=self._has_a_new_quote)

    @cached_property
    def timelines(self) -> Timelines:
        return _OwningTheSame(self)


class _OwningTheSame(Timelines):
    def __init__(self, altered: Altered) -> None:
        super().__init__(altered.tables, altered.baseline, altered.inputs(altered.given, altered.baseline))
        self._real, self._real_tables = altered.real.timelines, altered.real.given

    def _foresee(self, scenario: Scenario, *key: Any) -> Future:
        """Systems of a kind beyond those that are really owned must be bought, at the places that have more."""
        ahead, real = super()._foresee(scenario, *key), self._real.future(scenario).cohorts
        now, kinds = ahead.cohorts, self._tables["systems"].height
        site, system = (_positions(self._real_tables, self._tables, name) for name in ("sites", "systems"))
        site, system, size = site[real.site], system[real.system], self._tables["sites"].height * kinds
        stays: Bools = system >= 0
        owned, was_owned, place = now.bought - now.to_buy, real.bought - real.to_buy, now.site * kinds + now.system
        excess = np.maximum(sum_by(now.system, owned, kinds) - sum_by(system[stays], was_owned[stays], kinds), 0)
        here, stays = sum_by(place, owned, size), stays & (site >= 0)
        growth = np.maximum(here - sum_by((site * kinds + system)[stays], was_owned[stays], size), 0).reshape(-1, kinds)
        share: Floats = ratio((growth * ratio(excess * (excess > 1e-9), growth.sum(axis=0))).ravel(), here)
        return replace(ahead, cohorts=replace(now, to_buy=now.to_buy + owned * share[place]))

    def owned_assets(self, scenario: Scenario) -> Mapping[str, Asset]:
        tables = {"item": "items", "site": "sites", "system": "systems", "equipment": "support_equipment"}
        moves = {
            kind: (_positions(self._real_tables, self._tables, name), self._tables[name].height)
            for kind, name in tables.items()
        }
        return {kind: each.renumbered(moves) for kind, each in self._real.owned_assets(scenario).items()}
