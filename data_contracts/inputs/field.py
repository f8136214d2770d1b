"""Records from the field."""

from dataclasses import replace

from data_contracts import meters
from data_contracts.schema import MONEY, Table, amount, category, count, day, flag, identifier, number, text
from data_contracts.shared_columns import (
    AGE,
    AGE_AT_START,
    ASSET_ID,
    ITEM_ID,
    QUANTITY_ALIASES,
    SERIAL_ALIASES,
    SITE_ID,
    SYSTEM_ID,
    refer,
)

_OWN_EXPOSURE = (
    "For totals: what all the item's units ran while this row's removals happened. It then needs no date or `usage`."
)
_IMPLIED = "May be empty if the asset implies it, or if there is only one."
_PLACE = (
    refer(SITE_ID, "sites", required=False, meaning=f"The site. {_IMPLIED}"),
    refer(SYSTEM_ID, "systems", required=False, meaning=f"The kind of system. {_IMPLIED}"),
)
_ASSET = replace(ASSET_ID, late_aliases=(*ASSET_ID.late_aliases, *SERIAL_ALIASES))
_HOURS_ALIASES = ("hours", "op hours", "run hours", "running hours", "flight hours", "flying hours")
_KM_ALIASES = ("kilometres", "kilometers", "distance", "total km", "km run")
_CYCLE_ALIASES = ("flight cycles", "landings", "starts", "total cycles")
_MONTH_ALIASES = ("month", "year month", "period")
_COUNT_ALIASES = (
    *(f"{how} {what}" for what in ("failures", "removals", "replacements") for how in ("number of", "no of", "num")),
    *("no failures", "total failures", "failure count", "removal count", "drive failures", "units failed"),
    *("failed units", "qty failed", "qty removed", "quantity removed", "qty replaced", "quantity replaced"),
    *("qty issued", "quantity issued", "qty used", "quantity used"),
)

REPAIRED, SCRAPPED, NO_FAULT_FOUND = OUTCOMES = ("repaired", "scrapped", "no_fault_found")
_OUTCOME_WORDS = (
    (REPAIRED, ("repair", "fixed", "overhauled", "overhaul", "refurbished", "rebuilt", "fault confirmed")),
    (SCRAPPED, ("scrap", "condemned", "discarded", "discard", "disposed", "written off", "ber", "beyond repair")),
    (SCRAPPED, ("beyond economic repair", "beyond economical repair")),
    (NO_FAULT_FOUND, ("nff", "no fault", "no defect found", "ndf", "no trouble found", "ntf", "no problem found")),
    (NO_FAULT_FOUND, ("cannot duplicate", "could not duplicate", "cnd", "retest ok", "rtok", "tested ok")),
    (None, ("open", "pending", "in repair", "in progress", "in work", "awaiting repair", "unknown", "tbd")),
)
_JOB = (
    number(
        "cost",
        MONEY,
        "The whole job, for all the row's units: labour, parts, new units, vendors and shipping. A credit is below 0.",
        aliases=(
            "total cost",
            "job cost",
            "total job cost",
            "actual cost",
            "total actual cost",
            "work order cost",
            "repair cost",
        ),
    ),
    number(
        "labour_hours",
        "hours",
        "All the hours booked to the job, on the system and in the shop.",
        aliases=("labour hrs", "man hours", "manhours", "hours worked", "actual labour hours", "labour time"),
    ),
    number(
        "parts_cost",
        MONEY,
        "Material and sub-items, and the new unit if this one was scrapped. A credit is below 0.",
        aliases=("material cost", "materials cost", "cost of parts", "actual material cost"),
    ),
    number(
        "down_hours",
        "hours",
        "How long the job kept the system down, less any wait for a spare.",
        aliases=("downtime", "downtime hours", "outage hours", "hours down"),
    ),
    day(
        "returned_date",
        "The day that the unit was fit for use again. Empty while it is away, or if it was scrapped.",
        aliases=("date returned", "return date", "returned", "returned on"),
    ),
    category(
        "outcome",
        "What became of the unit.",
        OUTCOMES,
        synonyms=_OUTCOME_WORDS,
        aliases=("disposition", "repair outcome", "shop finding"),
    ),
)
_SCHEDULED = flag(
    "scheduled",
    "The unit came off by a schedule, so it is no failure. If empty, it failed.",
    aliases=("is scheduled", "scheduled removal", "planned removal", "removal type"),
    synonyms=(
        (
            "yes",
            (
                "scheduled",
                "planned",
                "preventive",
                "preventative",
                "pm",
                "s",
                "life limit",
                "time expired",
                "hard time",
            ),
        ),
        ("no", ("unscheduled", "unplanned", "corrective", "cm", "u", "failure", "failed", "breakdown")),
    ),
)
JOB_DETAILS = tuple(column.name for column in _JOB)
JOB_AMOUNTS = ("cost", "labour_hours", "parts_cost")
"""Those that add up over a job's lines."""

FAILURES = Table(
    "failures",
    "Removals of units. Only those in a period with known use count.",
    field_data=True,
    aliases=("removals", "failure log", "failure records", "failure data"),
    needs_one_of=(("date", *meters.EXPOSURES),),
    columns=(
        day(
            "date",
            "The day of the removal, or its month.",
            aliases=("failure date", "removal date", "date removed", "faildate", "event date", "date of failure"),
            late_aliases=("red", *_MONTH_ALIASES),
        ),
        refer(ITEM_ID, "items"),
        refer(SITE_ID, "sites", required=False),
        refer(SYSTEM_ID, "systems", required=False),
        count(
            "quantity",
            "units",
            "Units removed. Fractions are allowed, as for material issued by length.",
            default=1,
            fractional=True,
            aliases=(*QUANTITY_ALIASES, "failures", "removals"),
            late_aliases=_COUNT_ALIASES,
        ),
        identifier(
            "failure_id",
            "The record's or order's own number. Repeated for one item, it counts once.",
            aliases=("failure number", "failure no", "removal id", "event id", "record id"),
        ),
        ASSET_ID,
        amount("unit_hours", "hours", _OWN_EXPOSURE, late=True, aliases=("exposure hours",)),
        amount("unit_km", "km", "The same, by distance.", late=True, aliases=("exposure km",)),
        amount("unit_cycles", "cycles", "The same, in cycles.", late=True, aliases=("exposure cycles",)),
        *(replace(column, late=True, detail=True) for column in (*_JOB, _SCHEDULED, AGE, AGE_AT_START)),
    ),
)

USAGE = Table(
    "usage",
    "Hours, distance or cycles actually run. With none, the planned use stands in over the months that the failures span.",
    field_data=True,
    aliases=("operating hours", "utilisation", "utilization", "flying hours"),
    needs_one_of=(meters.USED,),
    columns=(
        *_PLACE,
        day(
            "period_start",
            "The period's first day, or its month.",
            required=True,
            aliases=("start", "start date", "from"),
            late_aliases=_MONTH_ALIASES,
        ),
        day("period_end", "Its last day, included. May be empty for a whole month.", aliases=("end", "end date", "to")),
        amount(
            "operating_hours",
            "hours",
            "Of the asset, or else summed over all the systems of that kind at that site.",
            aliases=_HOURS_ALIASES,
        ),
        amount("km", "km", "The same, by distance.", late=True, aliases=_KM_ALIASES),
        amount("cycles", "cycles", "The same, in cycles.", late=True, aliases=_CYCLE_ALIASES),
        _ASSET,
    ),
)

METER_READINGS = Table(
    "meter_readings",
    "Running totals of single assets. The difference between two readings becomes a row of `usage`.",
    field_data=True,
    aliases=("readings", "odometer readings", "counter readings"),
    needs_one_of=((*meters.USED, "reading"),),
    columns=(
        replace(_ASSET, required=True, late=False),
        day("date", "The day of the reading.", required=True, aliases=("reading date", "date read")),
        amount("operating_hours", "hours", "The hour meter.", aliases=(*_HOURS_ALIASES, "hour meter", "total hours")),
        amount("km", "km", "The odometer.", aliases=(*_KM_ALIASES, "odometer")),
        amount("cycles", "cycles", "The cycle counter.", aliases=(*_CYCLE_ALIASES, "cycle counter")),
        amount(
            "reading",
            "",
            "In place of those three: the total on the meter that `meter` names.",
            aliases=("meter reading", "counter reading"),
        ),
        text(
            "meter",
            "For `reading`: a word for hours, km, miles or cycles. May be empty if the system is planned on one meter.",
            aliases=("meter name", "unit of measure", "uom"),
        ),
        *_PLACE,
    ),
)
