"""All that the predictions and the field data say together: how often each item fails, and what that takes."""

from dataclasses import fields, replace
from functools import cached_property, partial

import numpy as np

from data_contracts.settings.declarations import MONTHS_IN, SETTINGS
from data_contracts.settings.values import Scenario
from engine.arrays import Bools, Ints, ratio, sum_by
from engine.cost.learned_jobs import JobRecords, LearnedJobs
from engine.cost.recorded import left_by, still_modelled
from engine.cost.stated_jobs import StatedJobs, stated_jobs
from engine.fleet import Fleet, Recorded, RecordedJobs, RepairLevel, item_depths
from engine.reliability.backtest import Period, backtest
from engine.reliability.forecast import Method
from engine.reliability.jobs import Figure
from engine.reliability.rates import Rates
from engine.reliability.records import Records
from engine.support_plan import SupportPlan, plan_support
from transforms.evidence import FieldData
from transforms.frames import Tables
from transforms.learning import SHARES, Logistics, figure_of, learn_logistics
from transforms.refusals import in_users_terms
from transforms.reuse import AFRESH, Reuse
from transforms.timelines import Timelines
from transforms.to_engine import ModelInputs, failure_records, items_as_run, model_inputs, parameters, section

_OF_JOBS = [each.name for each in fields(JobRecords)]
_MOSTLY_RECORDED = 0.5
_FULLY_TRUSTED = 5
"""Scheduled jobs are much alike, so this many records of them settle their cost."""


class Known:
    """The records are read against the fleet as it is really run, whatever a scenario would change."""

    def __init__(self, tables: Tables, field: FieldData, baseline: Scenario, reuse: Reuse = AFRESH) -> None:
        self.given, self.field, self.baseline, self.reuse = tables, field, baseline, reuse
        self._rates: dict[Method, Rates] = {}

    @property
    def real(self) -> "Known":
        """That of the fleet which the records are of."""
        return self

    @cached_property
    def figures(self) -> dict[str, Figure]:
        names, items = (*_OF_JOBS, *SHARES, "turnaround_days"), self.given["items"]["item_id"]
        return {name: figure_of(self.field.jobs, name, items, self.baseline) for name in names}

    @cached_property
    def logistics(self) -> Logistics:
        return learn_logistics(self.given, self.figures, self.baseline)

    @cached_property
    def tables(self) -> Tables:
        """With what the records say in place of the stated figures."""
        return self.logistics.applied_to(self.given)

    @cached_property
    def records(self) -> Records:
        records = failure_records(self.tables, self.field, self.baseline)
        return replace(records, known_steps=self.reuse.result(lambda: records.steps, "steps", records))

    @cached_property
    def levels_as_run(self) -> Ints:
        return items_as_run(self.tables, self.baseline).repair_level

    @property
    def levels_recorded(self) -> Ints:
        """Those at which `recorded` gives the cost of a job."""
        return self.levels_as_run

    @cached_property
    def by_vendor_as_run(self) -> Bools:
        return items_as_run(self.tables, self.baseline).sent_to_a_vendor(self.levels_as_run)

    def rates(self, scenario: Scenario) -> Rates:
        method = section(Method, "reliability", scenario)
        if method not in self._rates:
            self._rates[method] = self._estimate(scenario)
        return self._rates[method]

    def _estimate(self, scenario: Scenario) -> Rates:
        return self.reuse.result(partial(self.records.rates, section(Method, "reliability", scenario)))

    @cached_property
    def timelines(self) -> Timelines:
        return Timelines(self.tables, self.baseline, self._of_the_baseline)

    @cached_property
    def periods(self) -> list[Period]:
        months = MONTHS_IN[self.baseline["reliability.backtest_period"]]
        question = self.records, months, section(Method, "reliability", self.baseline)
        return self.reuse.result(lambda: list(backtest(*question)), backtest, *question)

    @property
    def has_records(self) -> tuple[Bools, ...]:
        """By item: of hours, of parts, and of whole costs."""
        return tuple(self.figures[name].records > 0 for name in ("labour_hours", "parts_cost", "cost"))

    def stated_jobs(self, level: Ints, *has_records: Bools) -> tuple[StatedJobs, SupportPlan]:
        """What was recorded is set beside the stated figures with no multiplier on either."""
        unscaled = {name: 1 for name in SETTINGS if name.startswith("multipliers.")}
        as_run = replace(self.baseline, overrides={**self.baseline.overrides, **unscaled})
        fleet = model_inputs(self.tables, self.rates(self.baseline), as_run).fleet
        with in_users_terms(self.tables, self.baseline):
            plan = plan_support(replace(fleet, spread=None), level, parameters(as_run))
        return stated_jobs(plan, *has_records), plan

    @cached_property
    def recorded(self) -> RecordedJobs | None:
        return self.jobs.recorded if self.jobs else None

    @cached_property
    def jobs(self) -> LearnedJobs | None:
        """None with no records of hours or money."""
        records = JobRecords(*(self.figures[name] for name in _OF_JOBS))
        if not (np.any(self.has_records) or records.down_hours.records.any()):
            return None
        stated, plan = self.stated_jobs(self.levels_as_run, *self.has_records)
        fleet, items, level = plan.fleet, plan.fleet.items, self.levels_as_run
        discarded, by_vendor = level == RepairLevel.DISCARD, self.by_vendor_as_run
        has_sub_items = np.bincount(fleet.sub_items.parent, minlength=len(items)) > 0
        states_parts = discarded | (items.repair_material_cost > 0) | has_sub_items
        return LearnedJobs(
            records,
            stated,
            discarded,
            by_vendor,
            states_labour=np.where(discarded | by_vendor, items.remove_replace_hours, items.repair_hours) > 0,
            states_parts=states_parts,
            states_cost=states_parts | by_vendor | (items.repair_hours > 0),
        )

    def _scheduled_jobs(self, inputs: ModelInputs) -> RecordedJobs:
        """Hours are at the average rate of the sites where systems run."""
        fleet, marks = (
            inputs.fleet,
            self.tables["items"]
            .select("item_id")
            .join(self.field.marks, on="item_id", how="left", maintain_order="left"),
        )
        costed, money, hours = marks.select("costed", "money", "hours").fill_null(0).to_numpy().T
        rate = ratio(
            fleet.sites.hourly_rate[fleet.deployments.site] @ fleet.deployments.quantity,
            fleet.deployments.quantity.sum(),
        )
        mean = ratio(money * inputs.scenario["multipliers.prices"] + hours * rate, costed)
        none, level = Recorded(mean * 0, mean * 0), self.levels_as_run
        whole = Recorded(mean, np.minimum(costed / _FULLY_TRUSTED, 1) * (mean > 0))
        return RecordedJobs(whole, none, none, none, level == RepairLevel.DISCARD, self.by_vendor_as_run)

    def inputs(self, tables: Tables, scenario: Scenario, rates: Rates | None = None) -> ModelInputs:
        """`tables` are as the user gave them, or with a default tried another way."""
        if tables is self.given and scenario == self.baseline and rates is None:
            return self._of_the_baseline
        return self._inputs(tables, scenario, rates)

    @cached_property
    def _of_the_baseline(self) -> ModelInputs:
        return self._inputs(self.given, self.baseline, None)

    def _inputs(self, tables: Tables, scenario: Scenario, rates: Rates | None) -> ModelInputs:
        learned = self.logistics.applied_to(tables)
        inputs = model_inputs(learned, rates or self.rates(scenario), scenario, self.recorded)
        if self.field.marks["costed"].sum():
            inputs = replace(inputs, fleet=replace(inputs.fleet, recorded_scheduled=self._scheduled_jobs(inputs)))
        if not (held := self.priced_by_a_parent(inputs.fleet)).any():
            return inputs
        level = np.where(held, items_as_run(learned, self.baseline).repair_level, inputs.fleet.items.repair_level)
        return replace(inputs, fleet=replace(inputs.fleet, items=replace(inputs.fleet.items, repair_level=level)))

    def priced_by_a_parent(self, fleet: Fleet) -> Bools:
        if self.recorded is None or not len(fleet.sub_items.parent):
            return np.zeros(len(fleet.items), dtype=bool)
        return _priced_by_a_parent(fleet, items_as_run(self.tables, self.baseline).repair_level)


def _priced_by_a_parent(fleet: Fleet, level: np.ndarray) -> Bools:
    """Sub-items whose cost is mostly within a parent's records. Any level would look free, so they keep the one that they had."""
    links, own, count = fleet.sub_items, still_modelled(fleet, level).parts, len(level)
    assert fleet.recorded is not None
    covered, has_none = np.zeros(count), left_by(fleet.recorded).parts == 1
    for _ in range(item_depths(links.parent, links.child, count).max()):
        covered = sum_by(links.child, links.weight * (1 - own * (1 - covered))[links.parent], count) * has_none
    return covered > _MOSTLY_RECORDED
