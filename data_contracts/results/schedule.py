"""What scheduled work takes, and whether replacing by age pays."""

from data_contracts import meters
from data_contracts.schema import MONEY, PRESENT_VALUE, Table, category, flag, identifier, number, text
from data_contracts.shared_columns import ITEM, SCENARIO, SITE, SYSTEM

_METER = category("meter", "What its use is counted in, and the unit of its ages.", meters.NAMES)
_USE, _YEARLY = "by its meter", f"{MONEY} per year"

SCHEDULED_WORK = Table(
    "scheduled_work",
    "Each scheduled task, for each kind of system at each site.",
    key=("scenario", "task_id", "site_id", "system_id", "item_id"),
    columns=(
        SCENARIO,
        identifier("task_id", "The task."),
        text("task_name", "Its name."),
        SITE,
        SYSTEM,
        identifier("item_id", "NULL for a task on the whole system."),
        flag("replaces", "Whether it takes the unit off."),
        number("times_per_year", "tasks per year", "Over all those systems and units."),
        number("labour_hours_per_year", "hours per year", "On the systems."),
        number("down_hours_per_year", "hours per year", "Summed over those systems."),
        number(
            "cost",
            PRESENT_VALUE,
            "Of that labour and its own material. A removed unit's costs, and a recorded job's, are its item's.",
        ),
    ),
)

REPLACEMENT_AGES = Table(
    "replacement_ages",
    "For each item with a `weibull_shape`: the age at which to replace it. Its costs include the price of down time.",
    key=("scenario", "item_id"),
    columns=(
        SCENARIO,
        ITEM,
        category(
            "advice",
            "`keep_as_is` where the spares and their waits would undo the gain.",
            ("replace", "run_to_failure", "keep_as_is"),
        ),
        _METER,
        number("best_age", _USE, "The limit that costs least; NULL where running to failure is best."),
        number("current_age", _USE, "The limit in `scheduled_tasks`, averaged over the fleet; NULL with none."),
        number(
            "saving",
            PRESENT_VALUE,
            "On today's practice, in cost and lost service, with the fleet costed again. NULL if it was not tried.",
        ),
        number("weibull_shape", "number", "As stated."),
        number("mean_life", _USE, "To a removal, with no limit, after any correction by field data."),
        number("planned_cost", MONEY, "Of one scheduled removal."),
        number("failure_cost", MONEY, "Of one removal after a failure."),
        number("use_between_removals", _USE, "Following the advice."),
        number("yearly_cost_now", _YEARLY, "Of its removals, with today's limit or none."),
        number("yearly_cost_at_best", _YEARLY, "Following the advice."),
        number("yearly_cost_to_failure", _YEARLY, "With no limit."),
    ),
)

WEIBULL_FITS = Table(
    "weibull_fits",
    "What units' ages say of wear-out. It is evidence alone: no forecast uses it unless you state the shape in `items`.",
    key=("item_id",),
    columns=(
        ITEM,
        category(
            "verdict",
            "Whether the interval is all above 1, all below, or neither.",
            ("wears_out", "fails_young", "unclear"),
        ),
        number("shape", "number", "The most likely Weibull shape."),
        number("shape_lower", "number", "Lower end of its 90% interval; NULL if it is below 0.05."),
        number("shape_upper", "number", "Upper end; NULL if it is above 50."),
        number("stated_shape", "number", "`items.weibull_shape`."),
        _METER,
        number("scale", _USE, "The age by which 63% have failed."),
        number("mean_life", _USE, "With no limit. It is an extrapolation where it exceeds the oldest unit."),
        number("oldest", _USE, "The greatest age seen."),
        number("failures", "units", "Removals after a failure, with an age."),
        number("survivors", "units", "Units still running, or taken off by a schedule."),
        number("already_old", "units", "Those of either kind that were in use before the records began."),
    ),
)
