"""The settings behind a run."""

from typing import Any

import polars as pl

from data_contracts.results.provenance import SCENARIO_SETTINGS
from data_contracts.settings.declarations import SETTINGS
from data_contracts.settings.values import Settings
from transforms.frames import from_records


def written(value: Any) -> str | None:
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def scenario_settings(settings: Settings) -> pl.DataFrame:
    records = (
        {"scenario": scenario.name, "setting": name, "value": written(scenario[name]), "source": scenario.source(name)}
        for scenario in settings.scenarios
        for name, setting in SETTINGS.items()
        if setting.per_scenario
    )
    return from_records(SCENARIO_SETTINGS, records)
