"""Labour and parts whose prices outrun inflation."""

from collections.abc import Sequence
from dataclasses import replace

from engine.cost.charges import Ledger
from engine.cost.elements import Element, price
from engine.support_plan import SupportPlan


def escalated(plan: SupportPlan, elements: Sequence[Element]) -> Ledger:
    """Every charge is a sum of labour, parts and the rest, so pricing the plan without each tells them apart."""
    study, whole = plan.parameters.study, price(plan, elements)
    if not (study.labour_escalation or study.parts_escalation):
        return whole
    sites, needs = plan.fleet.sites, plan.workload.equipment
    unpaid = replace(plan.fleet, sites=replace(sites, hourly_rate=sites.hourly_rate * 0))
    free_kit = replace(plan.workload, equipment=replace(needs, unit_price=needs.unit_price * 0))
    no_labour = price(replace(plan, fleet=unpaid), elements)
    neither = price(replace(plan, fleet=unpaid.at_prices(0.0, 0.0, 0.0), workload=free_kit), elements)
    return {
        name: [
            part
            for charge, with_parts, rest in zip(charges, no_labour[name], neither[name], strict=True)
            for part in (
                replace(charge, amount=charge.amount - with_parts.amount, growth=study.labour_escalation),
                replace(charge, amount=with_parts.amount - rest.amount, growth=study.parts_escalation),
                rest,
            )
            if part is rest or part.amount.any()
        ]
        for name, charges in whole.items()
    }
