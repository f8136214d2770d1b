"""A scenario with its outcome, and the way back from array positions to the user's ids."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import listed
from engine.arrays import Floats, Ints
from engine.life_cycle import Outcome
from engine.uncertainty.held_plan import MOST_STRETCHES
from engine.variants import revalue
from engine.years.life import Life
from engine.years.stages import Stage
from engine.years.timeline import Pick
from transforms.frames import Tables
from transforms.known import Known
from transforms.study_time import Calendar
from transforms.to_engine import ModelInputs

STAGES_CHECKED = 8
"""So many stand for all of a life's, in the search for cautions."""
_MOST_POINTS_TWICE = 3_000_000
"""Stock points in all the stretches. A second life of so many takes over a gigabyte."""


@dataclass(frozen=True)
class Solved:
    tables: Tables
    inputs: ModelInputs
    outcome: Outcome
    known: Known

    @cached_property
    def _ids(self) -> dict[str, pl.Series]:
        names = ("items", "sites", "systems", "support_equipment")
        ids = [self.tables[name][INPUT_TABLES[name].key[0]] for name in names]
        # As enums, an id in a table of millions of rows takes two or four bytes.
        return {each.name.removesuffix("_id"): each.cast(pl.Enum(each)) for each in ids}

    @property
    def cost(self) -> float:
        return self.outcome.life.cost

    @cached_property
    def availability(self) -> float:
        return self.outcome.life.availability

    @property
    def calendar(self) -> Calendar:
        return Calendar(self.inputs.scenario.baseline["study.as_of"])

    @property
    def has_dates(self) -> bool:
        timeline = self.outcome.life.timeline
        return timeline.changes or not np.isnan(timeline.cohorts.born).all()

    @property
    def fleet_changes(self) -> bool:
        return self.outcome.life.timeline.changes

    def at(self, stage: Stage) -> "Solved":
        """The same scenario, seen from another stage of its life."""
        if stage is self.outcome.stage:
            return self
        return replace(
            self, inputs=replace(self.inputs, fleet=stage.plan.fleet), outcome=replace(self.outcome, stage=stage)
        )

    @property
    def stages(self) -> list["Solved"]:
        return [self.at(each) for each in self.outcome.life.stages]

    def if_priced(self, lost_service: Floats | float) -> Floats:
        """NaN, which is published as NULL, if no system has a price on its down time."""
        return np.asarray(lost_service) * (1 if self.tables["systems"]["down_cost_per_hour"].count() else np.nan)

    def named(self, weight: Floats) -> tuple[str, int]:
        """The items with any weight, heaviest first, and the first of them."""
        order = np.argsort(-weight, kind="stable")[: np.count_nonzero(weight > 0)]
        return listed(self.tables["items"]["item_id"].gather(order).to_list()), int(order[0])

    @property
    def _is_vast(self) -> bool:
        stages = self.outcome.life.stages
        return len(stages) > 1 and sum(len(each.plan.stock) for each in stages) > _MOST_POINTS_TWICE

    def compared(self, inputs: ModelInputs, roughly: bool = False) -> tuple[Life, Life]:
        """This scenario's plan as it is, and on other inputs. Roughly, or if it is vast, a few stretches stand for its many."""
        life, timeline = self.outcome.life, self.known.timelines.timeline(inputs)
        is_outlined = self._is_vast or (roughly and len(life.stages) > MOST_STRETCHES)
        if not is_outlined or timeline.life_years != life.timeline.life_years:
            return life, revalue(timeline, inputs.parameters, life.stages)
        picks, stages, before = self._outline
        return before, revalue(timeline.outlined(picks), inputs.parameters, stages)

    def rough_effect(self, inputs: ModelInputs) -> tuple[float, float]:
        """What other inputs add to the life-cycle cost and the availability."""
        before, after = self.compared(inputs, roughly=True)
        return after.cost - before.cost, self.availability_of(after) - self.availability_of(before)

    def availability_of(self, life: Life) -> float:
        """Prices bear on it only through the stock and the batches, so a new price seldom means working it out again."""
        if life is self.outcome.life:
            return self.availability
        stages = [(each.start, each.end, each.plan.physically) for each in life.stages]
        return self.known.reuse.result(lambda: life.availability, "availability", stages)

    @cached_property
    def _outline(self) -> tuple[list[Pick], list[Stage], Life]:
        life = self.outcome.life
        picks = life.timeline.outline(1 if self._is_vast else MOST_STRETCHES)
        stages = [replace(life.stages[each.at], start=each.start) for each in picks]
        return picks, stages, revalue(life.timeline.outlined(picks), self.inputs.parameters, stages)

    def frame(self, **columns: Any) -> pl.DataFrame:
        """A frame in which `item`, `site`, `system` and `equipment` positions become ids, and infinities nulls."""
        rows = pl.DataFrame({name: values for name, values in columns.items() if name not in self._ids})
        named = [self._named(name, at, rows.height) for name, at in columns.items() if name in self._ids]
        return finite(rows).with_columns(named)

    def _named(self, kind: str, at: Ints | None, count: int) -> pl.Series:
        ids = self._ids[kind]
        return ids.clear(count) if at is None else ids.gather(at)


def finite(rows: pl.DataFrame) -> pl.DataFrame:
    numbers = pl.col(pl.Float64)
    return rows.with_columns(pl.when(numbers.is_finite()).then(numbers).name.keep())


def only_where(values: np.ndarray, condition: np.ndarray) -> np.ndarray:
    return np.where(condition, values, np.nan)


def for_each_scenario(build: Callable[[Solved], pl.DataFrame], solved: Sequence[Solved]) -> pl.DataFrame:
    names = pl.Enum([each.inputs.scenario.name for each in solved])
    frames = [
        build(each).with_columns(scenario=pl.lit(each.inputs.scenario.name, names), position=position)
        for position, each in enumerate(solved)
    ]
    return pl.concat(_with_one_list_of_ids(frames), how="diagonal_relaxed") if frames else pl.DataFrame()


def _with_one_list_of_ids(frames: list[pl.DataFrame]) -> list[pl.DataFrame]:
    """A scenario may have items, sites or cost lines of its own, and so enums of its own."""
    found: dict[str, list[pl.Series]] = {}
    for name, kind in (each for rows in frames for each in rows.schema.items()):
        if isinstance(kind, pl.Enum):
            found.setdefault(name, []).append(kind.categories)
    common = {
        name: pl.Enum(pl.concat(lists).unique(maintain_order=True))
        for name, lists in found.items()
        if not all(each.equals(lists[0]) for each in lists)
    }
    return [
        rows.with_columns(pl.col(name).cast(pl.String).cast(common[name]) for name in common if name in rows)
        for rows in frames
    ]
