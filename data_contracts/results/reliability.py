"""How often the items fail."""

from data_contracts import meters
from data_contracts.schema import FRACTION, MONEY, PRESENT_VALUE, Table, category, day, integer, number
from data_contracts.shared_columns import ITEM, SCENARIO

MTBF_CONFIDENCE, FORECAST_CONFIDENCE = 0.9, 0.95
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
        number("variance_to_mean", "ratio", "How lumpy its demand is taken to be; 1 is Poisson."),
        number("rate_deviation", FRACTION, "The standard deviation of its true rate, over the rate used."),
        number("prediction_bias", "multiplier", "The correction that all predictions start from."),
        number("half_life_months", "months", "Stated or chosen; NULL where all months count alike."),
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
        number("saving", PRESENT_VALUE, "The fall in the cost to go, before the cost of bringing it about."),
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
    columns=(
        *(_START, _END, ITEM, _REMOVALS, _PREDICTED, _CORRECTED, _P_VALUE),
        number("forecast_p95", "units", "The fewest units that were forecast to be enough, with a chance of 95%."),
        number("forecast_variance", "units squared", "The variance that the forecast allowed."),
    ),
)

BACKTEST_SUMMARY = Table(
    "backtest_summary",
    "The forecasts' errors in each period after the first, over the items that have a forecast.",
    columns=(
        _START,
        _END,
        integer("removals", "units", "Removals that happened, to the nearest whole."),
        _PREDICTED,
        _CORRECTED,
        number(
            "predicted_error", FRACTION, "The absolute errors of the items that have a prediction, over their removals."
        ),
        number("corrected_error", FRACTION, "The same for all the items, by the corrected rate."),
        integer("forecasts", "items", "Items that had a forecast."),
        number("bound_held", FRACTION, "The share of them whose removals were within `forecast_p95`."),
    ),
    query="""
        SELECT period_start, period_end, CAST(sum(b.removals) AS BIGINT) AS removals,
            sum(b.predicted_removals) AS predicted_removals, sum(b.corrected_removals) AS corrected_removals,
            sum(abs(b.predicted_removals - b.removals))
                / nullif(sum(b.removals) FILTER (b.predicted_removals IS NOT NULL), 0) AS predicted_error,
            sum(abs(b.corrected_removals - b.removals)) / nullif(sum(b.removals), 0) AS corrected_error,
            count(*) AS forecasts, avg(CAST(b.removals <= b.forecast_p95 AS DOUBLE)) AS bound_held
        FROM main.backtest b WHERE b.corrected_removals IS NOT NULL
        GROUP BY period_start, period_end
    """,
)

RELIABILITY_ALERTS = Table(
    "reliability_alerts",
    "Items whose removals in the latest period are significantly above their forecast, allowing for how many were tested.",
    key=("item_id",),
    columns=(
        *(ITEM, _START, _END, _REMOVALS, _CORRECTED, _P_VALUE),
        number("calibrated_p_value", "probability", "The same, allowing for the surprises of earlier periods."),
    ),
)

LEARNED = {
    "cost_per_removal": "Cost of a removal",
    "labour_hours": "Labour (hours)",
    "parts_cost": "Parts",
    "down_hours": "Down time (hours)",
    "turnaround_days": "Turnaround (days)",
    "scrap_fraction": "Share scrapped",
    "no_fault_found_fraction": "Share with no fault found",
}
"""With the words that people see."""

LEARNED_VALUES = Table(
    "learned_values",
    "What the records of jobs say of each item, for one removal and under the baseline settings.",
    key=("item_id", "measure"),
    columns=(
        ITEM,
        category("measure", "The figure.", tuple(LEARNED)),
        number("stated", "by its measure", "What your tables and settings give, with any 1978 factors."),
        number("observed", "by its measure", "The mean of all its records."),
        number("recent", "by its measure", "The same, with older records counting for less if the figure drifts."),
        number("used", "by its measure", "What the model uses: between `stated` and `recent`."),
        number("records", "units", "The removals that state it."),
        number("half_life_months", "months", "Stated or chosen; NULL where all months count alike."),
    ),
)

COST_BACKTEST = Table(
    "cost_backtest",
    "The recorded spending on removals in each calendar period, against what would have been forecast for the same records.",
    key=("period_start",),
    columns=(
        _START,
        _END,
        number("forecast", MONEY, "From the earlier periods alone, for the use actually run."),
        number("actual", MONEY, "Each record's `cost`, or else its parts and its hours at today's labour rate."),
        number("forecast_deviation", MONEY, "The standard deviation that the forecast allowed."),
    ),
)

REPLAYED_FILL_RATES = Table(
    "replayed_fill_rates",
    "The latest logged removals from systems, put to the baseline's stock in the order in which they came.",
    key=("item_id",),
    columns=(
        ITEM,
        integer("removals", "units", "Removals replayed."),
        number("promised_fill_rate", FRACTION, "The `fill_rate` of the shelves that they come to."),
        number("replayed_fill_rate", FRACTION, "The share of them that found a spare there."),
    ),
)
