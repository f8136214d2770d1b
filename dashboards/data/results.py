"""One scenario of one run, as pages and exports see it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from dashboards.looks import formats
from data_contracts.settings.values import BASELINE


@dataclass(frozen=True)
class Results:
    run: dict[str, Any]
    fetch: Callable[..., pl.DataFrame]
    """`Warehouse.frame`, or a cache in front of it."""
    scenario: str = BASELINE

    @property
    def money(self) -> formats.Money:
        return formats.Money(self.run["currency"])

    def of(self, scenario: str) -> "Results":
        return replace(self, scenario=scenario)

    def frame(self, query: str, **values: Any) -> pl.DataFrame:
        return self.fetch(self.resolved(query), scenario=self.scenario, **values)

    def resolved(self, query: str) -> str:
        """With `given.TABLE` as this scenario has that input table."""
        if "given." not in query:
            return query
        own = "(SELECT * EXCLUDE (scenario) FROM scenario_inputs.\\1 WHERE scenario = $scenario)"
        return re.sub(r"\bgiven\.(\w+)", own if self.changes_tables else "inputs.\\1", query)

    @property
    def changes_tables(self) -> bool:
        return bool(self.row("SELECT changes_tables FROM scenarios WHERE scenario = $scenario").get("changes_tables"))

    def row(self, query: str, **values: Any) -> dict[str, Any]:
        """The first row; empty if there is none."""
        rows = self.frame(query, **values)
        return rows.row(0, named=True) if rows.height else {}

    @property
    def scenarios(self) -> list[str]:
        return self.frame("SELECT scenario FROM scenario_settings GROUP BY scenario ORDER BY min(rowid)")[
            "scenario"
        ].to_list()

    @property
    def summary(self) -> dict[str, Any]:
        return self.row("FROM summary WHERE scenario = $scenario")

    @property
    def in_service(self) -> bool:
        return bool(self.summary["in_service"])

    @property
    def to_go(self) -> float:
        """Results from before it was published have only the life-cycle cost."""
        summary = self.summary
        return float(summary["life_cycle_cost"] if summary["cost_to_go"] is None else summary["cost_to_go"])

    @property
    def owns_anything(self) -> bool:
        return bool(abs(self.to_go - self.summary["life_cycle_cost"]) >= formats.LEAST_CHANGE)

    @property
    def has_inflation(self) -> bool:
        return bool(float(self.setting("study.inflation") or 0))

    def setting(self, name: str) -> str | None:
        return self.row(
            "SELECT value FROM scenario_settings WHERE scenario = $scenario AND setting = $name", name=name
        ).get("value")
