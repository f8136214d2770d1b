"""Shipping, test equipment and stock."""

from data_contracts.schema import MONEY, Table, amount, count, flag, fraction, identifier, number
from data_contracts.shared_columns import (
    EQUIPMENT_ID,
    ITEM_ID,
    PRICE_ALIASES,
    QUANTITY_ALIASES,
    SITE_ID,
    name_of,
    refer,
)

REGIONS = Table(
    "regions",
    "Shipping between the depot and the sites of a region. A site with no region takes the defaults. "
    "Its times are not those of MTR-3057, which has 1.5 months, and 120 or 240 hours.",
    key=("region",),
    columns=(
        identifier("region", "The region's name.", required=True),
        amount("order_ship_days", "days", "Routine time from order to delivery.", default=14.0, symbol="OST", trial=0),
        amount("expedited_ship_hours", "hours", "The same when a system is waiting.", default=48.0, symbol="TRAND"),
        amount("shipping_cost_per_kg", f"{MONEY} per kg", "Packing and shipping, one way.", default=0.0, symbol="PS"),
        number(
            "packed_weight_ratio",
            "ratio",
            "Packed over unpacked weight.",
            default=1.285,
            minimum=1,
            symbol="PWR",
            trial=1,
        ),
    ),
)

_UPKEEP = "Yearly upkeep, as a share of the price."

SUPPORT_EQUIPMENT = Table(
    "support_equipment",
    "Test sets and tools that repair shops need.",
    key=("equipment_id",),
    aliases=("test equipment",),
    columns=(
        EQUIPMENT_ID,
        name_of("equipment"),
        amount("unit_price", MONEY, "The price below any break.", required=True, aliases=PRICE_ALIASES, symbol="CA"),
        fraction("upkeep_fraction", _UPKEEP, default=0.0, aliases=("upkeep",), symbol="AMA"),
        flag("special", "Whether a bench set can stand in for it.", default=False),
        amount("tech_data_pages", "pages", "Manual pages for it.", default=0.0, symbol="TDAP"),
    ),
)

SUPPORT_EQUIPMENT_PRICES = Table(
    "support_equipment_prices",
    "Price breaks. The highest break that the fleet's total order reaches prices every unit.",
    key=("equipment_id", "min_quantity"),
    aliases=("price breaks",),
    columns=(
        refer(EQUIPMENT_ID, "support_equipment"),
        count(
            "min_quantity",
            "units",
            "The smallest order at this price.",
            required=True,
            aliases=("min qty", "minimum quantity", "quantity", "qty"),
        ),
        amount("unit_price", MONEY, "The price of one unit.", required=True, aliases=PRICE_ALIASES),
    ),
)

SUPPORT_EQUIPMENT_USE = Table(
    "support_equipment_use",
    "Which equipment the repair of each item ties up (the report's matrix A).",
    key=("item_id", "equipment_id"),
    columns=(refer(ITEM_ID, "items"), refer(EQUIPMENT_ID, "support_equipment")),
)

BENCH_SETS = Table(
    "bench_sets",
    "Working mock-ups used to find faults. `structure` lists the items in each.",
    key=("bench_set_id",),
    columns=(
        identifier("bench_set_id", "The kind of bench set.", required=True, aliases=("bench set",)),
        flag("replaces_special_equipment", "Whether a site that has it buys no special equipment.", default=False),
        fraction("upkeep_fraction", _UPKEEP, default=0.0, aliases=("upkeep",), symbol="AMAH"),
    ),
)

STOCK = Table(
    "stock",
    "Spares owned today, counting those that are away for repair or on order.",
    key=("item_id", "site_id"),
    aliases=("inventory", "stock levels", "stock on hand", "current stock"),
    columns=(
        refer(ITEM_ID, "items"),
        refer(SITE_ID, "sites"),
        count(
            "quantity",
            "units",
            "How many the site holds.",
            required=True,
            aliases=(*QUANTITY_ALIASES, "on hand", "qty on hand", "stock"),
        ),
    ),
)
