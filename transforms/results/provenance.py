"""The settings and assumptions behind a run."""

from collections.abc import Iterator, Sequence
from typing import Any

import polars as pl

from data_contracts.results.provenance import ASSUMPTIONS, SCENARIO_SETTINGS
from data_contracts.settings.declarations import SETTINGS
from data_contracts.settings.values import Settings
from data_contracts.studies import STUDIES
from transforms.evidence import FieldData
from transforms.frames import from_records
from transforms.lookups import site_rates
from transforms.results.solved import Solved


def _written(value: Any) -> str | None:
    return None if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def scenario_settings(settings: Settings) -> pl.DataFrame:
    records = (
        {"scenario": scenario.name, "setting": name, "value": _written(scenario[name]), "source": scenario.source(name)}
        for scenario in settings.scenarios
        for name, setting in SETTINGS.items()
        if setting.per_scenario
    )
    return from_records(SCENARIO_SETTINGS, records)


def assumptions(
    settings: Settings,
    of_columns: list[dict[str, Any]],
    field: FieldData,
    solved: Sequence[Solved],
    rows_read: pl.DataFrame,
) -> pl.DataFrame:
    """`rows_read` is `input_files`. The settings of a fleet, or of a study, matter only if the project has one."""
    given = set(rows_read.filter(pl.col("rows_used") > 0)["table_name"])
    studies = {study.name: study.inputs[0].name in given for study in STUDIES}
    studies["uncertainty"] = any(each.inputs.scenario["uncertainty.samples"] for each in solved)
    sections = {
        name
        for name in {each.partition(".")[0] for each in SETTINGS}
        if studies.get(name, bool(solved) or name == "study")
    }
    of_data = _of_data(field, solved[0]) if solved else ()
    return from_records(ASSUMPTIONS, [*of_data, *_of_settings(settings, sections), *of_columns])


def _of_settings(settings: Settings, sections: set[str]) -> Iterator[dict[str, Any]]:
    for name, setting in SETTINGS.items():
        condition = setting.matters_when
        for scenario in settings.scenarios:
            matters = (
                setting.per_scenario
                and name.partition(".")[0] in sections
                and (condition is None or scenario[condition[0]] == condition[1])
            )
            if matters and scenario.source(name) == "default" and scenario[name] is not None:
                yield {
                    "name": name,
                    "value": _written(scenario[name]),
                    "unit": setting.unit,
                    "message": setting.meaning,
                }
                break


def _of_data(field: FieldData, baseline: Solved) -> Iterator[dict[str, Any]]:
    scenario, sites = baseline.inputs.scenario, baseline.inputs.fleet.sites
    hours = field.hours(baseline.tables["deployments"])
    if field.hours_are_planned:
        message = "There is no usage table, so planned hours stand in over the months that the failures span."
        yield {"name": "usage", "value": str(hours["month"].n_unique()), "unit": "months", "message": message}
    if hours.is_empty():
        yield {
            "name": "failures",
            "value": "none",
            "message": "No field data counts, so the predictions stand as given.",
        }
    elif scenario["reliability.prior_weight"] is None:
        name, weight = "reliability.prior_weight", baseline.inputs.rates.prior_weight
        yield {"name": name, "value": f"{weight:.4g}", "unit": SETTINGS[name].unit, "message": SETTINGS[name].meaning}
    rates = site_rates(baseline.tables["sites"], baseline.tables["labour_rates"], scenario["study.as_of"])
    if rates["hourly_rate"][sites.depot] is None:
        value, message = f"{sites.hourly_rate[sites.depot]:g}", "No depot rate is in force, so the base rate stands in."
        yield {"name": "labour_rates.depot", "value": value, "unit": "currency per hour", "message": message}
