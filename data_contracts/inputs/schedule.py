"""Work that is planned, and the ages that say whether it should be."""

from data_contracts.schema import MONEY, Table, amount, count, day, flag, identifier, number
from data_contracts.shared_columns import (
    AGE,
    AGE_AT_START,
    ITEM_ID,
    QUANTITY_ALIASES,
    SITE_ID,
    SYSTEM_ID,
    name_of,
    refer,
)

_INTERVALS = (
    ("months", "Its interval by the calendar. It is done when the first of its intervals runs out.", ()),
    ("hours", "In operating hours.", ("every flight hours", "interval fh")),
    ("km", "By distance.", ("every distance", "interval distance")),
    ("cycles", "In cycles.", ("every landings", "interval fc")),
)
_IN_OTHER_UNITS = tuple(f"{word} {unit}" for word in ("every", "interval") for unit in ("days", "weeks", "years"))
INTERVALS = tuple(f"every_{unit}" for unit, *_ in _INTERVALS)
"""The calendar's, and then those of the meters in order."""

SCHEDULED_TASKS = Table(
    "scheduled_tasks",
    "Inspections, servicing, overhauls and life limits.",
    key=("task_id", "system_id", "item_id", "start_date"),
    needs_one_of=(("system_id", "item_id"), INTERVALS),
    columns=(
        identifier(
            "task_id", "The task's code.", required=True, aliases=("task", "task code", "task number", "task no")
        ),
        name_of("task"),
        refer(SYSTEM_ID, "systems", required=False, meaning="It is done to each system of this kind."),
        refer(
            ITEM_ID,
            "items",
            required=False,
            meaning="It is done to each unit of this item; with a `system_id` too, in that kind of system alone.",
        ),
        *(
            number(
                name,
                unit,
                meaning,
                minimum=1e-6,
                aliases=(f"interval {unit}", *aliases),
                late_aliases=_IN_OTHER_UNITS * (unit == "months"),
            )
            for name, (unit, meaning, aliases) in zip(INTERVALS, _INTERVALS, strict=True)
        ),
        amount(
            "labour_hours",
            "hours",
            "On the system, each time. If empty, none, or for a replacement those of any swap.",
            aliases=("labour hrs", "man hours", "manhours"),
        ),
        amount(
            "material_cost",
            MONEY,
            "Each time. For a replacement, besides the new unit or the repair. If empty, none.",
            aliases=("materials", "materials cost", "parts cost"),
        ),
        amount(
            "down_hours",
            "hours",
            "How long it stops the system, each time. If empty, not at all, or for a replacement as any swap does.",
            aliases=("downtime", "downtime hours", "outage hours", "hours down"),
        ),
        flag(
            "replaces",
            "The unit comes off at that age, and goes the way of its `repair_level`. If empty, it stays.",
            aliases=("replace", "replacement", "life limit", "hard time"),
        ),
        day(
            "start_date",
            "The first day of this task. Give it for a limit that is newer than the failure log.",
            aliases=("valid from",),
        ),
        day("end_date", "Its last day. If empty, it still holds.", aliases=("valid to",)),
    ),
)

UNIT_AGES = Table(
    "unit_ages",
    "The ages of the units still running. With `failures.age`, they show whether an item wears out.",
    columns=(
        refer(ITEM_ID, "items"),
        refer(AGE, required=True, meaning="Its use since new or overhauled, on the item's meter."),
        count("quantity", "units", "How many are of that age. If empty, one.", aliases=QUANTITY_ALIASES),
        day("date", "The day of that age. If empty, the last of the field data.", aliases=("as of", "reading date")),
        AGE_AT_START,
        refer(SITE_ID, "sites", required=False, meaning="Where it runs, if sites differ in pace."),
        refer(SYSTEM_ID, "systems", required=False, meaning="What it is in, likewise."),
    ),
)
