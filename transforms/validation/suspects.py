"""Warnings of what is legal but suspect."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from data_contracts import meters
from data_contracts.issues import WARNING, Issue
from transforms.evidence import HAS_OWN_EXPOSURE
from transforms.frames import FILE, ROW, Tables, as_text, issues_frame, row_issues
from transforms.in_service import as_it_stands
from transforms.lookups import PRICE_OF_ONE, free_repairs
from transforms.validation.known_hours import merge_periods, watched_periods

PRICE_JUMP = 10
LONGEST_MONTH_HOURS = 744
FLEET_SIZE_SLACK = 1.1
"""`deployments` gives today's fleet, and past usage may be of a somewhat larger one."""
QUIET_DAYS = 45
_MOST_WITHOUT_A_SITE = 0.1
MISSED_RECORDS = 8
"""A silence that would usually hold this many records happens by chance 3 times in 10,000."""


def costed_items(failures: pl.DataFrame) -> pl.Series:
    return failures.filter(pl.coalesce("cost", "parts_cost").is_not_null())["item_id"].unique()


def suspects(tables: Tables, as_of: date, costed: pl.Series | None) -> Iterator[pl.DataFrame]:
    dated = tables["failures"].filter(~HAS_OWN_EXPOSURE)
    tables = {**tables, "failures": dated, "deployments": as_it_stands(tables, as_of)["deployments"]}
    yield from _prices(tables)
    yield from _repairs(tables, costed_items(dated) if costed is None else costed)
    yield from _hours(tables)
    yield from _sites(tables)
    yield from _reporting(tables)
    yield from _dates(tables)


def _prices(tables: Tables) -> Iterator[pl.DataFrame]:
    price, before = pl.col("unit_price"), pl.col("before")
    prices = (
        tables["prices"]
        .with_columns(PRICE_OF_ONE)
        .sort("effective_date")
        .with_columns(before=price.shift().over("item_id"))
    )
    jumps = prices.filter(((price >= before * PRICE_JUMP) | (before >= price * PRICE_JUMP)) & (price != before))
    moved = ("item_id", as_text(jumps, "before"), as_text(jumps, "unit_price"))
    message = pl.format("The price of {} moves tenfold or more, from {} to {}. Check its unit.", *moved)
    yield row_issues(jumps, "prices", "unit_price", message, WARNING)
    yield row_issues(prices.filter(price == 0), "prices", "unit_price", pl.format("{} is free.", "item_id"), WARNING)


def _repairs(tables: Tables, costed: pl.Series) -> Iterator[pl.DataFrame]:
    items = tables["items"].join(tables["structure"], on="item_id", how="semi", maintain_order="left")
    level, free = pl.col("repair_level"), free_repairs(tables["structure"], pl.col("item_id").is_in(costed.implode()))
    discarded = (level == "auto") & pl.all_horizontal(free.values()) & pl.col("allow_discard").fill_null(True)
    unpriced = pl.any_horizontal(level.is_in([name, "auto"]) & each for name, each in free.items())
    has_another = (level == "auto") & ~pl.all_horizontal(free.values())
    lacks = "{} has no repair_hours, repair_material_cost or depot_repair_price above 0, so "
    for which, column, message in (
        (unpriced & ~discarded & ~has_another, "repair_hours", lacks + "repairing it costs nothing."),
        (discarded, "repair_level", lacks + "it is taken as discarded."),
        (
            (level == "discard") & (pl.col("no_fault_found_fraction") > 0),
            "no_fault_found_fraction",
            "{} is discarded untested, so this has no effect. If sound units go back to stock, give it a repair level.",
        ),
        (
            (level == "discard") & pl.col("turnaround_days").gt(0) & (pl.col("lead_time_days") == 0),
            "turnaround_days",
            "{} is discarded, so it has no turnaround. Give the time to get a new one as lead_time_days.",
        ),
    ):
        yield row_issues(items.filter(which), "items", column, pl.format(message, "item_id"), WARNING)


def _hours(tables: Tables) -> Iterator[pl.DataFrame]:
    deployments = tables["deployments"]
    overworked = deployments.filter(pl.col("operating_hours_per_month") > LONGEST_MONTH_HOURS)
    message = "This is more hours than a calendar month holds. It should be the hours of one system, not of all."
    yield row_issues(overworked, "deployments", "operating_hours_per_month", message, WARNING)

    calendar = pl.col("quantity") * 24 * ((pl.col("period_end") - pl.col("period_start")).dt.total_days() + 1)
    sized = tables["usage"].join(deployments.select("site_id", "system_id", "quantity"), on=["site_id", "system_id"])
    sized = sized.with_columns(pl.when(pl.col("asset_id").is_null()).then("quantity").otherwise(1))
    excess = sized.filter((pl.col("quantity") > 0) & (pl.col("operating_hours") > calendar * FLEET_SIZE_SLACK))
    reason = pl.format("This is more hours than the calendar holds: {} for {} systems.", calendar, "quantity")
    yield row_issues(excess, "usage", "operating_hours", reason, WARNING)


def _sites(tables: Tables) -> Iterator[pl.DataFrame]:
    sites, hub = tables["sites"], pl.col("repaired_at")
    depot = sites.filter(pl.col("kind") == "depot")["site_id"][0]
    senders = sites.filter((hub != pl.col("site_id")) & (hub != depot))
    message = pl.format("{} has a hub of its own, so repairs from here go straight on to the last in the chain.", hub)
    yield row_issues(senders.filter(hub.is_in(senders["site_id"].implode())), "sites", "repaired_at", message, WARNING)
    note = "The depot is not a hub: this base keeps its own shop for items whose repair_level is base."
    yield row_issues(sites.filter((hub == depot) & (pl.col("kind") == "base")), "sites", "repaired_at", note, WARNING)


def _reporting(tables: Tables) -> Iterator[pl.DataFrame]:
    """A gap in one export but not the other moves every failure rate."""
    usage, failures = tables["usage"], tables["failures"]
    active = tables["deployments"].filter(pl.col("quantity") > 0)["site_id"].implode()
    first, last, since, until = (pl.col(name) for name in ("first", "last", "since", "until"))
    if usage.height:
        latest = usage.sort("period_end").unique("site_id", keep="last", maintain_order=True)
        behind = (pl.col("period_end").max() - pl.col("period_end")).dt.total_days()
        message = pl.format(
            "{} has stopped reporting its use: it ends on {}, before other sites'.", "site_id", "period_end"
        )
        stopped = latest.filter((behind > QUIET_DAYS) & pl.col("site_id").is_in(active))
        yield row_issues(stopped, "usage", "site_id", message, WARNING)
        yield from _coverage(tables)
    if failures.is_empty():
        return
    if failures["site_id"].null_count() > failures.height * _MOST_WITHOUT_A_SITE:
        # A record with no site could be any site's, so only the fleet as a whole can be said to fall silent.
        failures = failures.with_columns(site_id=pl.lit(None, failures["site_id"].dtype))
    else:
        failures = failures.drop_nulls("site_id")
    spans = failures.group_by("site_id").agg(
        pl.col(FILE, ROW).get(pl.col("date").arg_max()),
        first=pl.col("date").min(),
        last=pl.col("date").max(),
        records=pl.len(),
    )
    spans = spans.with_columns(since=first.min(), until=last.max())
    if usage.height:
        hours = usage.group_by("site_id").agg(start=pl.col("period_start").min(), end=pl.col("period_end").max())
        spans = spans.join(hours, on="site_id", how="left").with_columns(
            since=pl.col("start").fill_null(hours["start"].min()), until=pl.col("end").fill_null(hours["end"].max())
        )
    per_day = pl.col("records") / ((last - first).dt.total_days() + QUIET_DAYS)
    who, effect = pl.col("site_id").fill_null("The fleet"), "If records are missing, failure rates are too low."
    for gap, message in (
        (
            until - last,
            pl.format(f"{{}} has stopped reporting failures: none from {{}} to {{}}. {effect}", who, last, until),
        ),
        (first - since, pl.format(f"{{}} reports no failures from {{}} to {{}}. {effect}", who, since, first)),
    ):
        days = gap.dt.total_days()
        quiet = spans.filter((days > QUIET_DAYS) & (days * per_day > MISSED_RECORDS)).sort("site_id")
        yield row_issues(quiet, "failures", "site_id", message, WARNING)


def _coverage(tables: Tables) -> Iterator[pl.DataFrame]:
    failures, messages = tables["failures"], []
    if failures.is_empty():
        messages.append(
            "There are operating hours but not one failure in them. If records are missing, failure rates are too low."
        )
    elif not failures["site_id"].has_nulls():
        hours = tables["usage"].group_by("site_id").agg(operating_hours=pl.max_horizontal(pl.col(meters.USED).sum()))
        silent = ~pl.col("site_id").is_in(failures["site_id"].unique().implode())
        share = pl.col("operating_hours") / pl.col("operating_hours").filter(~silent).sum()
        missed = hours.with_columns(missed=share * failures.height).filter(silent)
        messages += [
            f"{site} reports use but no failures at all. If records are missing, failure rates are too low."
            for site in missed.filter(pl.col("missed") > MISSED_RECORDS)["site_id"].sort()
        ]
    else:
        periods = merge_periods(watched_periods(tables["usage"], tables["deployments"]), ["site_id"])
        unwatched = tables["deployments"].filter(pl.col("quantity") > 0).join(periods, on="site_id", how="anti")
        if unwatched.height or periods.group_by("site_id").agg("start", "end").drop("site_id").n_unique() > 1:
            messages.append(
                "Some failures name no site, and usage does not cover every site on the same days. "
                "Any that came from a site with no hours make failure rates too high."
            )
    yield issues_frame(Issue(message, table_name="failures", severity=WARNING) for message in messages)


def long_silences(failures: pl.DataFrame) -> pl.DataFrame:
    """The first record after each, with the date `before` it."""
    days = failures[failures["date"].arg_unique()].sort("date").with_columns(before=pl.col("date").shift())
    gap = (pl.col("date") - pl.col("before")).dt.total_days()
    return days.filter((gap > 2 * QUIET_DAYS) & (gap > gap.median() * 3 * MISSED_RECORDS))


def _dates(tables: Tables) -> Iterator[pl.DataFrame]:
    failures = tables["failures"]
    if tables["usage"].is_empty() and failures.height:
        message = pl.format(
            "No failure is dated between {} and this one. With no usage table the whole gap counts as operating "
            "time, so a mistyped year would make failure rates too low.",
            "before",
        )
        yield row_issues(long_silences(failures), "failures", "date", message, WARNING)
