"""What the ages of removed and running units say of wear-out."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import polars as pl

from data_contracts import meters
from data_contracts.issues import WARNING, Issue
from data_contracts.results.reliability import MTBF_CONFIDENCE
from data_contracts.results.schedule import WEIBULL_FITS
from engine.schedule.age_fit import Lives, fit_weibull
from engine.units import DAYS_PER_MONTH
from transforms.evidence import first_day
from transforms.frames import from_records
from transforms.in_service import SINCE, UNTIL, as_it_stands
from transforms.lookups import system_contents
from transforms.results.solved import Solved, finite

FEWEST_FAILURES = 5
MOST_UNAGED, MOST_UNLISTED = 0.2, 0.2
"""Shares of an item's logged failures with no age, and of its installed units that `unit_ages` lacks."""
_PLACE = ["site_id", "system_id"]
_AGE, _QUANTITY = pl.col("age"), pl.col("quantity")


def _at_the_recorded_pace(baseline: Solved, deployments: pl.DataFrame) -> pl.DataFrame:
    """With each kind of system's planned use scaled to what was recorded, where any was."""
    use = baseline.known.field.recorded_use
    spans = use.group_by("system_id").agg(
        pl.min("period_start"), pl.max("period_end"), *(pl.sum(name) for name in meters.USED)
    )
    days = (
        (pl.min_horizontal(UNTIL, "period_end") - pl.max_horizontal(SINCE, "period_start")).dt.total_days() + 1
    ).clip(0)
    scales = (
        (pl.first(each.used) / (_QUANTITY * pl.col(each.planned) * days / DAYS_PER_MONTH).sum()).alias(each.name)
        for each in meters.METERS
    )
    by_system = baseline.tables["deployments"].join(spans, on="system_id").group_by("system_id").agg(scales)
    rows = deployments.join(by_system, on="system_id", how="left")
    usable = ((each, pl.col(each.name).is_finite() & (pl.col(each.name) > 0)) for each in meters.METERS)
    return rows.with_columns(
        pl.col(each.planned) * pl.when(known).then(each.name).otherwise(1) for each, known in usable
    )


def _installed(baseline: Solved) -> pl.DataFrame:
    """Each item's units at each deployment, with the daily `pace` of one on the item's meter."""
    tables = as_it_stands(baseline.tables, baseline.inputs.scenario["study.as_of"])
    on_meter = tables["items"].select("item_id", meter=pl.Series(meters.NAMES).gather(baseline.inputs.rates.meter))
    rows = system_contents(tables["structure"], tables["systems"]["system_id"]).join(on_meter, on="item_id")
    pace = pl.coalesce(pl.when(meter=each.name).then(each.planned) for each in meters.METERS).fill_null(0)
    return rows.join(
        _at_the_recorded_pace(baseline, tables["deployments"]), on="system_id", suffix=" of systems"
    ).select("item_id", "meter", *_PLACE, units=_QUANTITY * pl.col("quantity of systems"), pace=pace / DAYS_PER_MONTH)


def _first_day(baseline: Solved) -> date:
    """Of the records: both the log and any usage must have begun."""
    field = baseline.known.field
    days = [first_day(field.removals["month"].drop_nulls().to_numpy().min(keepdims=True)).item()]
    return max(days + field.recorded_use["period_start"].sort().head(1).to_list())


def _lives(baseline: Solved, installed: pl.DataFrame) -> pl.DataFrame:
    """A unit's age when the records began is its age less its likely use since, unless it is stated."""
    field, start = baseline.known.field, _first_day(baseline)
    running = baseline.tables["unit_ages"].with_columns(
        _QUANTITY.cast(pl.Float64).fill_null(1), running=True, failed=False
    )
    rows = pl.concat([field.ages.with_columns(running=False), running.select(*field.ages.columns, "running")])
    pace = ((pl.col("pace") * pl.col("units")).sum() / pl.col("units").sum()).fill_nan(None)
    for at, keys in enumerate((_PLACE, _PLACE[1:], _PLACE[:1], [])):
        paces = installed.group_by("item_id", *keys).agg(pace.alias(f"pace {at}"))
        rows = rows.join(paces, on=["item_id", *keys], how="left", maintain_order="left")
    daily, day = pl.coalesce("^pace .*$").fill_null(0), pl.col("date").fill_null(field.last_day)
    # What a unit ran after the log ends, or before it, could not have been seen to fail.
    first_seen = pl.coalesce("age_at_start", _AGE - daily * ((day - start).dt.total_days() + 1)).clip(0)
    last_seen = _AGE - daily * (day - field.last_day).dt.total_days().clip(0)
    return rows.with_columns(first_seen=first_seen, age=last_seen).filter(pl.col("first_seen") < _AGE, _QUANTITY > 0)


def _samples(baseline: Solved) -> Iterator[tuple[str, str, pl.DataFrame, str | None]]:
    """For each item with any age: its meter, its lives, and any reason why they would mislead."""
    field = baseline.known.field
    if field.ages.is_empty() or field.removals["month"].count() == 0:
        yield from ((item, "", field.ages, "failures gives no age at removal") for item in _listed(baseline))
        return
    installed = _installed(baseline)
    logged = dict(field.removals.group_by("item_id").agg(pl.sum("removals")).rows())
    units = {item: rest for item, *rest in installed.group_by("item_id").agg(pl.sum("units"), pl.first("meter")).rows()}
    for (item,), rows in _lives(baseline, installed).sort("item_id").group_by("item_id", maintain_order=True):
        failures, running = (rows.filter(name)["quantity"].sum() for name in ("failed", "running"))
        fitted, meter = units.get(item, (0, meters.NAMES[0]))
        reasons = {
            f"it has fewer than {FEWEST_FAILURES} failures with an age": failures < FEWEST_FAILURES,
            f"only {failures:,g} of its {logged.get(item, 0):,g} failures have an age": failures
            < (1 - MOST_UNAGED) * logged.get(item, 0),
            f"unit_ages has {running:,g} of its {fitted:,g} running units, and failures alone would look like wear": running
            < (1 - MOST_UNLISTED) * fitted,
        }
        yield str(item), meter, rows, next((words for words, holds in reasons.items() if holds), None)


def _listed(baseline: Solved) -> list[str]:
    return baseline.tables["unit_ages"]["item_id"].unique().sort().to_list()


def weibull_fits(baseline: Solved) -> pl.DataFrame:
    stated, records = dict(baseline.tables["items"].select("item_id", "weibull_shape").rows()), []
    for item, meter, rows, _ in (each for each in _samples(baseline) if each[-1] is None):
        lives = Lives(*(rows[name].to_numpy() for name in ("age", "first_seen", "failed", "quantity")))
        fit = fit_weibull(lives, MTBF_CONFIDENCE)
        verdict = "wears_out" if fit.lower > 1 else "fails_young" if fit.upper < 1 else "unclear"
        counts = np.array([lives.failed, ~lives.failed, lives.first_seen > 0]) @ lives.units
        records.append(
            {
                "item_id": item,
                "verdict": verdict,
                "meter": meter,
                "stated_shape": stated[item],
                "oldest": lives.age.max(),
            }
            | {"shape": fit.shape, "shape_lower": fit.lower, "shape_upper": fit.upper}
            | {"scale": fit.scale, "mean_life": fit.mean_life}
            | dict(zip(("failures", "survivors", "already_old"), counts, strict=True))
        )
    return finite(from_records(WEIBULL_FITS, records))


def unfitted(baseline: Solved) -> Iterator[Issue]:
    has_running = not baseline.tables["unit_ages"].is_empty()
    if not has_running and baseline.known.field.ages.height:
        message = "No shape is fitted to the ages at removal without those of the units still running. Add unit_ages."
        yield Issue(message, table_name="failures", column_name="age", severity=WARNING)
    for item, *_, reason in _samples(baseline) if has_running else ():
        if reason:
            yield Issue(
                f"No shape is fitted to the ages of {item}: {reason}.", table_name="unit_ages", severity=WARNING
            )
