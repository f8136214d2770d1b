"""The best published stock that a budget pays for."""

from dataclasses import dataclass

import polars as pl

from dashboards import formats
from dashboards.queries import spares
from dashboards.results import Results

_WORTH_MENTIONING = 0.02
"""The share of a budget that may go unspent without a word."""


@dataclass(frozen=True)
class Offer:
    words: str
    query: str
    step: int
    point: pl.DataFrame
    """Its investment and availability; on a long curve, those of the nearest published step below it."""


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
        return Offer(words, query, 0, plan.select("investment", "availability"))
    exactly = "" if reached["step"][0] == last["step"] else "at least "
    words = f"The list below costs {money(last['investment'])} and gives {exactly}{formats.availability(reached['availability'][0])}."
    if last["investment"] > budget:
        words += " That is the least that batches and non-critical items need."
    elif last["next_investment"] is None:
        words += " The curve ends there: more would add next to nothing."
    elif last["investment"] < budget * (1 - _WORTH_MENTIONING):
        words += (
            f" The next step takes it to {money(last['next_investment'])}. A scenario with spares.budget fills the gap."
        )
    if optimised and results.row(spares.ANY_MINIMUM):
        words += " It takes no account of your minimum availabilities or fill rate."
    return Offer(words, spares.BUY_LIST, last["step"], reached.select("investment", "availability"))
