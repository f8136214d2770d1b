"""The best published stock that a budget pays for."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import polars as pl

from dashboards.data.results import Results
from dashboards.looks import formats
from dashboards.queries import spares

_MAY_GO_UNSPENT = 0.02
"""The share of a budget that the whole steps may leave, before it goes on spares from later ones."""


@dataclass(frozen=True)
class Offer:
    words: str
    query: str
    values: dict[str, Any]
    """For that query."""
    point: pl.DataFrame
    """Its investment and availability; on a long curve, those of the nearest published step below it."""


def _with_the_rest(results: Results, step: int, money: float) -> tuple[Counter[tuple[str, str]], float]:
    """Spares from the later steps, in their order, as far as the money goes; and their price. No spare makes things worse."""
    wanted: Counter[tuple[str, str]] = Counter()
    taken, left = wanted.copy(), money
    for item, site, units, price in results.frame(spares.LATER_LINES, step=step, money=money).iter_rows():
        wanted[item, site] += units
        if (more := min(wanted[item, site] - taken[item, site], int(left // price))) > 0:
            taken[item, site] += more
            left -= more * price
    return taken, money - left


def offer_for(results: Results, budget: float, from_stock: bool) -> Offer:
    money, last, plan = (
        results.money,
        results.row(spares.LAST_STEP, budget=budget),
        results.frame(spares.POSITIONS).head(1),
    )
    reached = results.frame(spares.CURVE).filter(pl.col("step") <= last["step"]).tail(1)
    planned, optimised = plan["investment"][0], plan["policy_id"][0] in ("optimised", "least_cost")
    # The scenario's own stock can lie between steps, and meets minimum availabilities that the curve knows nothing of.
    better = plan["backorders"][0] < (reached["backorders"][0] if last["backorders"] is None else last["backorders"])
    if planned <= budget and (better or (optimised and budget < planned + 1)):
        gives = formats.availability(plan["availability"][0])
        words = f"The list below is this scenario's plan. It costs {money(planned)} and gives {gives}."
        query = spares.PLANNED_ADDITIONS if from_stock else spares.PLANNED_STOCK
        return Offer(words, query, {}, plan.select("investment", "availability"))
    is_short = last["next_investment"] is not None and last["investment"] < budget * (1 - _MAY_GO_UNSPENT)
    extra, price = _with_the_rest(results, last["step"], budget - last["investment"]) if is_short else (Counter(), 0.0)
    exactly = "" if reached["step"][0] == last["step"] and not extra else "at least "
    gives = exactly + formats.availability(reached["availability"][0])
    words = f"The list below costs {money(last['investment'] + price)} and gives {gives}."
    if last["investment"] > budget:
        words += " That is the least that batches and non-critical items need."
    elif last["next_investment"] is None:
        words += " The curve ends there: more would add next to nothing."
    elif extra:
        words += f" The next step would take it to {money(last['next_investment'])}, so {money(price)} goes on smaller purchases."
    elif is_short:
        words += f" No useful spare costs as little as what is left. The next step takes it to {money(last['next_investment'])}."
    if optimised and results.row(spares.ANY_MINIMUM):
        words += " It takes no account of your minimum availabilities or fill rate."
    more = {"items": [item for item, _ in extra], "sites": [site for _, site in extra], "units": [*extra.values()]}
    return Offer(words, spares.BUY_LIST, {"step": last["step"], **more}, reached.select("investment", "availability"))
