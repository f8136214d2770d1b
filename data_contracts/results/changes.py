"""Why the figures moved."""

from data_contracts.schema import PRESENT_VALUE, Table, category, integer, number
from data_contracts.shared_columns import ITEM, SCENARIO

CAUSES = {
    "product_version": "Product version",
    "field_data": "Field data",
    "prices": "Prices",
    "labour_rates": "Labour rates",
    "item_data": "Item data",
    "fleet_and_sites": "Fleet and sites",
    "settings": "Settings",
}
"""In the order in which they are applied, with the words that people see."""
MOVERS = 50

COST_CHANGES = Table(
    "cost_changes",
    "The change in life-cycle cost since the previous run, by cause. Empty for a scenario's first run.",
    key=("scenario", "cause"),
    kept_in_history=True,
    columns=(
        SCENARIO,
        category("cause", "The group of inputs that changed.", tuple(CAUSES)),
        number("change", PRESENT_VALUE, "Its effect. A scenario's causes sum to its whole change."),
    ),
)

ITEM_COST_CHANGES = Table(
    "item_cost_changes",
    f"The {MOVERS} items whose cost moved most since the previous run.",
    key=("scenario", "item_id"),
    columns=(
        SCENARIO,
        ITEM,
        integer("rank", "position", "1 moved most, up or down."),
        number("previous_cost", PRESENT_VALUE, "Its cost in the previous run."),
        number("cost", PRESENT_VALUE, "Its cost now."),
        number("change", PRESENT_VALUE, "The difference."),
        category("cause", "The cause that moved it most.", tuple(CAUSES)),
    ),
)
