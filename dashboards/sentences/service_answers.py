"""The sentences about where down time goes, what it costs, and what wears out."""

import polars as pl

from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.queries import availability, spares, wear
from data_contracts.issues import listed


def lost_service(results: Results) -> str:
    """Empty if down time has no price."""
    summary, money = results.summary, results.money
    if summary["lost_service_cost"] is None:
        return ""
    cost = results.to_go if results.in_service else summary["life_cycle_cost"]
    return (
        f"Down time loses a further {money(summary['lost_service_cost'])} of service, "
        f"which makes {money(summary['lost_service_cost'] + cost)} together."
    )


def down_time(results: Results, site: str | None = None, system: str | None = None) -> str:
    """Empty for results from before down time was split."""
    hours = results.row(availability.SPLIT, site=site, system=system)
    if hours.get("scheduled") is None:
        return ""
    scheduled, repairs, waiting = (formats.plain(hours[name]) for name in ("scheduled", "repairs", "waiting"))
    return (
        f"In a year, an average system is down {scheduled} hours for scheduled work, {repairs} for repairs "
        f"and {waiting} waiting for spares."
    )


def least_cost(results: Results) -> str:
    """Empty if down time has no price, or if the curve is not of the whole life."""
    plan, money = results.row(spares.POSITIONS), results.money
    if plan["spares_and_lost_service"] is None or results.summary["fleet_changes"]:
        return ""
    best = results.row(spares.CHEAPEST_STEP)
    sentence = f"This plan's spares and lost service come to {money(plan['spares_and_lost_service'])}."
    if (saving := plan["spares_and_lost_service"] - best["spares_and_lost_service"]) < 1:
        return f"{sentence} No stock on the curve comes to less."
    if results.owns_anything and results.setting("spares.start_from_stock") != "true":
        return (
            f"{sentence} That prices owned spares as new. To see what more would pay, try a budget on the What if page."
        )
    advice = (
        "The plan keeps your targets and budget, which the curve does not."
        if plan["policy_id"] == "least_cost"
        else "Try that budget on the What if page."
    )
    return f"{sentence} With {money(best['investment'])} on spares they would come to {money(saving)} less. {advice}"


def replacement(results: Results) -> str:
    """Empty if no item has a shape."""
    rows = results.frame(wear.REPLACEMENT_AGES)
    if rows.is_empty():
        return ""
    top = rows.row(0, named=True)
    if (top["saving"] or 0) < 1:
        return "No change of life limit would save anything."
    course = (
        "Running it to failure"
        if top["best_age"] is None
        else f"Replacing it at {formats.short(top['best_age'])} {top['meter']}"
    )
    return f"{top['item']} has most to gain. {course} would save {results.money(top['saving'])} on today's practice."


def wear_out(results: Results) -> str:
    """Empty with no fit."""
    rows = results.frame(wear.FITS)
    if rows.is_empty():
        return ""
    worn = rows.filter(pl.col("shape_lower") > 1)["item"].to_list()
    return f"The ages show wear-out in {listed(worn)}." if worn else "The ages show no clear wear-out."


_ASSUMES = {
    "sampled_waits": " That rests on a sample of the waits that sub-items could cause.",
    "same_slopes": " That assumes that a shortage, of a unit or a sub-item, does about as much harm with any other stock.",
}


def bound(results: Results) -> str:
    """What is proved of the plan's stock."""
    row = results.row(spares.BOUND)
    if not row.get("least_investment") or not row["bound_assumes"]:
        return ""
    gap, bought = 1 - row["least_investment"] / row["investment"], results.setting("spares.start_from_stock") == "true"
    return (
        f"No stock can do this for less than {results.money(row['least_investment'])}{' in purchases' if bought else ''}, "
        f"which is {gap:.1%} under the plan's {results.money(row['investment'])}. By this is meant as little waiting for spares "
        f"over all the systems, and not an average bought by giving up on a place.{_ASSUMES.get(row['bound_assumes'], '')}"
    )
