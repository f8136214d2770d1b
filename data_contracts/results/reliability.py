"""How often the items fail."""

from data_contracts import meters
from data_contracts.schema import FRACTION, PRESENT_VALUE, Table, category, day, integer, number
from data_contracts.shared_columns import ITEM, SCENARIO

MTBF_CONFIDENCE = 0.9
COVERAGES = ("none", "systems", "base_shops", "all")

MTBF_COLUMNS = {
    name: f"{name}_hours" for name in ("observed_mtbf", "mtbf_lower", "mtbf_upper", "predicted_mtbf", "corrected_mtbf")
}

FAILURE_RATES = Table(
    "failure_rates",
    "What the field data says of each item, under the baseline settings. "
    "The MTBFs in hours are NULL for an item on another meter.",
    key=("item_id",),
    columns=(
        ITEM,
        integer("removals", "units", "Removals counted.", fractional=True),
        number("unit_hours", "hours", "Hours that all its units ran in the periods with known hours."),
        number("expected_removals", "units", "Removals that the prediction implies in those hours."),
        number("observed_mtbf_hours", "hours", "Unit hours over removals; NULL with no removals."),
        number("mtbf_lower_hours", "hours", "Lower end of the two-sided 90% interval on it."),
        number("mtbf_upper_hours", "hours", "Upper end; NULL with no removals."),
        number("correction", "multiplier", "Applied to the predicted rate; NULL with no prediction."),
        number("prior_weight", "removals", "How many removals the prediction was worth."),
        number("predicted_mtbf_hours", "hours", "Predicted hours between removals, in the fleet's environments."),
        number("corrected_mtbf_hours", "hours", "The same after correction: what the model uses."),
        category("coverage", "Which of its removals the log is taken to list.", COVERAGES),
        category("meter", "What its use is counted in, and the unit of the columns that follow.", meters.NAMES),
        number("exposure", "by its meter", "What all its units ran in the periods with known use."),
        *(number(name, "by its meter", f"As `{in_hours}`.") for name, in_hours in MTBF_COLUMNS.items()),
    ),
)

RELIABILITY_SAVINGS = Table(
    "reliability_savings",
    "What the most promising gains in reliability would save. None breaks a minimum availability.",
    key=("scenario", "item_id"),
    columns=(
        SCENARIO,
        ITEM,
        category("change", "Its correction goes back to 1, or its MTBF doubles.", ("to_prediction", "halve")),
        number(
            "correction", "multiplier", "How many times as often as predicted it fails now; NULL with no prediction."
        ),
        number("saving", PRESENT_VALUE, "The fall in life-cycle cost, before the cost of bringing it about."),
        number("availability", FRACTION, "The fleet's, afterwards."),
    ),
)

_START, _END = day("period_start", "The period's first day."), day("period_end", "Its last day.")
_REMOVALS = integer("removals", "units", "Removals that happened.", fractional=True)
_PREDICTED = number("predicted_removals", "units", "Forecast by the prediction alone, for the hours actually run.")
_CORRECTED = number(
    "corrected_removals", "units", "Forecast by the rate corrected with earlier periods; NULL with none."
)
_P_VALUE = number("p_value", "probability", "The chance of so many removals or more, were that forecast right.")

BACKTEST = Table(
    "backtest",
    "Each item's removals in each calendar period, against what would have been forecast.",
    key=("period_start", "item_id"),
    columns=(_START, _END, ITEM, _REMOVALS, _PREDICTED, _CORRECTED, _P_VALUE),
)

BACKTEST_SUMMARY = Table(
    "backtest_summary",
    "The forecasts' errors in each period after the first, over the items that have both forecasts.",
    columns=(
        _START,
        _END,
        integer("removals", "units", "Removals that happened, to the nearest whole."),
        _PREDICTED,
        _CORRECTED,
        number("predicted_error", FRACTION, "The items' absolute errors by the prediction alone, over the removals."),
        number("corrected_error", FRACTION, "The same by the corrected rate."),
    ),
    query="""
        SELECT period_start, period_end, CAST(sum(b.removals) AS BIGINT) AS removals,
            sum(b.predicted_removals) AS predicted_removals, sum(b.corrected_removals) AS corrected_removals,
            sum(abs(b.predicted_removals - b.removals)) / nullif(sum(b.removals), 0) AS predicted_error,
            sum(abs(b.corrected_removals - b.removals)) / nullif(sum(b.removals), 0) AS corrected_error
        FROM main.backtest b WHERE b.predicted_removals IS NOT NULL AND b.corrected_removals IS NOT NULL
        GROUP BY period_start, period_end
    """,
)

RELIABILITY_ALERTS = Table(
    "reliability_alerts",
    "Items whose removals in the latest period are significantly above their forecast, allowing for how many were tested.",
    key=("item_id",),
    columns=(ITEM, _START, _END, _REMOVALS, _CORRECTED, _P_VALUE),
)
