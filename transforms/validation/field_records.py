"""From the field records that pass their contract to those that count."""

from datetime import timedelta
from functools import partial

import polars as pl

from data_contracts import meters
from data_contracts.issues import WARNING
from data_contracts.settings.values import Settings
from transforms.evidence import HAS_OWN_EXPOSURE
from transforms.frames import Tables, row_issues
from transforms.validation import assets, readings
from transforms.validation.defaults import complete
from transforms.validation.draft import Draft
from transforms.validation.job_details import checked_details
from transforms.validation.job_lines import shared_among_parts
from transforms.validation.known_hours import by_asset, has_known_hours, watched_periods
from transforms.validation.only_listed import leave_out_unlisted, respell_ids
from transforms.validation.overlaps import check_failure_ids, check_periods, distinct_failures, distinct_usage

_ITEM = pl.col("item_id")


def prepare_field_records(draft: Draft) -> None:
    """Fill in what the rows imply and flag their faults, ready for their contracts."""
    for name in ("usage", "meter_readings", "failures"):
        respell_ids(draft, name)
        stranger = assets.imply_places(draft, name)
        in_no_system = ~_ITEM.is_in(draft.contents["item_id"].implode()) if name == "failures" else pl.lit(False)
        leave_out_unlisted(draft, name, stranger | in_no_system)
        assets.check_places(draft, name, stranger)
    undated = pl.coalesce("date", *meters.EXPOSURES).is_null()
    if draft["failures"]["date"].has_nulls():
        draft.flag("failures", "date", "needed", undated, "The cell is empty, and a value is required.")
    readings.name_meters(draft)
    check_periods(draft)
    check_failure_ids(draft)


def count_field_records(
    draft: Draft, settings: Settings, valid: Tables
) -> tuple[dict[str, pl.DataFrame], list[pl.DataFrame]]:
    """The field tables' rows that count, and an issue for every row that does not."""
    today = max(settings.baseline.today, settings["study.as_of"])
    is_later = (pl.col("date") > today + timedelta(1)).fill_null(False)
    to_come = {
        "failures": ("date", is_later),
        "meter_readings": ("date", is_later),
        "usage": (
            "period_end",
            (pl.col("period_start") > today + timedelta(1)) | (pl.col("period_end") > today + timedelta(366)),
        ),
    }
    message = "This is in the future, so it is not counted."
    issues = [
        row_issues(valid[name].filter(future), name, column, message, WARNING, set_aside=True)
        for name, (column, future) in to_come.items()
    ]
    past = {name: valid[name].filter(~future) for name, (_, future) in to_come.items()}

    failures, failure_issues = distinct_failures(past["failures"])
    failures, detail_issues = checked_details(failures, today)
    failures = shared_among_parts(failures, draft)
    totals, read_off, reading_issues = readings.usage_from(past["meter_readings"])
    usage, usage_issues = draft.reuse.result(
        partial(distinct_usage, pl.concat([complete("usage", read_off), past["usage"]]))
    )
    issues += failure_issues + detail_issues + reading_issues + usage_issues
    if not any(part.headers for part in draft.inputs.tables["failures"].parts):
        message = "There is no failures table, so this says nothing about reliability."
        issues.append(row_issues(usage, "usage", None, message, WARNING, set_aside=True))
    return {"failures": failures, "usage": usage, "meter_readings": totals}, issues


def with_known_use(draft: Draft, field: Tables) -> tuple[dict[str, pl.DataFrame], list[pl.DataFrame]]:
    """Only the removals whose exposure is known, and only usage that has a log to set against it."""
    failures, usage = field["failures"], field["usage"]
    if not any(part.headers for part in draft.inputs.tables["failures"].parts):
        return {**field, "usage": usage.clear()}, []
    in_a_system = _ITEM.is_in(draft.contents["item_id"].implode())
    has_totals = _ITEM.is_in(failures.filter(HAS_OWN_EXPOSURE)["item_id"].implode())
    known = (
        pl.concat(each["asset_id"] for each in (draft["deployments"], usage, field["meter_readings"]))
        .drop_nulls()
        .unique()
    )
    dated, periods = by_asset(failures, watched_periods(usage, draft["deployments"]), known)
    # A hub or the depot takes sub-items out of units from any site.
    inner = _ITEM.is_in(
        draft["structure"].filter(pl.col("parent_id").is_in(draft.ids("items", "item_id")))["item_id"].implode()
    )
    in_a_shop = inner & pl.col("site_id").is_in([draft.depot, *draft.ids("sites", "repaired_at")])
    dated = dated.with_columns(pl.when(~in_a_shop).then("site_id"))
    dated = dated.select("item_id", "site_id", "system_id", pl.col("date").fill_null(draft.day))
    counts = draft.reuse.result(partial(has_known_hours, dated, periods, draft.contents))
    counts = failures.select(pl.when(has_totals).then(HAS_OWN_EXPOSURE & in_a_system).otherwise(counts)).to_series()
    if counts.all():
        return dict(field), []

    holds = draft.contents.group_by("item_id", "system_id").agg(holds=True)
    fitted = draft.contents.group_by("item_id").agg(pl.col("since").min(), pl.col("until").max())
    outside = failures.filter(~counts).join(holds, on=["item_id", "system_id"], how="left", maintain_order="left")
    outside = outside.join(fitted, on="item_id", how="left", maintain_order="left")
    deployed = draft.ids("deployments", "site_id") + usage["site_id"].unique().to_list()
    where = pl.coalesce(" of " + pl.col("asset_id"), " at " + pl.col("site_id"), pl.lit(""))
    reason = (
        pl.when(~in_a_system)
        .then(pl.lit("structure puts it in no system, so it has no use"))
        .when(has_totals)
        .then(pl.lit("the item's other rows state their exposure, and this one does not"))
        .when(pl.col("system_id").is_not_null() & pl.col("holds").is_null())
        .then(pl.format("structure does not put it in {}, so it has no use there", "system_id"))
        .when(~pl.col("date").is_between("since", "until"))
        .then(pl.lit("structure says that it was not fitted on that day"))
        .when(~pl.col("site_id").is_in(deployed))
        .then(
            pl.format(
                'no systems run at {}. If that is only where the work was done, map the header to "ignore"', "site_id"
            )
        )
        .otherwise(pl.format("the use{} on that day is not known. Add it to usage", where))
    )
    uncounted = pl.format("This removal of {} is not counted: {}.", "item_id", reason)
    return {**field, "failures": failures.filter(counts)}, [
        row_issues(outside, "failures", "date", uncounted, WARNING, set_aside=True)
    ]
