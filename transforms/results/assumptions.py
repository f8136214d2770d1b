"""The defaults that a run relied on, and what each does to the answer."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.results.provenance import ASSUMPTIONS
from data_contracts.settings.declarations import SETTINGS
from data_contracts.settings.values import BASELINE, Settings
from data_contracts.studies import STUDIES
from engine.fleet import Fleet
from transforms.evidence import FieldData
from transforms.frames import Tables, from_records
from transforms.lookups import site_rates
from transforms.results.provenance import written
from transforms.results.solved import Solved
from transforms.to_engine import ModelInputs

_NO_REGION = "\0"
"""No file can hold this name."""
_ONLY_IF: dict[str, Callable[[Fleet], object]] = {
    "spares.non_critical_fill_rate": lambda fleet: (fleet.stops_system + fleet.stops_position == 0).any(),
    "spares.level_scheduled_removals": lambda fleet: fleet.tasks and fleet.tasks.replaces.any(),
}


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
    unused = {name for name, matters in _ONLY_IF.items() if not any(matters(each.inputs.fleet) for each in solved)}
    unused |= set() if any(each.outcome.life.outlook for each in solved) else {"spares.lifetime_confidence"}
    by_name = {each.inputs.scenario.name: each for each in solved}
    records = (
        {name: each.get(name) for name in ("name", "value", "unit", "rows_affected", "message")}
        | (_effect(each, by_name[each.get("scenario", BASELINE)]) if "trial" in each and solved else {})
        for each in (*of_data, *_of_settings(settings, sections), *of_columns)
        if each["name"] not in unused
    )
    return from_records(ASSUMPTIONS, records)


def _effect(record: dict[str, Any], solved: Solved) -> dict[str, Any]:
    cost, availability = solved.rough_effect(_with_trial(record, solved))
    return {
        "scenario": solved.inputs.scenario.name,
        "compared_with": written(record["trial"]),
        "cost_effect": round(-cost, 2) + 0.0,
        "availability_effect": round(-availability, 12) + 0.0,
    }


def _with_trial(record: dict[str, Any], solved: Solved) -> ModelInputs:
    """The scenario's inputs with the record's `trial` in place of the default: in the rows with its `keys`, for a column."""
    scenario, tables, name = solved.inputs.scenario, solved.tables, record["name"]
    if name in SETTINGS:
        scenario = replace(scenario, overrides={**scenario.overrides, name: record["trial"]})
    else:
        table, column = name.split(".")
        tables = _with_a_region_everywhere(tables)
        was_empty = pl.col(INPUT_TABLES[table].key[0]).is_in([*record["keys"], _NO_REGION])
        tried = pl.when(was_empty).then(float(record["trial"])).otherwise(column).alias(column)
        tables = {**tables, table: tables[table].with_columns(tried)}
    return solved.known.inputs(tables, scenario, solved.inputs.rates)


def _with_a_region_everywhere(tables: Tables) -> Tables:
    regions = pl.concat([tables["regions"], pl.DataFrame({"region": [_NO_REGION]})], how="diagonal")
    return {**tables, "regions": regions, "sites": tables["sites"].with_columns(pl.col("region").fill_null(_NO_REGION))}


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
                    "value": written(scenario[name]),
                    "unit": setting.unit,
                    "message": setting.meaning,
                    "scenario": scenario.name,
                } | ({} if setting.trial is None else {"trial": setting.trial})
                break


def _of_records(field: FieldData, baseline: Solved) -> Iterator[dict[str, Any]]:
    rates, scenario = baseline.inputs.rates, baseline.inputs.scenario
    for name, value, if_none in (
        ("reliability.prediction_bias", rates.prior.bias, 1),
        ("reliability.half_life_months", rates.half_life_months, math.inf),
    ):
        setting = SETTINGS[name]
        if scenario[name] is None and value != if_none:
            yield {"name": name, "value": f"{value:.4g}", "unit": setting.unit, "message": setting.meaning}
    if field.step.months > 1:
        message = "The records look like totals of this many months, and not like lumps. If they are lumps, give their true dates."
        yield {"name": "failures.date", "value": str(field.step.months), "unit": "months", "message": message}
    if baseline.known.figures["down_hours"].records.any():
        message = "The model adds the wait for a spare. If these hours include it, the availability is too low."
        yield {"name": "failures.down_hours", "value": "with no wait for spares", "message": message}


def _of_the_years(baseline: Solved) -> Iterator[dict[str, Any]]:
    if years := baseline.known.timelines.future(baseline.inputs.scenario).averaged_over:
        message = "The deployments change too often for each day to be costed, so they are averaged over spans of this length."
        yield {"name": "deployments.start_date", "value": f"{years:g}", "unit": "years", "message": message}
    is_auto = baseline.tables["items"]["repair_level"] == "auto"
    if baseline.outcome.life.timeline.in_service and (
        count := (is_auto.to_numpy() & baseline.inputs.fleet.in_use).sum()
    ):
        yield {
            "name": "items.repair_level",
            "value": "the nearest allowed, so far",
            "rows_affected": int(count),
            "message": "The testers and training for that level count as owned. Give the real one, and set repair.reconsider_levels.",
        }


def _of_data(field: FieldData, baseline: Solved) -> Iterator[dict[str, Any]]:
    scenario, sites = baseline.inputs.scenario, baseline.inputs.fleet.sites
    if field.planned_months:
        message = "There is no usage table, so the planned use stands in over the months that the failures span."
        yield {"name": "usage", "value": str(len(field.planned_months)), "unit": "months", "message": message}
    if field.removals.is_empty() and field.recorded_use.is_empty():
        yield {
            "name": "failures",
            "value": "none",
            "message": "No field data counts, so the predictions stand as given.",
        }
    elif scenario["reliability.prior_weight"] is None:
        name, weight = "reliability.prior_weight", baseline.inputs.rates.prior.weight
        yield {"name": name, "value": f"{weight:.4g}", "unit": SETTINGS[name].unit, "message": SETTINGS[name].meaning}
    yield from _of_records(field, baseline)
    yield from _of_the_years(baseline)
    parents = baseline.tables["items"].filter(
        pl.col("repair_material_cost") > 0, baseline.inputs.rates.sub_item_share > 0
    )
    if parents.height:
        yield {
            "name": "items.repair_material_cost",
            "value": "extra to the sub-items",
            "rows_affected": parents.height,
            "message": "Sub-items are charged on top of their parent's stated material. If that includes them, take them out of it.",
            "trial": 0,
            "keys": parents["item_id"].to_list(),
        }
    rates = site_rates(baseline.tables["sites"], baseline.tables["labour_rates"], scenario["study.as_of"])
    if rates["hourly_rate"][sites.depot] is None:
        value, message = f"{sites.hourly_rate[sites.depot]:g}", "No depot rate is in force, so the base rate stands in."
        yield {"name": "labour_rates.depot", "value": value, "unit": "currency per hour", "message": message}
