"""The sentences about what is owned, what is still to pay, and when."""

import polars as pl

from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.queries import spares, years

_PER_USE = {"cost_per_km": "a kilometre", "cost_per_operating_hour": "an operating hour", "cost_per_cycle": "a cycle"}
_STANDS_OUT, _ROUNDING = 0.05, 1e-6


def headline(results: Results) -> str:
    """Of a fleet in service."""
    summary, money = results.summary, results.money
    planned, today = formats.availability(summary["availability"]), summary["availability_today"]
    sentence = f"The fleet has {money(summary['cost_to_go'])} still to pay over {summary['life_years']:g} years."
    buying = f"{money(summary['still_to_buy'])} of spares still to buy" if summary["still_to_buy"] else "no more spares"
    if today is None:
        return f"{sentence} No stock is listed. With {buying}, it will be available {planned} of the time."
    sentence += f" With today's stock it is available {formats.availability(today)} of the time."
    if formats.availability(today) == planned and not summary["still_to_buy"]:
        return sentence
    return f"{sentence} With {buying}, the plan gives {planned}{' over those years' * summary['fleet_changes']}."


def owned(results: Results) -> str:
    """Empty if nothing is."""
    summary, money = results.summary, results.money
    if results.in_service:
        return f"With what is already owned, the life-cycle cost is {money(summary['life_cycle_cost'])}."
    if not results.owns_anything:
        return ""
    sentence = f"Of that cost, {money(summary['cost_to_go'])} is still to pay."
    if summary["availability_today"] is None:
        return sentence
    return (
        f"{sentence} Today's stock gives {formats.availability(summary['availability_today'])}, "
        f"and the plan buys {money(summary['still_to_buy'])} of spares beyond it."
    )


def moves(results: Results) -> str:
    """Empty if the plan moves no spares."""
    for action, units, _ in results.frame(spares.ACTION_TOTALS).rows():
        if action == "move":
            return f"The plan moves {formats.counted(units, 'spare')} that you own between sites, and counts on that."
    return ""


def per_use(results: Results) -> str:
    """Empty if the systems share no meter."""
    summary = results.summary
    rates = [
        f"{results.money(summary[name])} {unit}" for name, unit in _PER_USE.items() if summary.get(name) is not None
    ]
    return (
        f"{'That' if results.in_service else 'The life-cycle cost'} comes to {', or '.join(rates[:2])}."
        if rates
        else ""
    )


def budget(results: Results) -> str:
    """Empty for results from before there was one."""
    rows, money = results.frame(years.TOTALS), results.money
    if rows.is_empty():
        return ""
    span = "The life from {} needs" if results.summary["life_years"] <= 1 else "The twelve months from {} need"
    sentence = (
        f"{span.format(rows['first_day'][0])} {money(results.row(years.FIRST_YEAR)['still_to_pay'])}, in today's money."
    )
    spent, up = pl.col("spending"), pl.col("availability")
    for year in rows.filter(spent == spent.max(), spent > spent.median() * (1 + _STANDS_OUT)).head(1).rows(named=True):
        sentence += f" The dearest calendar year is {year['calendar_year']}, with {money(year['spending'])}."
    for year in rows.filter(up < up.min() + _ROUNDING, up < up.max() - _ROUNDING).head(1).rows(named=True):
        sentence += (
            f" Availability is lowest in {year['calendar_year']}, at {formats.availability(year['availability'])}."
        )
    return sentence


def left_out_of_year_one(results: Results) -> str:
    """Empty unless the fleet is in service, and has such costs."""
    later = results.row(years.FROM_YEAR_TWO)["still_to_pay"]
    if not (results.in_service and later):
        return ""
    return (
        f"As in MTR-3057, year 1 has no recurring training or upkeep of manuals, which come to {results.money(later)} in year 2. "
        "If you pay them already, they belong among your other costs for year 1."
    )


def orders(results: Results, year: int) -> str:
    totals = results.row(years.ORDER_TOTALS, year=year)
    if not totals["price"]:
        return "There is nothing to order."
    parts = [
        f"{formats.counted(round(totals[name]), 'unit')} {words}"
        for name, words in (("stock", "to raise the stock"), ("last_orders", "as last orders"))
        if totals[name]
    ]
    parts += [f"about {formats.plain(totals['replacements'])} in place of units that are scrapped"] * bool(
        totals["replacements"]
    )
    return f"The orders come to {results.money(totals['price'])}: {', and '.join(parts)}."


def by_year(rows: pl.DataFrame) -> pl.DataFrame:
    """From `years.SPENDING`: a row for each element, and a column for each calendar year."""
    return rows.pivot("calendar_year", index="cost_element", values="spending")
