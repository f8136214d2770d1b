"""A fleet that changes, with the product's answer and the judge's figures for each stretch of it."""

from functools import cache, cached_property

from tests.laws.fleets.fleet import BASELINE
from tests.laws.fleets.generator import generate_life
from tests.laws.judge import years
from tests.laws.judge.field_data import with_repairs
from tests.laws.product import Published
from tests.laws.trials import figures_for


class Lived:
    def __init__(self, fleet, published, scenario=BASELINE):
        self.fleet, self.published, self.scenario = fleet, published, scenario
        self._today = figures_for(fleet, published, scenario)

    def figures_at(self, time, free=(), as_run=False):
        """`free` may hold "labour" and "parts". With `as_run`, it is of what is owned, as the baseline has run it."""
        today = figures_for(self.fleet, self.published) if as_run else self._today
        then = years.as_it_is(today.fleet, time, today.setting("maintenance.posture") == "centralised", as_run)
        then.at_risk = {item: today.rates.at_risk(item) for item in then.items}
        for row in then.tables["labour_rates"] if "labour" in free else ():
            row["hourly_rate"] = 0
        corrections = (
            with_repairs(then, today.corrections)
            if today.corrections and then.tables["deployments"]
            else today.corrections
        )
        figures = today.for_fleet(
            then, BASELINE if as_run else self.scenario, None if as_run else today.levels, corrections
        )
        return figures.with_free_parts() if "parts" in free else figures

    @cached_property
    def stretches(self):
        told = self.published.stretches(self.scenario)
        spans = years.cuts(self.fleet, every_year=self._today.setting("spares.yearly_budget") != 0)
        return [
            years.Stretch(
                start, end, [self.figures_at(start, free) for free in ((), ["labour"], ["labour", "parts"])], *stock
            )
            for (start, end), stock in zip(spans, told, strict=True)
        ]

    def account(self, to_go):
        to_last = {
            row["item_id"]: row["owned"] + row["quantity"]
            for row in self.published.rows("lifetime_buys", self.scenario)
        }
        return years.Account(self.fleet, self.stretches, to_last, self.figures_at(0, as_run=True) if to_go else None)


@cache
def as_lived(seed):
    fleet = generate_life(seed)
    return fleet, Published(fleet)
