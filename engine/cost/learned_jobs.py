"""What a removal costs, by the stated figures and the records together."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from engine.arrays import Bools, Floats, ratio
from engine.cost.stated_jobs import StatedJobs
from engine.fleet import Recorded, RecordedJobs
from engine.reliability.jobs import Figure


@dataclass(frozen=True)
class JobRecords:
    cost: Figure
    labour_hours: Figure
    parts_cost: Figure
    down_hours: Figure
    cost_spent: Figure
    """With the jobs that are not finished."""
    hours_alone: Figure
    """This and the next two are of the records that give no whole cost."""
    parts_alone: Figure
    itemised: Figure

    def before(self, month: int) -> "JobRecords":
        return JobRecords(*(getattr(self, each.name).before(month) for each in fields(self)))


@dataclass(frozen=True)
class LearnedJobs:
    """By item."""

    records: JobRecords
    stated: StatedJobs
    discarded: Bools
    by_vendor: Bools
    states_labour: Bools
    """Otherwise the stated figure is one of defaults, with nothing in it to lean on. So too for the next two."""
    states_parts: Bools
    states_cost: Bools

    @cached_property
    def recorded(self) -> RecordedJobs:
        def leaning(figure: Figure, stated: Floats, is_stated: Bools, rivals: Floats | float = 0.0) -> Recorded:
            return Recorded(figure.recent, figure.trust(stated, is_stated, rivals))

        records, stated = self.records, self.stated
        hours = leaning(records.labour_hours, stated.labour_hours, self.states_labour)
        parts = leaning(records.parts_cost, stated.parts_cost, self.states_parts)
        cost = leaning(records.cost, self._itemised(hours, parts), self.states_cost, records.itemised.records)
        down = leaning(records.down_hours, stated.down_hours, stated.down_hours > 0)
        return RecordedJobs(cost, hours, parts, down, self.discarded, self.by_vendor)

    def _labour_cost(self, hours: Recorded) -> Floats:
        return replace(hours, mean=self.stated.cost_of(hours.mean)).in_place_of(self.stated.labour_cost)

    def _itemised(self, hours: Recorded, parts: Recorded) -> Floats:
        return self._labour_cost(hours) + parts.in_place_of(self.stated.parts_cost) + self.stated.bought_in

    @cached_property
    def cost(self) -> Floats:
        jobs = self.recorded
        return jobs.cost.in_place_of(self._itemised(jobs.labour_hours, jobs.parts_cost))

    def cost_by_records(self, mean: str) -> Floats:
        """With the records believed wherever there are any. `mean` names the `Figure`'s: "mean" or "recent"."""
        records = self.records
        hours, parts = (
            Recorded(getattr(each, mean), np.sign(each.records)) for each in (records.labour_hours, records.parts_cost)
        )
        whole = Recorded(
            getattr(records.cost, mean), ratio(records.cost.records, records.cost.records + records.itemised.records)
        )
        return whole.in_place_of(self._itemised(hours, parts))

    def before(self, month: int) -> "LearnedJobs":
        return replace(self, records=self.records.before(month))

    def spending(
        self, start: int, end: int, removals: Floats, forecast: Floats, variance: Floats
    ) -> tuple[float, float, float]:
        """The forecast money in those months, the recorded money, and the forecast's standard deviation.

        Records may state all of a job, part of it or none. The forecast is of the same parts: those that the item's
        records in the period state, or if it had none, those that the fleet's do.
        """
        known, figures = (
            self.before(start),
            (self.records.cost_spent, self.records.hours_alone, self.records.parts_alone),
        )
        jobs, hours = known.recorded, self.records.labour_hours.mean
        prices = known.cost, known._labour_cost(jobs.labour_hours), jobs.parts_cost.in_place_of(self.stated.parts_cost)
        each, actual = np.zeros(len(removals)), 0.0
        logged = (self.records.cost.records + self.records.itemised.records).sum()
        for figure, price, worth in zip(figures, prices, (1, ratio(self.stated.cost_of(hours), hours), 1), strict=True):
            within = (figure.month >= start) & (figure.month < end)
            stating = figure.removals[:, within].sum(axis=1)
            usual = ratio(stating.sum(), removals.sum()) if removals.any() else ratio(figure.records.sum(), logged)
            each += price * np.where(removals > 0, ratio(stating, removals), usual)
            actual += float((figure.total[:, within].sum(axis=1) * worth).sum())
        # One job's cost is taken to vary by as much as its mean.
        behind = 1 + known.records.cost.records + known.records.itemised.records
        return float(forecast @ each), actual, float(np.sqrt(each**2 @ (variance + forecast + forecast**2 / behind)))
