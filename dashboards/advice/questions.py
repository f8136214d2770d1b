"""A manager's plain questions, each as the keys of a `[scenarios.NAME]` section. They are about the scenario being shown."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import polars as pl

from dashboards.data.results import Results
from dashboards.queries import cost
from dashboards.queries.labels import LEVELS
from data_contracts import meters

Section = dict[str, Any]


def _name(results: Results, kind: str, identifier: str) -> str:
    return str(dict(results.frame(cost.choices(kind)).rows())[identifier])


def _rows(results: Results, table: str, **where: Any) -> pl.DataFrame:
    return results.frame(f"FROM given.{table}").filter(
        *(pl.col(name) == value for name, value in where.items()), pl.lit(True)
    )


def _changing(words: str, *changes: Section | None, **settings: Any) -> Section:
    return {"description": words, **settings, "changes": [each | {"description": words} for each in changes if each]}


def _if_any(results: Results, table: str, where: dict[str, Any], **done: Any) -> Section | None:
    """A change that matches no row is an error."""
    rows = results.frame(f"FROM given.{table}")
    is_there = where.keys() <= set(rows.columns) and _rows(results, table, **where).height
    return {"table": table, **({"where": where} if where else {}), **done} if is_there else None


def _times(factor: float) -> str:
    return {2: "twice", 0.5: "half"}.get(factor, f"{factor:.3g} times")


def reliability(results: Results, item: str, factor: float) -> Section:
    where, row = {"item_id": item}, _rows(results, "items", item_id=item).row(0, named=True)
    column = meters.MTBFS[meters.NAMES.index(row.get("meter") or "hours")]
    special = _if_any(results, "item_reliability", where, scale={"mtbf_hours": factor})
    # With predictions for its environments and none besides, those are all that there is to scale.
    own = None if special and row[column] is None else {"table": "items", "where": where, "scale": {column: factor}}
    return _changing(f"{_name(results, 'item', item)} lasts {_times(factor)} as long", own, special)


def as_predicted(results: Results, item: str) -> Section:
    change = {"table": "items", "where": {"item_id": item}, "set": {"in_failure_log": False}}
    return _changing(f"{_name(results, 'item', item)} fails only as predicted", change)


def price(results: Results, item: str, now: float | None, then: float) -> Section:
    """All its prices move in proportion: those of other days, and the ends of its range."""
    words, rows = f"{_name(results, 'item', item)} costs {results.money(then)}", _rows(results, "prices", item_id=item)
    change: Section = {"table": "prices", "where": {"item_id": item}}
    if rows.is_empty():
        return _changing(words, {"table": "prices", "add": {"item_id": item, "unit_price": then}})
    if not now:
        return _changing(words, change | {"set": {"unit_price": then, "per_quantity": "", "highest_price": ""}})
    given = (name for name in ("unit_price", "lowest_price", "highest_price") if rows[name].count())
    return _changing(words, change | {"scale": dict.fromkeys(given, then / now)})


def turnaround(results: Results, item: str, factor: float) -> Section:
    change = {"table": "items", "where": {"item_id": item}, "scale": {"turnaround_days": factor}}
    return _changing(f"{_name(results, 'item', item)} is away for repair {_times(factor)} as long", change)


def repair_level(results: Results, item: str, level: str) -> Section:
    # A scenario that reconsiders the levels would move it straight back.
    is_open = results.setting("repair.reconsider_levels") == "true"
    allowed = {f"allow_{each}": each == level for each in LEVELS if is_open or each == level}
    change = {"table": "items", "where": {"item_id": item}, "set": {"repair_level": level, **allowed}}
    return _changing(f"{_name(results, 'item', item)}: {LEVELS[level].lower()}", change)


def best_levels() -> Section:
    return {"description": "Every item goes to its best repair level", "repair": {"reconsider_levels": True}}


def in_service(results: Results, site: str, system: str) -> pl.DataFrame:
    """The deployments that hold on the study's day, oldest first."""
    rows, day = _rows(results, "deployments", site_id=site, system_id=system), results.run["as_of"]
    if "start_date" not in rows:
        return rows.with_columns(asset_id=None, start_date=None, end_date=None)
    holds = (pl.col("start_date") <= day).fill_null(True) & (pl.col("end_date") >= day).fill_null(True)
    return rows.filter(holds).sort("start_date", "asset_id")


def _one_row(row: dict[str, Any]) -> dict[str, str | date]:
    return {name: row[name] or "" for name in ("site_id", "system_id", "asset_id", "start_date", "end_date")}


def _on_leaving(results: Results, site: str, system: str, count: int) -> list[Section]:
    """Taking rows out leaves no trace of their systems, so what is paid when one retires is added, for so many today."""
    lines, day = results.frame("FROM given.other_costs WHERE per = 'system_retired'"), results.run["as_of"]
    lines = lines.filter(
        pl.col("site_id").fill_null(site) == site,
        pl.col("system_id").fill_null(system) == system,
        pl.col("start_date").fill_null(day) <= day,
        pl.col("end_date").fill_null(day) >= day,
    )
    return [
        {"name": f"{name}, for {system} at {site}", "amount": amount * count, "per": "once"}
        for name, amount in lines.group_by("name", maintain_order=True).agg(pl.col("amount").sum()).rows()
        if count > 0
    ]


def _retiring(results: Results, site: str, going: Mapping[str, int | None]) -> Section | None:
    """By kind of system: how many go, or None for all. Only those that are owned can."""
    lines, owns_undated = [], results.setting("study.in_service") == "true"
    is_owned = (pl.col("start_date").cast(pl.Date) < results.run["as_of"]).fill_null(owns_undated)
    for system, count in going.items():
        owned = int(in_service(results, site, system).filter(is_owned)["quantity"].sum())
        lines += _on_leaving(results, site, system, owned if count is None else min(count, owned))
    return {"table": "other_costs", "add": lines} if lines else None


def fleet_size(results: Results, site: str, system: str, count: int) -> Section:
    """More are bought now, and run as the others do. If there are to be fewer, the oldest go."""
    words = f"{_name(results, 'site', site)} has {count:,} of {_name(results, 'system', system)}"
    rows = in_service(results, site, system)
    more = count - int(rows["quantity"].sum())
    leaving = _retiring(results, site, {system: -more})
    if rows.height == 1 and not any([*_one_row(row := rows.row(0, named=True)).values()][2:]):
        return _changing(words, {"table": "deployments", "where": _one_row(row), "set": {"quantity": count}}, leaving)
    if more > 0:
        words += ", and the new ones stay when the others go" * bool(rows["end_date"].count())
        like = rows if rows["quantity"].sum() else _rows(results, "deployments", system_id=system)
        weight = pl.col("quantity").clip(1)
        use = like.select(
            (pl.col(name) * weight).sum() / weight.sum()
            for name in meters.PLANNED
            if name in like and like[name].count()
        )
        new = {"site_id": site, "system_id": system, "start_date": results.run["as_of"]}
        if (
            same := rows.filter(
                pl.col("asset_id").is_null(), pl.col("end_date").is_null(), start_date=new["start_date"]
            )
        ).height:
            row = same.row(0, named=True)
            return _changing(
                words, {"table": "deployments", "where": _one_row(row), "set": {"quantity": row["quantity"] + more}}
            )
        return _changing(
            words,
            {"table": "deployments", "add": new | {"quantity": more} | (use.row(0, named=True) if use.width else {})},
        )
    changes, assets = [], []
    for row in rows.rows(named=True):
        fewer = min(row["quantity"], -more)
        more += fewer
        if fewer and row["asset_id"]:
            assets.append(row["asset_id"])
        elif fewer:
            changes.append(
                {"table": "deployments", "where": _one_row(row), "set": {"quantity": row["quantity"] - fewer}}
            )
    return _changing(
        words,
        *changes,
        {"table": "deployments", "where": {"asset_id": assets}, "remove": True} if assets else None,
        leaving,
    )


def usage(results: Results, site: str | None, system: str | None, factor: float) -> Section:
    where = {name: each for name, each in (("site_id", site), ("system_id", system)) if each}
    rows = _rows(results, "deployments", **where)
    who = (_name(results, "system", system) if system else "The fleet") + (
        f" at {_name(results, 'site', site)}" if site else ""
    )
    scaled = {name: factor for name in meters.PLANNED if name in rows and rows[name].count()}
    change = {"table": "deployments", "scale": scaled or {meters.PLANNED[0]: factor}} | (
        {"where": where} if where else {}
    )
    return _changing(f"{who} runs {_times(factor)} as much", change)


def close_site(results: Results, site: str, move_to: str | None) -> Section:
    """Its spares go with its systems, or to the depot. Its own costs end, and its satellites do their own repairs."""
    where, depot = {"site_id": site}, _rows(results, "sites", kind="depot")["site_id"][0]
    systems: Section = {"set": {"site_id": move_to}} if move_to else {"remove": True}
    fate = f"its systems move to {_name(results, 'site', move_to)}" if move_to else "its systems retire"
    going = [] if move_to else _rows(results, "deployments", **where)["system_id"].to_list()
    return _changing(
        f"{_name(results, 'site', site)} closes, and {fate}",
        *(_if_any(results, table, where, **systems) for table in ("deployments", "unit_ages")),
        _if_any(results, "stock", where, set={"site_id": move_to or depot}),
        *(_if_any(results, table, where, remove=True) for table in ("labour_rates", "other_costs")),
        _retiring(results, site, dict.fromkeys(going)),
        _if_any(results, "sites", {"repaired_at": site}, set={"repaired_at": ""}),
        {"table": "sites", "where": where, "remove": True},
    )


def hub(results: Results, site: str, served: Sequence[str]) -> Section:
    """Hubs that the tables name but the scenario does not use stay out of use."""
    sites, is_local = (
        _rows(results, "sites").drop_nulls("repaired_at"),
        results.setting("maintenance.posture") == "local",
    )
    freed = sites.filter(pl.lit(is_local) | (pl.col("site_id") == site), ~pl.col("site_id").is_in(served))[
        "site_id"
    ].to_list()
    whom = _name(results, "site", served[0]) if len(served) == 1 else f"{len(served)} other sites"
    return _changing(
        f"{_name(results, 'site', site)} repairs for {whom}",
        {"table": "sites", "where": {"site_id": freed}, "set": {"repaired_at": ""}} if freed else None,
        {"table": "sites", "where": {"site_id": list(served)}, "set": {"repaired_at": site}},
        maintenance={"posture": "centralised"},
    )


def _optimised(results: Results, words: str, **aims: float) -> Section:
    """The spares that are owned count as paid for."""
    owns = bool(results.row("FROM given.stock WHERE quantity > 0 LIMIT 1"))
    return {"description": words, "spares": {"policy": "optimised", "start_from_stock": owns, **aims}}


def budget(results: Results, amount: float) -> Section:
    limits = ", within the yearly limits" * bool(results.setting("spares.yearly_budget"))
    return _optimised(results, f"Spares have a budget of {results.money(amount)}{limits}", budget=amount)


def target(results: Results, availability: float) -> Section:
    return _optimised(
        results, f"Spares are chosen for {availability * 100:.6g}% availability", target_availability=availability
    )


def as_available_for_less(results: Results) -> Section:
    """A minimum that the scenario misses is asked for only as far as it is met."""
    section = target(results, results.summary["availability"])
    if aim := results.setting("spares.min_availability"):
        worst = results.frame(
            "SELECT min(availability) FROM availability WHERE scenario = $scenario AND quantity > 0"
        ).item()
        section["spares"]["min_availability"] = min(float(aim), worst)
    return section | {"description": "Spares are chosen by value for money, for the same availability"}
