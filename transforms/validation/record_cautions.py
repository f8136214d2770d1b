"""Signs that the field records do not mean what they are taken to. Each check gives at most a caution for each table."""

from collections.abc import Iterator
from datetime import timedelta
from functools import partial

import numpy as np
import polars as pl

from data_contracts import meters
from data_contracts.issues import WARNING, Caution, Issue, listed
from data_contracts.settings.values import Settings
from transforms.evidence import HAS_OWN_EXPOSURE, FieldData, first_day
from transforms.frames import Tables
from transforms.in_service import FIRST_DAY, holds_on
from transforms.validation.draft import Draft
from transforms.validation.known_hours import watched_periods
from transforms.validation.pace import recorded_rates

UNUSED_SHARE = 0.05
FAR_FROM_PLAN, LEAST_SHARE_OF_USE = 2, 0.1
LEAST_GAP_DAYS, LEAST_MISSED_RECORDS, TIMES_THE_USUAL_GAP = 25, 20, 3
"""A month's export missing from a log that has records on most days; not the wait between a quarterly log's dates."""
LATE_START_CHANCE = 1e-6
"""So small that no item among thousands starts so late by luck."""
CHANGING_SHARE = 0.05


def record_cautions(
    draft: Draft, tables: Tables, field: FieldData, issues: pl.DataFrame, settings: Settings
) -> list[Caution]:
    return [
        *_records_unused(draft, issues),
        *_period_without_failures(draft, tables),
        *_site_without_failures(draft, tables, settings["maintenance.posture"] == "centralised"),
        *_usage_unlike_plan(draft, tables),
        *_records_start_late(draft, tables, field),
    ]


def _records_unused(draft: Draft, issues: pl.DataFrame) -> Iterator[Caution]:
    # A row of a sheet with a column for each month is several records.
    is_first = pl.struct("table_name", "file", "row_number", "value").is_first_distinct()
    is_first &= (pl.col("severity") == WARNING) | pl.struct("table_name", "file", "row_number").is_first_distinct()
    lost = issues.filter("set_aside", ~pl.col("minor")).filter(is_first)
    for name, read in draft.inputs.tables.items():
        labels = [part.label for part in read.parts]
        rows = lost.filter(pl.col("table_name") == name, pl.col("file").is_in(labels))
        total = sum(part.rows.height for part in read.parts) - sum(draft.left_out[name, label] for label in set(labels))
        if read.table.field_data and rows.height > UNUSED_SHARE * total:
            kind = pl.struct("column_name", "severity")
            commonest = Issue(**rows.filter(pl.len().over(kind) == pl.len().over(kind).max()).row(0, named=True))
            yield Caution(
                "records_unused",
                f"{rows.height:,} of the {total:,} records in {name} ({rows.height / total:.0%}) are not used, so the failure rates may "
                f"be far out. Most are like {commonest} Mend them, or leave them out on purpose with a source's keep, drop or only_listed.",
            )


def _period_without_failures(draft: Draft, tables: Tables) -> Iterator[Caution]:
    """The longest run of days with use and no record, if an export is empty or the log is otherwise busy."""
    failures, usage = tables["failures"], tables["usage"]
    periods = watched_periods(usage, tables["deployments"].clear())
    fitted = (draft.contents["since"] - FIRST_DAY).dt.total_days().min() or 0
    periods = periods.with_columns(pl.col("start").clip(pl.lit(fitted))).filter(pl.col("start") <= pl.col("end"))
    if periods.is_empty() or (failures.height and failures.select(HAS_OWN_EXPOSURE.all()).item()):
        return
    starts, ends = periods["start"].to_numpy(), periods["end"].to_numpy() + 1
    in_use = np.flatnonzero(np.cumsum(np.bincount(starts, minlength=ends.max() + 1) - np.bincount(ends)))
    recorded = np.searchsorted(
        in_use, (failures["date"].drop_nulls().unique().sort() - FIRST_DAY).dt.total_days().to_numpy()
    )
    edges = np.concatenate([[-1], recorded, [len(in_use)]])
    gaps = np.diff(edges) - 1
    at, days = int(gaps.argmax()), int(gaps.max())
    empty = [part.label for part in draft.inputs.tables["failures"].parts if part.rows_read + part.rows_left_out == 0]
    is_busy = len(recorded) > 2 and failures.height * days > LEAST_MISSED_RECORDS * (len(in_use) - days)
    stands_out = days > TIMES_THE_USUAL_GAP * np.median(gaps)
    if days >= LEAST_GAP_DAYS and (failures.is_empty() or (stands_out and (empty or is_busy))):
        first, last = (FIRST_DAY + timedelta(int(in_use[each])) for each in (edges[at] + 1, edges[at + 1] - 1))
        yield Caution(
            "period_without_failures",
            f"There is use from {first} to {last}, but not one failure{f', and {listed(empty)} is empty' if empty else ''}. If the export "
            "failed, the failure rates and the cost are too low: export it again, or take that period out of usage.",
        )


def _site_without_failures(draft: Draft, tables: Tables, has_hubs: bool) -> Iterator[Caution]:
    """Sites that never log an item, or anything, that the others log often. Their use still counts, which lowers its rate."""
    failures, fleet = tables["failures"].filter(~HAS_OWN_EXPOSURE), tables["deployments"]
    if failures.is_empty() or failures["site_id"].has_nulls() or fleet["site_id"].n_unique() < 2:
        return
    rows, columns = (
        (tables["usage"], pl.col(meters.USED))
        if tables["usage"].height
        else (fleet, pl.col(meters.PLANNED) * pl.col("quantity"))
    )
    # A hub takes out its satellites' sub-items.
    held = draft.contents.filter(pl.col("fitted") | (not has_hubs)).select("system_id", "item_id", "quantity")
    use, places = rows.select("site_id", "system_id", columns), failures.select("item_id", "site_id")
    if caution := draft.reuse.result(partial(_silent_sites, held, use, places)):
        yield caution


def _silent_sites(held: pl.DataFrame, use: pl.DataFrame, failures: pl.DataFrame) -> Caution | None:
    use = use.group_by("site_id", "system_id").sum()
    held = held.join(use.select("site_id", "system_id", use=pl.max_horizontal(pl.selectors.float())), on="system_id")
    places = held.group_by("item_id", "site_id").agg(use=(pl.col("use") * pl.col("quantity")).sum())
    places = places.join(failures.group_by("item_id", "site_id").len("records"), on=["item_id", "site_id"], how="left")
    logs, records, amount = pl.col("records").is_not_null(), pl.col("records"), pl.col("use")
    places = places.with_columns(
        missed=amount * (records.sum() / amount.filter(logs).sum()).fill_nan(0).over("item_id")
    )
    silent = places.filter(
        ~logs,
        (pl.col("missed") > LEAST_MISSED_RECORDS)
        | (pl.col("missed").sum().over("site_id") > LEAST_MISSED_RECORDS) & (records.count().over("site_id") == 0),
    )
    if (missed := float(silent["missed"].sum())) > UNUSED_SHARE * failures.height:
        sites, items = (
            listed(silent.sort("missed", name, descending=True)[name].unique(maintain_order=True).to_list())
            for name in ("site_id", "item_id")
        )
        return Caution(
            "site_without_failures",
            f"The log has nothing from {sites} on {items}, where the other sites' rates imply {missed:,.0f} records. If they are "
            "missing, the failure rates and the cost are too low: add them, or leave those sites out of usage.",
        )
    return None


def _usage_unlike_plan(draft: Draft, tables: Tables) -> Iterator[Caution]:
    """Failure rates come from the recorded use and are multiplied by the planned, so a slip in either carries straight through."""
    for meter in meters.METERS:
        if not tables["usage"][meter.used].count():
            continue
        recorded, _ = recorded_rates(tables, tables["deployments"], meter)
        rows = (
            tables["deployments"].with_columns(recorded=recorded).filter(holds_on(draft.day)).drop_nulls(meter.planned)
        )
        count, planned, seen = pl.col("quantity"), pl.col("planned"), pl.col("recorded")
        places = rows.group_by("system_id", "site_id", maintain_order=True).agg(
            count.sum(), planned=(pl.col(meter.planned) * count).sum(), recorded=seen.first() * count.sum()
        )
        gap = (seen - planned).abs()
        far = places.filter((seen > FAR_FROM_PLAN * planned) | (planned > FAR_FROM_PLAN * seen)).sort(
            -gap, maintain_order=True
        )
        if far.height and far.select(gap.sum()).item() > LEAST_SHARE_OF_USE * float(places["planned"].sum()):
            names, worst = [f"{system} at {site}" for system, site, *_ in far.rows()], far.row(0, named=True)
            each_recorded, each_planned = (worst[name] / worst["quantity"] for name in ("recorded", "planned"))
            yield Caution(
                "usage_unlike_plan",
                f"The recorded use of {listed(names)} is far from the plan: {each_recorded:,.0f} {meter.name} a month for "
                f"each system of the first, against {each_planned:,.0f}. Check the unit, that usage sums over the systems, "
                f"and that {meter.planned} is for one.",
            )
            return


def _records_start_late(draft: Draft, tables: Tables, field: FieldData) -> Iterator[Caution]:
    """Items whose removals all fall in the later part of the use that they are credited with."""
    removals = field.removals.join(field.stated, on="item_id", how="anti").filter(pl.col("removals") > 0)
    starts = (
        removals.group_by("item_id")
        .agg(pl.col("month").min(), pl.col("removals").sum(), months=pl.len())
        .filter(pl.col("months") > 1)
    )
    starts = starts.with_columns(first=pl.Series(first_day(starts["month"].to_numpy())))
    use = field.use(tables["deployments"]).with_columns(amount=pl.max_horizontal(meters.USED))
    if starts.is_empty() or use.is_empty():
        return
    # Each system's use so far, as a line through the ends of its periods, so that any day can be looked up.
    held = draft.contents.join(starts, on="item_id").sort("item_id", "system_id")
    before, whole = np.zeros((2, held.height))
    for (system,), periods in use.group_by("system_id"):
        rows = np.flatnonzero(held["system_id"] == system)
        opens, closes = (periods[name].cast(pl.Int64).to_numpy() for name in ("period_start", "period_end"))
        knots, place = np.unique(np.append(opens, closes + 1), return_inverse=True)
        a_day = periods["amount"].to_numpy() / (closes + 1 - opens)
        so_far = np.append(0, np.cumsum(np.cumsum(np.bincount(place, np.append(a_day, -a_day)))[:-1] * np.diff(knots)))
        since, first, until = (
            np.interp(held[name].cast(pl.Int64).to_numpy()[rows], knots, so_far) for name in ("since", "first", "until")
        )
        before[rows], whole[rows] = np.clip(first, since, until) - since, until - since
    weighed = held.with_columns(before=before * held["quantity"].to_numpy(), whole=whole * held["quantity"].to_numpy())
    items = weighed.group_by("item_id").agg(
        pl.col("first", "removals").first(), share=pl.col("before").sum() / pl.col("whole").sum()
    )
    share = pl.col("share").fill_nan(0)
    late = items.filter(share >= 0.5, (1 - share) ** pl.col("removals") < LATE_START_CHANCE).sort(
        "removals", "item_id", descending=True
    )
    if late.height:
        worst = late.row(0, named=True)
        yield Caution(
            "records_start_late",
            f"The records of {listed(late['item_id'].to_list())} start late: {worst['share']:.0%} of the use credited to the first is from "
            f"before {worst['first']:%B %Y}, with no removal. If it or its system came into service then, its failure rate is far too low: "
            "give a start_date in structure or deployments.",
        )
