"""What parts and labour cost."""

from data_contracts.schema import LARGEST_NUMBER, MONEY, Table, amount, category, day, number, text
from data_contracts.shared_columns import EFFECTIVE_DATE, ITEM_ID, PRICE_ALIASES, SITE_ID, SYSTEM_ID, refer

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

_PER = {
    "once": ("one off", "one time", "lump sum"),
    "year": ("yearly", "annual", "annually", "annum", "per year"),
    "system_year": ("system per year", "per system year", "per system per year"),
    "operating_hour": ("hour", "per hour", "per operating hour", "flight hour", "flying hour"),
    "km": ("kilometre", "kilometer", "per km"),
    "cycle": ("per cycle",),
    "system_bought": ("per system bought",),
    "system_retired": ("per system retired",),
}
PER = tuple(_PER)

OTHER_COSTS = Table(
    "other_costs",
    "Your own cost lines, such as energy, crew, insurance, development and disposal.",
    key=("name", "per", "system_id", "site_id", "start_date", "end_date"),
    columns=(
        text(
            "name",
            "What it is for. Lines of one name are shown together.",
            required=True,
            aliases=("description", "cost line"),
        ),
        number(
            "amount",
            MONEY,
            "In today's money. Below 0, it is income, such as a resale value.",
            required=True,
            minimum=-LARGEST_NUMBER,
            aliases=("cost",),
        ),
        category("per", "What it is paid for.", PER, required=True, synonyms=tuple(_PER.items()), aliases=("basis",)),
        refer(SYSTEM_ID, "systems", required=False, meaning="If given, it is for this kind of system alone."),
        refer(SITE_ID, "sites", required=False, meaning="If given, it is for this site alone."),
        day(
            "start_date",
            "The first day that it is paid for, or the day of one that is paid once.",
            aliases=("date", "valid from"),
        ),
        day("end_date", "The last day.", aliases=("valid to",)),
    ),
)
