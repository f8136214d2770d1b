"""The stated, observed and used value of each figure that the records of jobs give."""

from collections.abc import Iterator

import numpy as np
import polars as pl

from data_contracts.results.reliability import LEARNED, LEARNED_VALUES
from engine.arrays import Floats
from engine.reliability.jobs import Figure
from transforms.frames import conform, from_records
from transforms.known import Known
from transforms.results.solved import finite


def learned_values(known: Known) -> pl.DataFrame:
    ids = known.tables["items"].select("item_id")
    frames = (ids.with_columns(measure=pl.lit(name), **columns) for name, columns in _measures(known))
    rows = pl.concat(
        [
            from_records(LEARNED_VALUES),
            *(conform(each.filter(pl.col("records") > 0), LEARNED_VALUES) for each in frames),
        ]
    )
    return finite(rows).sort("item_id", pl.col("measure").cast(pl.Enum(list(LEARNED))))


def _columns(figure: Figure, stated: Floats, used: Floats) -> dict[str, Floats | float]:
    seen: dict[str, Floats | float] = {"observed": figure.mean, "recent": figure.recent, "records": figure.records}
    return seen | {"stated": stated, "used": used, "half_life_months": float(figure.half_life_months)}


def _measures(known: Known) -> Iterator[tuple[str, dict[str, Floats | float]]]:
    for name, lesson in known.logistics.lessons.items():
        columns = _columns(lesson.figure, lesson.stated, lesson.used)
        yield name, columns | {"records": lesson.figure.records * lesson.applies}
    if (jobs := known.jobs) is None:
        return
    for name in ("labour_hours", "parts_cost", "down_hours"):
        stated = getattr(jobs.stated, name)
        yield name, _columns(getattr(jobs.records, name), stated, getattr(jobs.recorded, name).in_place_of(stated))
    records = jobs.records
    whole = {"observed": jobs.cost_by_records("mean"), "recent": jobs.cost_by_records("recent")}
    whole["records"] = records.cost.records + records.itemised.records
    half_life = np.where(records.cost.records > 0, records.cost.half_life_months, np.nan)
    yield (
        "cost_per_removal",
        _columns(records.cost, jobs.stated.cost, jobs.cost) | whole | {"half_life_months": half_life},
    )
