"""Exports overlap. Count each failure and each operating hour once."""

import polars as pl

from data_contracts.issues import WARNING
from transforms.frames import FILE, ROW, row_issues
from transforms.validation.draft import Draft

_STREAM = ["site_id", "system_id"]
_START, _END, _HOURS = pl.col("period_start"), pl.col("period_end"), pl.col("operating_hours")
_DETAILS = ["date", "item_id", "site_id", "system_id", "quantity"]
_NO_ID = ["nan", "N/A", "n/a", "#N/A", "NULL", "null", "None", "none", "-", "?", "TBD", "unknown", "Unknown", "UNKNOWN"]


def check_periods(draft: Draft) -> None:
    draft.flag("usage", "period_end", "order", _END < _START, "The period ends before it starts.")
    clash = _HOURS.drop_nulls().n_unique().over(FILE, *_STREAM, "period_start", "period_end") > 1
    message = "The file gives other hours for the same site, system and period. Add them up into one row."
    draft.flag("usage", "operating_hours", "clash", clash, message)


def check_failure_ids(draft: Draft) -> None:
    """An id on another day and another item or site is no repeat or correction, but numbering that started again."""
    key, failures = pl.col("failure_id"), draft["failures"]
    if _has_repeats(failures["failure_id"]):
        differs = [pl.col(name) != pl.col(name).last().over(key) for name in ("date", "item_id", "site_id")]
        message = pl.format("'{}' is also the id of a different failure. Give each its own, or leave the ids out.", key)
        clash = key.is_not_null() & ~key.is_in(_NO_ID) & differs[0] & (differs[1] | differs[2])
        draft.flag("failures", "failure_id", "clash", clash, message)


def _has_repeats(ids: pl.Series) -> bool:
    return ids.drop_nulls().hash().n_unique() < ids.count()


def distinct_failures(failures: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """Of the records with one id, keep the last read: a later export corrects an earlier one."""
    key = pl.col("failure_id")
    failures = failures.with_columns(pl.when(~key.is_in(_NO_ID)).then(key))
    issues = []
    if _has_repeats(failures["failure_id"]):
        stale = failures.select(key.is_not_null() & ~key.is_last_distinct()).to_series()
        repeats, failures = failures.filter(stale), failures.filter(~stale)
        pairs = repeats.join(failures, on="failure_id", suffix="_kept", maintain_order="left")
        same = pl.all_horizontal(pl.col(name).eq_missing(pl.col(f"{name}_kept")) for name in _DETAILS)
        how = pl.when(same).then(pl.lit("")).otherwise(pl.lit(" with different details"))
        message = pl.format(
            "'{}' appears again{} in {}, row {}, which is the one that counts.", key, how, f"{FILE}_kept", f"{ROW}_kept"
        )
        issues.append(row_issues(pairs, "failures", "failure_id", message, WARNING, set_aside=True))
    return failures, issues + _twins_in_other_files(failures.filter(key.is_null()))


def _twins_in_other_files(unnamed: pl.DataFrame) -> list[pl.DataFrame]:
    """With no id, an equal row in another file may be the same failure or a second one."""
    if unnamed[FILE].n_unique() < 2:
        return []
    days = unnamed.select(FILE, "date").unique().filter(pl.col("date").is_duplicated())
    shared = unnamed.join(days, on=[FILE, "date"], how="semi", maintain_order="left")
    twins = shared.with_columns(other=pl.col(FILE).first().over(_DETAILS)).filter(pl.col("other") != pl.col(FILE))
    by_file = twins.group_by(FILE, "other", maintain_order=True).agg(pl.col(ROW).first(), count=pl.len())
    message = pl.format(
        "{} rows, from this one on, equal rows in {}. With no failure_id they count as further failures: "
        "if the two exports overlap, add ids or remove the repeats.",
        "count",
        "other",
    )
    return [row_issues(by_file, "failures", None, message, WARNING)]


def distinct_usage(usage: pl.DataFrame) -> tuple[pl.DataFrame, list[pl.DataFrame]]:
    """The earlier and longer period stands. Of two for the same days, the last read does."""
    ordered = usage.with_row_index("order").sort(
        *_STREAM, "period_start", "period_end", "order", descending=[False, False, False, True, True]
    )
    covered_to = pl.col("covered_to")
    ordered = ordered.with_columns(covered_to=_END.cum_max().shift().over(_STREAM)).sort("order")
    inside = (covered_to >= _END).fill_null(False)
    partly = (covered_to >= _START).fill_null(False) & ~inside
    share = (_END - covered_to).dt.total_days() / ((_END - _START).dt.total_days() + 1)
    repeated = "Other rows already give this system's hours at this site for these days, so these are not added."
    trimmed = pl.format(
        "Other rows cover the days to {}, so only the later days' share of these hours counts.", covered_to
    )
    issues = [
        row_issues(ordered.filter(inside), "usage", "period_start", repeated, WARNING, set_aside=True),
        row_issues(ordered.filter(partly), "usage", "period_start", trimmed, WARNING),
    ]
    kept = ordered.filter(~inside).with_columns(
        operating_hours=pl.when(partly).then(_HOURS * share).otherwise(_HOURS),
        period_start=pl.when(partly).then(covered_to + pl.duration(days=1)).otherwise(_START),
    )
    return kept.drop("order", "covered_to"), issues
