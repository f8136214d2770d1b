"""A scenario with its outcome, and the way back from array positions to the user's ids."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import listed
from engine.arrays import Floats, Ints
from engine.cost.charges import life_cycle_cost
from engine.life_cycle import Outcome
from engine.variants import Valuation, revalue
from transforms.frames import Tables
from transforms.known import Known
from transforms.to_engine import ModelInputs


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

    @cached_property
    def cost(self) -> float:
        return life_cycle_cost(self.outcome.ledger, self.inputs.parameters.study)

    @cached_property
    def availability(self) -> float:
        return float(self.outcome.exposure.average(self.outcome.network))

    def if_priced(self, lost_service: Floats | float) -> Floats:
        """NaN, which is published as NULL, if no system has a price on its down time."""
        return np.asarray(lost_service) * (1 if self.tables["systems"]["down_cost_per_hour"].count() else np.nan)

    def named(self, weight: Floats) -> tuple[str, int]:
        """The items with any weight, heaviest first, and the first of them."""
        order = np.argsort(-weight, kind="stable")[: np.count_nonzero(weight > 0)]
        return listed(self.tables["items"]["item_id"].gather(order).to_list()), int(order[0])

    def variant(self, inputs: ModelInputs) -> Valuation:
        """This scenario's plan, on other inputs."""
        plan = self.outcome.plan
        return revalue(inputs.fleet, inputs.parameters, plan.demand.split.level, plan.held)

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
    return pl.concat(frames, how="diagonal_relaxed") if frames else pl.DataFrame()
