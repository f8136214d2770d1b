"""What parts and labour cost."""

from data_contracts.schema import MONEY, Table, amount, category, number
from data_contracts.shared_columns import EFFECTIVE_DATE, ITEM_ID, PRICE_ALIASES, SITE_ID, refer

PRICES = Table(
    "prices",
    "What one unit of each item costs, over time.",
    key=("item_id", "effective_date"),
    required=True,
    aliases=("price list", "parts prices", "part prices", "item prices"),
    columns=(
        refer(ITEM_ID, "items"),
        amount("unit_price", MONEY, "The price of one new unit.", required=True, aliases=PRICE_ALIASES, symbol="UC"),
        EFFECTIVE_DATE,
        number(
            "per_quantity",
            "units",
            "For a price quoted per 100, say: how many units it buys.",
            above=0,
            aliases=("price unit",),
        ),
        amount(
            "lowest_price",
            MONEY,
            "The least that `unit_price` could be, for the same quantity. If empty, `uncertainty.price_low` applies.",
        ),
        amount("highest_price", MONEY, "The most. If empty, `uncertainty.price_high` applies."),
    ),
)

LABOUR_RATES = Table(
    "labour_rates",
    "What an hour of maintenance labour costs, over time. With no depot rate, the base rate stands in.",
    key=("level", "site_id", "effective_date"),
    required=True,
    aliases=("labor rates", "labour", "labor", "rates"),
    columns=(
        category(
            "level",
            "Whose labour.",
            ("base", "depot"),
            required=True,
            aliases=("echelon", "maintenance level", "repair level"),
        ),
        amount(
            "hourly_rate",
            f"{MONEY} per hour",
            "The full cost of one hour.",
            required=True,
            aliases=("rate", "labour rate", "labor rate", "rate per hour", "cost per hour"),
            symbol="BLR, DLR",
        ),
        refer(
            SITE_ID,
            "sites",
            required=False,
            meaning="If given, the rate applies there alone and overrides its level's.",
        ),
        EFFECTIVE_DATE,
    ),
)
