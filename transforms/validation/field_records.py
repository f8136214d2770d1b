"""From the field records that pass their contract to those that count."""

from datetime import timedelta

import polars as pl

from data_contracts.issues import WARNING
from data_contracts.settings.values import Settings
from transforms.frames import Tables, row_issues
from transforms.validation.draft import Draft
from transforms.validation.known_hours import has_known_hours, watched_periods
from transforms.validation.overlaps import distinct_failures, distinct_usage


def count_field_records(
    draft: Draft, settings: Settings, valid: Tables
) -> tuple[dict[str, pl.DataFrame], list[pl.DataFrame]]:
    """The failures and usage that count, and an issue for every row that does not."""
    today = max(settings.baseline.today, settings["study.as_of"])
    to_come = {
        "failures": ("date", pl.col("date") > today + timedelta(1)),
        "usage": (
            "period_end",
            (pl.col("period_start") > today + timedelta(1)) | (pl.col("period_end") > today + timedelta(366)),
        ),
    }
    issues = [
        row_issues(
            valid[name].filter(future),
            name,
            column,
            "This is in the future, so it is not counted.",
            WARNING,
            set_aside=True,
        )
        for name, (column, future) in to_come.items()
    ]
    failures, failure_issues = distinct_failures(valid["failures"].filter(~to_come["failures"][1]))
    usage, usage_issues = distinct_usage(valid["usage"].filter(~to_come["usage"][1]))
    issues += failure_issues + usage_issues
    if not any(part.headers for part in draft.inputs.tables["failures"].parts):
        message = "There is no failures table, so these hours say nothing about reliability and are not used."
        issues.append(row_issues(usage, "usage", None, message, WARNING, set_aside=True))
        usage = usage.clear()

    counts = has_known_hours(failures, watched_periods(usage, draft["deployments"]), draft.contents)
    outside = failures.filter(~counts)
    if outside.height:
        holds = draft.contents.select("item_id", "system_id", holds=True)
        outside = outside.join(holds, on=["item_id", "system_id"], how="left", maintain_order="left")
        reason = (
            pl.when(~pl.col("item_id").is_in(draft.contents["item_id"].implode()))
            .then(pl.lit("structure puts it in no system, so it has no operating hours"))
            .when(pl.col("system_id").is_not_null() & pl.col("holds").is_null())
            .then(pl.format("structure does not put it in {}, so it has no operating hours there", "system_id"))
            .otherwise(
                pl.format("its operating hours{} on that day are not known", (" at " + pl.col("site_id")).fill_null(""))
            )
        )
        uncounted = pl.format("This removal of {} is not counted: {}.", "item_id", reason)
        issues.append(row_issues(outside, "failures", "date", uncounted, WARNING, set_aside=True))
        failures = failures.filter(counts)
    return {"failures": failures, "usage": usage}, issues
