"""How far the figures could be out. All are empty unless `uncertainty.samples` is above 0."""

from data_contracts.schema import FRACTION, PRESENT_VALUE, Column, Table, category, identifier, integer, number
from data_contracts.shared_columns import ITEM, SCENARIO

UNCERTAIN_INPUTS = {
    "failure_rate": "Failure rate",
    "price": "Price",
    "labour_rate": "Labour rate",
    "pipeline_time": "Repair and resupply time",
}
_INPUT = category("input", "What is in doubt.", tuple(UNCERTAIN_INPUTS))


def _range(unit: str) -> tuple[Column, ...]:
    return (
        number("p10", unit, "One sample in ten is lower."),
        number("p50", unit, "Half are lower."),
        number("p90", unit, "One in ten is higher."),
        number("mean", unit, "The mean of the samples."),
        integer("samples", "number", "How many were drawn."),
    )


COST_RANGES = Table(
    "cost_ranges",
    "The range of the life-cycle cost, with stock and repair levels held. Empty unless `uncertainty.samples` is above 0.",
    key=("scenario",),
    kept_in_history=True,
    columns=(
        SCENARIO,
        *_range(PRESENT_VALUE),
        number("budget", PRESENT_VALUE, "The setting `uncertainty.life_cycle_budget`."),
        number("chance_within_budget", FRACTION, "The share of samples that cost no more; NULL with no budget."),
        *(
            number(
                f"lost_service_p{at}", PRESENT_VALUE, "The same percentile of the price of down time; NULL with none."
            )
            for at in (10, 50, 90)
        ),
        *(
            number(f"cost_to_go_p{at}", PRESENT_VALUE, "The same percentile of what is still to pay.")
            for at in (10, 50, 90)
        ),
    ),
)

AVAILABILITY_RANGES = Table(
    "availability_ranges",
    "The range of the fleet's availability, in the same samples.",
    key=("scenario",),
    kept_in_history=True,
    columns=(
        SCENARIO,
        *_range(FRACTION),
        number("target_availability", FRACTION, "`uncertainty.target_availability`, or else the spares' target."),
        number("chance_of_target", FRACTION, "The share of samples that reach it; NULL with no target."),
    ),
)

PERCENTILES = Table(
    "percentiles",
    "Each percentile of cost and, apart from it, of availability: the chance of any budget or target can be read off.",
    key=("scenario", "percentile"),
    columns=(
        SCENARIO,
        integer("percentile", "per cent", "The share of samples that are lower, from 1 to 99."),
        number("life_cycle_cost", PRESENT_VALUE, "That percentile of the cost."),
        number("availability", FRACTION, "That percentile of the availability."),
        number("lost_service_cost", PRESENT_VALUE, "That percentile of the price of down time; NULL with none."),
        number("cost_to_go", PRESENT_VALUE, "That percentile of what is still to pay."),
    ),
)

SENSITIVITIES = Table(
    "sensitivities",
    "The outcome with one input low and then high, and all others at their estimates: the tornado chart.",
    key=("scenario", "input", "item_id"),
    columns=(
        SCENARIO,
        _INPUT,
        identifier("item_id", "Whose input; NULL for all at once."),
        number(
            "low_factor",
            "multiplier",
            "An item's 10th percentile; for all at once, 1 less `uncertainty.sensitivity_step`.",
        ),
        number("high_factor", "multiplier", "Its 90th percentile, or 1 plus that step."),
        number("cost_at_low", PRESENT_VALUE, "The life-cycle cost with the input low."),
        number("cost_at_high", PRESENT_VALUE, "With it high."),
        number("availability_at_low", FRACTION, "The fleet's availability with the input low."),
        number("availability_at_high", FRACTION, "With it high."),
    ),
)

DATA_PRIORITIES = Table(
    "data_priorities",
    "The items where better data would narrow the ranges most.",
    key=("scenario", "input", "item_id"),
    columns=(
        SCENARIO,
        ITEM,
        _INPUT,
        integer("rank", "position", "1 would narrow the cost's range most."),
        number(
            "cost_narrowing", PRESENT_VALUE, "How much less `p90 - p10` of the cost would be, were this known exactly."
        ),
        number("availability_narrowing", FRACTION, "The same for availability."),
    ),
)
