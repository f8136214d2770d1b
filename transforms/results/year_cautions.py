"""Where the plan for the years to come falls short of what was asked."""

from collections.abc import Iterator

import numpy as np

from data_contracts.issues import Caution, listed
from transforms.results.solved import Solved
from transforms.results.years import lifetime_buys

_ROUNDING = 1e-9


def _target_missed(solved: Solved) -> Iterator[Caution]:
    life, spares = solved.outcome.life, solved.inputs.parameters.spares
    missed = [
        each
        for each in (life.stages if spares.optimises else ())
        if each.targets.count and (each.targets.reached(each.service) < each.targets.wanted - _ROUNDING).any()
    ]
    if not missed:
        return
    years = sorted({year + 1 for each in missed for year in range(int(each.start), int(np.ceil(each.end - _ROUNDING)))})
    causes = ["spares that cannot be delivered in time"]
    causes += ["items that can no longer be bought"] * (life.outlook is not None)
    causes += ["spares.yearly_budget"] * (spares.yearly_budget is not None)
    yield Caution(
        "target_missed",
        f"A target or minimum is missed in year {listed([str(year) for year in years])}, for want of stock. "
        f"Look at {' or '.join(causes)}. The table availability_targets has the worst that is reached.",
    )


def _cannot_be_bought(solved: Solved) -> Iterator[Caution]:
    if solved.outcome.life.outlook is None:
        return
    rows = lifetime_buys(solved)
    if (short := rows.filter(rows["shortfall"] > 0).sort("chance_of_lasting", maintain_order=True)).height:
        yield Caution(
            "cannot_be_bought",
            f"The last order date of {listed(short['item_id'].to_list())} is past, and the stock may not last: the first has a "
            f"{short['chance_of_lasting'][0]:.0%} chance. The figures go on as if more could be had at today's price, so the "
            "availability may be far too high. Date a successor in structure, or correct stock or last_order_date.",
        )


CHECKS = (_target_missed, _cannot_be_bought)
