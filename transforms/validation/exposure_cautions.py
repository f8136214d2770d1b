"""Signs that the removals are set against other use than that in which they happened."""

import re
from collections.abc import Iterator

import polars as pl

from data_contracts import meters
from data_contracts.issues import Caution, listed
from transforms.evidence import HAS_OWN_EXPOSURE, FieldData, month_of, months_apart, on_month_edges
from transforms.frames import FILE, Tables
from transforms.in_service import SINCE, UNTIL
from transforms.validation.draft import Draft
from transforms.validation.overlaps import twins_by_file
from transforms.validation.suspects import long_silences

LEAST_SHARE, LEAST_SHARE_OF_SYSTEMS = 0.05, 0.1
LEAST_TOTAL = 10
"""Removals on one date, for it to look like a period's total."""
_MONTHS_BETWEEN_TOTALS = (3, 6, 12)
_NEARLY_ALL = 0.9
_OF_WHOLE_SYSTEMS = re.compile(r"(?i)fleet|vehicle|system|revenue|train|aircraft|flight|flying|\b(bus|car)\b")
_PLACE = ["site_id", "system_id"]


def exposure_cautions(draft: Draft, tables: Tables, field: FieldData) -> list[Caution]:
    dated = tables["failures"].filter(~HAS_OWN_EXPOSURE)
    found = list(_exposure_unclear(draft, tables["failures"]))
    if dated.height:
        found += _usage_incomplete(draft, tables, dated) if tables["usage"].height else _period_unclear(dated)
        found += _records_repeated(dated)
        found += _lumps_or_totals(dated, field)
    return found


def _lumps_or_totals(failures: pl.DataFrame, field: FieldData) -> Iterator[Caution]:
    if (
        field.step.months < (apart := months_apart(failures["date"]))
        and failures["quantity"].sum() >= LEAST_TOTAL * failures.height
    ):
        yield Caution(
            "period_unclear",
            f"The records come every {apart} months, and each is taken as a lump of units on that day. If they are totals, the spares "
            'are far too many: give usage for the same periods, or set reliability.demand = "poisson".',
        )


def _usage_incomplete(draft: Draft, tables: Tables, failures: pl.DataFrame) -> Iterator[Caution]:
    """A removal that names no asset counts even if its own asset's use is missing."""
    usage, unnamed = tables["usage"], failures.filter(pl.col("asset_id").is_null())
    if unnamed.height <= LEAST_SHARE * failures.height:
        return
    holders = draft.contents.join(unnamed.select("item_id").unique(), on="item_id")["system_id"].implode()
    ran = tables["deployments"].filter(
        pl.col("system_id").is_in(holders), usage["period_end"].max() >= SINCE, usage["period_start"].min() <= UNTIL
    )
    systems, assets = pl.col("quantity"), pl.col("asset_id")
    seen = usage.group_by(_PLACE).agg(known=pl.when(assets.has_nulls()).then(float("inf")).otherwise(assets.n_unique()))
    places = ran.group_by(_PLACE).agg(systems.sum()).join(seen, on=_PLACE, how="left").sort(_PLACE)
    # One that names a place with no use at all is set aside, and does no harm.
    may_be_from = pl.all_horizontal(
        pl.lit(unnamed[name].has_nulls()) | pl.col(name).is_in(usage[name].unique().implode()) for name in _PLACE
    )
    lacking = places.with_columns(missing=systems - pl.col("known").fill_null(0)).filter(
        may_be_from, pl.col("missing") > 0
    )
    missing, whole = int(lacking["missing"].sum()), int(places["quantity"].sum())
    left_out = sum(count for (name, _), count in draft.left_out.items() if name in ("usage", "meter_readings"))
    if missing > LEAST_SHARE_OF_SYSTEMS * whole:
        where = listed([f"{system} at {site}" for site, system in lacking.select(_PLACE).rows()])
        yield Caution(
            "usage_incomplete",
            f"No use is recorded for {missing:,} of the {whole:,} systems ({where}), and the log does not say which asset "
            "each removal is from. If it covers them too, the failure rates and the cost are too high. Add their use "
            "(0 if they stood idle), give asset_id in failures, or take out usage so that the plan stands in.",
        )
    elif left_out > LEAST_SHARE_OF_SYSTEMS * usage.height and unnamed["site_id"].n_unique() <= places.height:
        yield Caution(
            "usage_incomplete",
            f"only_listed leaves out {left_out:,} records of use, and the log does not say which asset each removal is "
            "from. If it covers those assets too, the failure rates and the cost are too high: list them in deployments. "
            "If not, leave them out with keep or drop.",
        )


def _period_unclear(failures: pl.DataFrame) -> Iterator[Caution]:
    """With no usage, the planned use stands in from the first record's month to the last's."""
    days = failures.group_by("date").agg(pl.col("quantity").sum()).sort("date").with_columns(month=month_of("date"))
    day, steps = pl.col("date"), days["month"].diff().drop_nulls().unique().to_list()
    first, last = days["date"][0], days["date"][-1]
    span = f"With no usage, the log is taken to run from {first:%B %Y} to {last:%B %Y}"
    is_periodic = len(steps) <= 1 and set(steps) <= set(_MONTHS_BETWEEN_TOTALS)
    if (
        on_month_edges(days["date"])
        and is_periodic
        and (days["quantity"] > 0).all()
        and days["quantity"].sum() >= LEAST_TOTAL
    ):
        months = days["month"][-1] - days["month"][0] + 1
        if not steps or months < (1 - LEAST_SHARE) * steps[0] * days.height:
            yield Caution(
                "period_unclear",
                f"{span}, but its records look like totals for longer periods. If so, the failure rates and the cost "
                "are too high: add usage, or rows with a quantity of 0 on the log's true first and last day.",
            )
    silences = long_silences(failures).filter((day - pl.col("before")) * 2 > last - first)
    for before, after in silences.select("before", "date").rows():
        yield Caution(
            "period_unclear",
            f"{span}, but it has nothing between {before} and {after}. If a year is mistyped, the failure rates and the "
            "cost are far too low: correct it, or add usage.",
        )


def _exposure_unclear(draft: Draft, failures: pl.DataFrame) -> Iterator[Caution]:
    several = draft.contents.filter(pl.col("quantity") > 1)["item_id"].implode()
    for part in draft.inputs.tables["failures"].parts:
        for name in (name for name in meters.EXPOSURES if _OF_WHOLE_SYSTEMS.search(part.headers.get(name, ""))):
            items = failures.filter(pl.col(FILE) == part.label, pl.col("item_id").is_in(several))["item_id"]
            if len(items):
                yield Caution(
                    "exposure_unclear",
                    f"In {part.label}, '{part.headers[name]}' is read as what each item's units ran in all, but a system "
                    f"holds several of {listed(items.unique(maintain_order=True).to_list())}. If it is what the systems "
                    f"ran, the failure rates are too high. A source's sql can multiply it by the units, AS {name}.",
                )
                return


def _records_repeated(failures: pl.DataFrame) -> Iterator[Caution]:
    unnamed = failures.filter(pl.col("failure_id").is_null())
    sizes = dict(unnamed[FILE].value_counts().rows())
    for file, other, _, count in twins_by_file(unnamed).rows():
        if count >= max(_NEARLY_ALL * min(sizes[file], sizes[other]), LEAST_SHARE * failures.height, 2):
            yield Caution(
                "records_repeated",
                f"{count:,} records of {file} are also in {other}, and with no failure_id they count twice. If the "
                "exports overlap, the failure rates and the cost are too high: keep one, or give the records ids.",
            )
            return
