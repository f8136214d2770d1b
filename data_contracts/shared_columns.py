"""Columns that many tables have, with the names that other systems give them."""

from dataclasses import replace
from typing import Any

from data_contracts.schema import Column, amount, day, fraction, identifier, text

_ITEM_ALIASES = (
    *("item", "item number", "item no", "itemnum", "item code", "part", "part number", "part no", "part num"),
    *("part id", "p/n", "material", "material number", "material no", "matnr", "lru", "sku", "nsn", "stock number"),
)
_SITE_ALIASES = ("site", "site code", "plant", "werks", "location", "location id", "base", "station", "facility")
_SYSTEM_ALIASES = ("system", "system type", "platform", "equipment type", "asset type", "terminal", "fleet type")
QUANTITY_ALIASES = ("qty", "count", "number of units", "quantity of units")
PRICE_ALIASES = ("price", "unit cost", "cost", "standard price", "standard cost", "net price", "price each")

ITEM_ID = identifier(
    "item_id",
    "The item's part number.",
    required=True,
    aliases=_ITEM_ALIASES,
    late_aliases=("refnumha", "mpn", "component", "component number", "part code", "stock code"),
)
SITE_ID = identifier("site_id", "The site's code.", required=True, aliases=_SITE_ALIASES)
SYSTEM_ID = identifier("system_id", "The kind of system.", required=True, aliases=_SYSTEM_ALIASES)
EQUIPMENT_ID = identifier(
    "equipment_id",
    "The kind of support equipment.",
    required=True,
    aliases=("equipment", "support equipment", "support equipment id", "test equipment", "tool", "serd"),
)
ASSET_ID = identifier(
    "asset_id",
    "The single system, such as a vehicle's number. It implies the site and the kind of system that `deployments` gives it.",
    late=True,
    aliases=(
        *("asset", "asset number", "asset no", "assetnum", "unit id", "unit number", "unit no", "equipment"),
        *(
            "equipment number",
            "equipment id",
            "vehicle",
            "vehicle id",
            "vehicle number",
            "fleet number",
            "tail",
            "tail number",
        ),
        *("registration", "machine", "machine id"),
    ),
    late_aliases=("unit",),
)
SERIAL_ALIASES = ("serial", "serial number", "serial no")
"""An asset's, except in a log of removals, where it is as likely to be the part's."""
IN_SERVICE = (
    day(
        "start_date",
        "The first day that the row holds. If empty, it always has.",
        late=True,
        aliases=(
            "in service",
            "in service date",
            "valid from",
            "fitted from",
            "commissioned",
            "install date",
            "start-up date",
        ),
    ),
    day(
        "end_date",
        "The last day that it holds. If empty, it still does.",
        late=True,
        aliases=(
            "out of service",
            "out of service date",
            "valid to",
            "fitted until",
            "retired",
            "retirement date",
            "date retired",
            "disposal date",
            "date disposed",
            "withdrawn",
            "withdrawal date",
            "decommissioned",
        ),
    ),
)
AGE = amount(
    "age",
    "by its meter",
    "The unit's use since new or overhauled, on the item's meter.",
    aliases=("age at removal", "unit age", "time since new", "time since overhaul", "tsn", "tso"),
)
AGE_AT_START = amount(
    "age_at_start",
    "by its meter",
    "Its age when the records began; 0 if it was fitted since. If empty, it follows from the use since.",
    aliases=("entry age", "starting age"),
)
EFFECTIVE_DATE = day(
    "effective_date",
    "The day from which it applies. The latest on or before `study.as_of` is used; an empty date is the earliest.",
    aliases=("date", "effective", "effective from", "valid from", "from", "start date", "price date", "as of"),
)


# In result tables.
SCENARIO = identifier("scenario", "The scenario; `baseline` is the settings with no override.")
ITEM = identifier("item_id", "The item.")
SITE = identifier("site_id", "The site.")
SYSTEM = identifier("system_id", "The kind of system.")

MIN_AVAILABILITY = fraction(
    "min_availability",
    "The least average availability that the optimised stock must give its systems.",
    aliases=("minimum availability",),
)


def refer(column: Column, *tables: str, **changes: Any) -> Column:
    """The same identifier, as a reference to the tables that list it."""
    return replace(column, references=tables, **changes)


def name_of(thing: str, *aliases: str) -> Column:
    names = ("description", "desc", f"{thing} name", f"{thing} description", *aliases)
    return text("name", f"What people call the {thing}.", aliases=names, late_aliases=("itnameha",) * (thing == "item"))


def names_of(kind: str, schema: str = "") -> str:
    """SQL for the id and `name` of every item, site or system, in the real fleet or in any scenario."""
    return f"(SELECT {kind}_id, name FROM inputs.{kind}s UNION ALL SELECT id, name FROM {schema}scenario_names WHERE kind = '{kind}')"
