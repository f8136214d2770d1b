"""Checks that everything installed has a price, a failure rate and a labour rate."""

from collections.abc import Iterable, Iterator
from datetime import date

import polars as pl

from data_contracts import meters
from data_contracts.inputs.fleet import REPAIR_LEVELS
from data_contracts.issues import WARNING, Issue
from data_contracts.rules import FAULT
from data_contracts.settings.values import BASELINE, GOALS, SETTINGS_FILE, Settings
from transforms.evidence import HAS_OWN_EXPOSURE
from transforms.frames import Tables
from transforms.lookups import in_force, site_rates, sub_items_only, system_contents
from transforms.validation.draft import Draft
from transforms.validation.known_hours import watched_periods

_ITEM = pl.col("item_id")
_OTHER_AIMS = ("spares.min_availability", "spares.target_fill_rate", "spares.yearly_budget")
_OPTIMISING = ("optimised", "least_cost")


def check_prices(draft: Draft, days: Iterable[date]) -> None:
    price = pl.col("unit_price")
    draft.flag("prices", "lowest_price", "range", pl.col("lowest_price") > price, "It is above unit_price.")
    draft.flag("prices", "highest_price", "range", pl.col("highest_price") < price, "It is below unit_price.")
    if not draft.has("prices", "structure", "deployments", "sites"):
        return
    benches = system_contents(draft["structure"], draft["sites"]["bench_set_id"].drop_nulls()).filter("fitted")
    needed = _ITEM.is_in(
        pl.concat([draft.installed["item_id"], benches["item_id"], draft["stock"]["item_id"]]).implode()
    )
    priced = _ITEM.is_in(draft.ids("prices", "item_id"))
    draft.flag(
        "items",
        "item_id",
        "price",
        needed & ~priced,
        pl.format("'{}' is in use but has no price. Add it to prices.", _ITEM),
    )
    for day in days:
        current = _ITEM.is_in(in_force(draft["prices"], ["item_id"], day)["item_id"].implode())
        message = pl.format(
            f"'{{}}' has no price on or before {day} (study.as_of): all of its prices start later.", _ITEM
        )
        draft.flag("items", "item_id", f"price {day}", needed & priced & ~current, message)


def check_labour_rates(draft: Draft, days: Iterable[date]) -> None:
    if not draft.has("labour_rates", "deployments", "sites"):
        return
    levels = draft["labour_rates"]["level"]
    if (
        not levels.is_in(["base", "depot"]).fill_null(False).all()
        or FAULT + "hourly_rate" in draft.rows["labour_rates"]
    ):
        return
    working = {*draft.ids("deployments", "site_id"), *draft.ids("sites", "repaired_at")} - {draft.depot}
    site = pl.col("site_id")
    for day in days:
        rates = site_rates(draft.sites, draft["labour_rates"].with_columns(pl.col("hourly_rate").fill_null(0)), day)
        unpaid = working & set(rates.filter(pl.col("hourly_rate").is_null())["site_id"])
        message = pl.format(f"labour_rates has no base rate for '{{}}' on or before {day} (study.as_of).", site)
        draft.flag("sites", "site_id", f"rate {day}", site.is_in(sorted(unpaid)), message)


def check_items(draft: Draft) -> None:
    allowed = {level: pl.col(f"allow_{level}").fill_null(True) for level in REPAIR_LEVELS}
    fixed = pl.col("repair_level").fill_null("auto")
    possible = pl.any_horizontal(ok & fixed.is_in([level, "auto"]) for level, ok in allowed.items())
    ruled_out = ~possible & fixed.is_in([*REPAIR_LEVELS, "auto"])
    draft.flag(
        "items", "repair_level", "allowed", ruled_out, "The allow_ columns rule out every level that it could have."
    )
    no_interval = (pl.col("scheduled_hours") > 0) & (pl.col("scheduled_interval_months").fill_null(0) == 0)
    message = "scheduled_hours is above 0, so an interval above 0 is needed."
    draft.flag("items", "scheduled_interval_months", "needed", no_interval, message)
    for share in ("beyond_base_fraction", "no_fault_found_fraction"):
        message = "This and wearout_fraction are both shares of all its removals, and add up to more than 1."
        draft.flag("items", share, "sum", pl.col(share) + pl.col("wearout_fraction") > 1 + 1e-12, message)


def has_recorded_rate(draft: Draft, field: Tables, sub_items_recorded: bool | None) -> pl.Expr:
    """For `items`. `field` holds the failures and usage that count."""
    contents, failures = draft.contents, field["failures"]
    dated = failures.filter(~HAS_OWN_EXPOSURE)
    running = watched_periods(field["usage"], draft["deployments"] if dated.height else draft["deployments"].clear())
    watched = contents.join(running, on="system_id", how="semi")
    if sub_items_recorded is False or not dated["item_id"].is_in(sub_items_only(contents).implode()).any():
        watched = watched.filter("fitted")
    totals = failures.filter(pl.sum_horizontal(meters.EXPOSURES) > 0)["item_id"]
    measured = _ITEM.is_in(pl.concat([watched["item_id"], totals]).implode()) & (
        pl.col("in_place_fraction").fill_null(0) < 1
    )
    return measured & pl.col("in_failure_log").fill_null(True)


def check_failure_rates(draft: Draft, measured: pl.Expr) -> None:
    if not draft.has("structure", "deployments", "systems", "item_reliability", "failures", "usage"):
        return
    uses = draft.installed.join(draft["systems"].select("system_id", "environment"), on="system_id", how="left")
    unpredicted = uses.join(draft["item_reliability"], on=["item_id", "environment"], how="anti")["item_id"]
    has_parts = _ITEM.is_in(draft["structure"].filter(pl.col("quantity") > 0)["parent_id"].implode())
    lacking = (
        pl.coalesce(meters.MTBFS).is_null()
        & _ITEM.is_in(unpredicted.implode())
        & ~has_parts
        & ~measured
        & ~_ITEM.is_in(draft.ids("parts_list", "item_id"))
    )
    message = pl.format(
        "'{}' is installed but has no failure rate. Give it an MTBF, sub-items, a parts list or field data.", _ITEM
    )
    draft.flag("items", "mtbf_hours", "rate", lacking, message)


def policy_issues(draft: Draft, settings: Settings) -> Iterator[Issue]:
    """Each scenario's stock policy has what it needs, and nothing given to it is passed over in silence."""
    has_minimums = any(draft[name]["min_availability"].count() for name in ("sites", "systems"))
    for scenario in settings.scenarios:
        policy, goals = (
            scenario["spares.policy"],
            [name for name in (*GOALS, *_OTHER_AIMS) if scenario[name] is not None],
        )
        where = f"In the scenario {scenario.name}"
        if (
            (policy == "current" or scenario["spares.start_from_stock"])
            and draft.has("stock")
            and draft["stock"].is_empty()
        ):
            name = "spares.policy" if policy == "current" else "spares.start_from_stock"
            yield Issue(f"{where}, this needs the stock table. Add inputs/stock.csv.", SETTINGS_FILE, None, name)
        if policy == "optimised" and not goals and not has_minimums:
            yield Issue(
                f"{where}, the optimised policy needs {' or '.join(GOALS)}, or a minimum or spares.target_fill_rate.",
                SETTINGS_FILE,
                None,
                "spares.policy",
            )
        if policy == "least_cost" and draft.has("systems") and not (draft["systems"]["down_cost_per_hour"] > 0).any():
            message = f"{where}, the least_cost policy needs a price on down time. Give down_cost_per_hour in systems."
            yield Issue(message, SETTINGS_FILE, None, "spares.policy")
        inherited = any(each["spares.policy"] in _OPTIMISING for each in settings.scenarios)
        for name in goals if policy not in _OPTIMISING else ():
            if scenario.source(name) == "scenario" or (scenario.name == BASELINE and not inherited):
                yield Issue(
                    f'{where}, this has no effect unless spares.policy is "optimised" or "least_cost".',
                    SETTINGS_FILE,
                    None,
                    name,
                    severity=WARNING,
                )
