"""How often the items fail."""

from data_contracts.results.shared_columns import ITEM
from data_contracts.schema import Table, integer, number

MTBF_CONFIDENCE = 0.9

FAILURE_RATES = Table(
    "failure_rates",
    "What the field data says of each item, under the baseline settings.",
    key=("item_id",),
    columns=(
        ITEM,
        integer("removals", "units", "Removals counted."),
        number("unit_hours", "hours", "Hours that all its units ran in the periods with known hours."),
        number("expected_removals", "units", "Removals that the prediction implies in those hours."),
        number("observed_mtbf_hours", "hours", "Unit hours over removals; NULL with no removals."),
        number("mtbf_lower_hours", "hours", "Lower end of the two-sided 90% interval on it."),
        number("mtbf_upper_hours", "hours", "Upper end; NULL with no removals."),
        number("correction", "multiplier", "Applied to the predicted rate; NULL with no prediction."),
        number("prior_weight", "units", "How many removals the prediction was worth."),
        number("predicted_mtbf_hours", "hours", "Predicted hours between removals, in the fleet's environments."),
        number("corrected_mtbf_hours", "hours", "The same after correction: what the model uses."),
    ),
)
