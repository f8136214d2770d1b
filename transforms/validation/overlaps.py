"""Exports overlap. Count each failure and each operating hour once."""

import polars as pl

from data_contracts import meters
from data_contracts.inputs.field import JOB_AMOUNTS
from data_contracts.issues import WARNING
from transforms.frames import FILE, ROW, row_issues
from transforms.jobs import IS_CREDIT
from transforms.validation.draft import Draft
from transforms.validation.job_lines import with_lines_added
from transforms.validation.known_hours import uncovered_share

_PLACE = ["site_id", "system_id"]
STREAM = [*_PLACE, "asset_id"]
_START, _END = pl.col("period_start"), pl.col("period_end")
_DETAILS = ["date", "item_id", "site_id", "system_id", "quantity"]
_NO_ID = ["nan", "N/A", "n/a", "#N/A", "NULL", "null", "None", "none", "-", "?", "TBD", "unknown", "Unknown", "UNKNOWN"]


def check_periods(draft: Draft) -> None:
    draft.flag("usage", "period_end", "order", _END < _START, "The period ends before it starts.")
    draft.flag("usage", "period_end", "needed", _END.is_null(), "The cell is empty, and period_start is not a month.")
    given = [name for name in meters.USED if name in draft.rows["usage"].columns] or list(meters.USED[:1])
    draft.flag("usage", given[0], "needed", pl.coalesce(given).is_null(), "The cell is empty, and a value is required.")
    for name in given:
        clash = pl.col(name).drop_nulls().n_unique().over(FILE, *STREAM, "period_start", "period_end") > 1
        message = (
            "The file gives another figure for the same site, system and period. "
            "Add them up with a source's sum = true, or tell them apart by asset_id."
        )
        draft.flag("usage", name, "clash", clash, message)


def check_failure_ids(draft: Draft) -> None:
    """An item's id on another day and at another site is no repeat or correction, but numbering that started again."""
    key, failures = pl.col("failure_id"), draft["failures"]
    if _has_repeats(failures["failure_id"]):
        differs = [pl.col(name) != pl.col(name).last().over(key, "item_id") for name in ("date", "site_id")]
        message = pl.format("'{}' is also the id of a different failure. Give each its own, or leave the ids out.", key)
        draft.flag(
            "failures", "failure_id", "clash", key.is_not_null() & ~key.is_in(_NO_ID) & differs[0] & differs[1], message
        )


def _of_repeats(rows: pl.DataFrame, table: str, column: str, message: pl.Expr | str) -> list[pl.DataFrame]:
    """Where exports overlap, repeats are `expected`. Any others may be records in their own right."""
    return [
        row_issues(rows.filter(expected=minor), table, column, message, WARNING, set_aside=True, minor=minor)
        for minor in (False, True)
    ]


def _has_repeats(ids: pl.Series) -> bool:
    return ids.drop_nulls().hash().n_unique() < ids.count()


def distinct_failures(failures: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """A credit under a job's id and item neither replaces the job nor is a further removal."""
    key = pl.col("failure_id")
    failures = failures.with_columns(pl.when(~key.is_in(_NO_ID)).then(key))
    failures, further_lines = with_lines_added(failures)
    if not failures.select((IS_CREDIT & key.is_not_null()).any()).item():
        jobs, issues = _distinct_jobs(failures)
        return jobs, further_lines + issues
    failures = failures.with_row_index("position")
    of_a_job = IS_CREDIT & key.is_not_null() & (~IS_CREDIT).any().over(key, "item_id")
    credits = failures.filter(of_a_job)
    is_last = pl.col(FILE) == pl.col(FILE).last().over(key, "item_id", "date", *JOB_AMOUNTS)
    jobs, issues = _distinct_jobs(failures.filter(~of_a_job))
    again = "This credit appears again in a later file, which is the one that counts."
    issues += _of_repeats(credits.filter(~is_last).with_columns(expected=True), "failures", "failure_id", again)
    both = pl.concat([jobs, credits.filter(is_last).with_columns(quantity=0.0)])
    return both.sort("position").drop("position"), further_lines + issues


def _distinct_jobs(failures: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """An order may use several parts. Of its records for one item the last counts, and a later file's replace that day's."""
    key = pl.col("failure_id")
    issues = []
    if _has_repeats(failures["failure_id"]):
        row = pl.int_range(pl.len())
        failures = failures.with_columns(row=row)
        same_item, same_day = (pl.col("row").max().over(key, name) for name in ("item_id", "date"))
        corrected = pl.col(FILE).last().over(key, "date") != pl.col(FILE)
        heir = pl.when(same_item != pl.col("row")).then(same_item).when(corrected).then(same_day)
        failures = failures.with_columns(heir=pl.when(key.is_not_null()).then(heir))
        pairs = failures.join(failures, left_on="heir", right_on="row", suffix="_kept", maintain_order="left")
        failures = failures.filter(pl.col("heir").is_null()).drop("row", "heir")
        same = pl.all_horizontal(pl.col(name).eq_missing(pl.col(f"{name}_kept")) for name in (*_DETAILS, *JOB_AMOUNTS))
        how = pl.when(same).then(pl.lit("")).otherwise(pl.lit(" with different details"))
        message = pl.format(
            "'{}' appears again{} in {}, row {}, which is the one that counts.", key, how, f"{FILE}_kept", f"{ROW}_kept"
        )
        advice = pl.lit(' If each row is a removal of its own, map the header to "ignore".')
        message += pl.when(pl.col(FILE) == pl.col(f"{FILE}_kept")).then(advice).otherwise(pl.lit(""))
        issues += _of_repeats(
            pairs.with_columns(expected=pl.col(FILE) != pl.col(f"{FILE}_kept")),
            "failures",
            "failure_id",
            message,
        )
    return failures, issues + _twins_in_other_files(failures.filter(key.is_null()))


def twins_by_file(unnamed: pl.DataFrame) -> pl.DataFrame:
    """For each file and an `other` before it: the first row, and the `count`, of records that are equal in both."""
    unnamed = unnamed.clear() if unnamed[FILE].n_unique() < 2 else unnamed
    days = unnamed.select(FILE, "date").unique().filter(pl.col("date").is_duplicated())
    shared = unnamed.join(days, on=[FILE, "date"], how="semi", maintain_order="left")
    twins = shared.with_columns(other=pl.col(FILE).first().over(_DETAILS)).filter(pl.col("other") != pl.col(FILE))
    return twins.group_by(FILE, "other", maintain_order=True).agg(pl.col(ROW).first(), count=pl.len())


def _twins_in_other_files(unnamed: pl.DataFrame) -> list[pl.DataFrame]:
    """With no id, an equal row in another file may be the same failure or a second one."""
    message = pl.format(
        "{} rows, from this one on, equal rows in {}. With no failure_id they count as further failures: "
        "if the two exports overlap, add ids or remove the repeats.",
        "count",
        "other",
    )
    return [row_issues(twins_by_file(unnamed), "failures", None, message, WARNING)]


def _new_part(usage: pl.DataFrame, meter: str) -> pl.DataFrame:
    """For the rows that have this meter: the first day, and the amount, that no other row already gives."""
    rows = usage.drop_nulls(meter).sort(
        *STREAM, "period_start", "period_end", "order", descending=[False] * 4 + [True] * 2
    )
    covered_to = _END.cum_max().shift().over(STREAM)
    start = pl.max_horizontal(_START, covered_to + pl.duration(days=1))
    share = ((_END - start).dt.total_days() + 1).clip(0) / ((_END - _START).dt.total_days() + 1)
    rows = rows.with_columns(period_start=start, share=share).filter(pl.col("share") > 0)
    # The total for a site already holds the use of its assets.
    totals, assets = rows.filter(pl.col("asset_id").is_null()), rows.drop_nulls("asset_id")
    assets = assets.with_columns(pl.col("share") * uncovered_share(assets, totals, _PLACE)).filter(pl.col("share") > 0)
    return pl.concat([totals, assets]).select("order", "period_start", "share", pl.col(meter) * pl.col("share"))


def distinct_usage(usage: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Meter by meter, the earlier and longer period stands. Of two for the same days, the last read does."""
    usage = usage.with_row_index("order")
    parts = pl.concat((_new_part(usage, meter) for meter in meters.USED), how="diagonal")
    new = parts.group_by("order").agg(pl.col("period_start", "share").min(), pl.col(meters.USED).max())
    kept = usage.drop("period_start", *meters.USED).join(new, on="order", maintain_order="left")

    elsewhere = kept.group_by(_PLACE).agg(files=pl.col(FILE).unique())
    repeats = usage.join(new, on="order", how="anti", maintain_order="left").join(
        elsewhere, on=_PLACE, how="left", maintain_order="left"
    )
    repeats = repeats.with_columns(
        expected=((pl.col("files").list.len() > 1) | (pl.col("files").list.first() != pl.col(FILE))).fill_null(False)
    )
    repeated = (
        "Other rows already give this system's use at this site for these days, so this is not added. "
        "If the rows are of single assets, tell them apart by asset_id; if of single trips, give their source sum = true."
    )
    trimmed = "Other rows cover some of these days, so only the share of the rest counts."
    issues = _of_repeats(repeats, "usage", "period_start", repeated)
    issues.append(row_issues(kept.filter(pl.col("share") < 1), "usage", "period_start", trimmed, WARNING))
    return kept.select(usage.drop("order").columns), issues
