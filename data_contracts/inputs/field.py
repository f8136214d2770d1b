"""Records from the field."""

from data_contracts.schema import Table, amount, count, day, identifier
from data_contracts.shared_columns import ITEM_ID, QUANTITY_ALIASES, SITE_ID, SYSTEM_ID, refer

FAILURES = Table(
    "failures",
    "Removals of failed units. Only those in a period with known operating hours count.",
    field_data=True,
    aliases=("removals", "failure log", "failure records", "failure data"),
    columns=(
        day(
            "date",
            "The day of the removal.",
            required=True,
            aliases=("failure date", "removal date", "date removed", "faildate", "event date", "date of failure"),
        ),
        refer(ITEM_ID, "items"),
        refer(SITE_ID, "sites", required=False),
        refer(SYSTEM_ID, "systems", required=False),
        count("quantity", "units", "Units removed.", default=1, aliases=(*QUANTITY_ALIASES, "failures", "removals")),
        identifier(
            "failure_id",
            "The record's own number. One that is repeated counts once.",
            aliases=("failure number", "failure no", "removal id", "event id", "record id"),
        ),
    ),
)

USAGE = Table(
    "usage",
    "Hours actually run. Without this table, planned hours stand in over the months that the failures span.",
    field_data=True,
    aliases=("operating hours", "utilisation", "utilization", "flying hours"),
    columns=(
        refer(SITE_ID, "sites"),
        refer(SYSTEM_ID, "systems"),
        day("period_start", "The period's first day.", required=True, aliases=("start", "start date", "from")),
        day("period_end", "The period's last day, included.", required=True, aliases=("end", "end date", "to")),
        amount(
            "operating_hours",
            "hours",
            "Summed over all the systems of that kind at that site.",
            required=True,
            aliases=("hours", "op hours", "run hours", "running hours", "flight hours", "flying hours"),
        ),
    ),
)
