"""What the fleet is made of, and where it runs."""

from dataclasses import replace

from data_contracts import meters
from data_contracts.schema import MONEY, Table, amount, category, count, day, flag, fraction, identifier, number
from data_contracts.shared_columns import (
    ASSET_ID,
    IN_SERVICE,
    ITEM_ID,
    MIN_AVAILABILITY,
    QUANTITY_ALIASES,
    SERIAL_ALIASES,
    SITE_ID,
    SYSTEM_ID,
    name_of,
    refer,
)

IMPLIED_DEPOT = "DEPOT"
REPAIR_LEVELS = ("base", "depot", "discard")

SITES = Table(
    "sites",
    "The bases where systems run, and the depot behind them.",
    key=("site_id",),
    required=True,
    aliases=("locations", "plants", "bases"),
    columns=(
        SITE_ID,
        name_of("site", "plant name", "location name"),
        category(
            "kind",
            f"There is one depot. With none listed, one named `{IMPLIED_DEPOT}` is implied.",
            ("base", "depot"),
            default="base",
            aliases=("type", "site type", "site kind", "echelon"),
        ),
        identifier("region", "Sets its shipping times and costs.", references=("regions",), symbol="LO"),
        identifier(
            "repaired_at",
            "The hub that makes its base-level repairs in the centralised posture. Empty if it has its own shop.",
            references=("sites",),
            aliases=("hub", "repair hub", "repair site"),
            symbol="CONSOL",
        ),
        count(
            "min_technicians",
            "people",
            "The fewest technicians trained for its shop, whatever the workload.",
            default=0,
            aliases=("minimum technicians", "min techs"),
            symbol="MMTB, MMTD",
        ),
        fraction(
            "turnover_rate",
            "The share of its technicians replaced each year.",
            default=0.0,
            aliases=("turnover",),
            symbol="TRB, TRD",
        ),
        identifier(
            "bench_set_id",
            "The bench set installed there.",
            references=("bench_sets",),
            aliases=("bench set",),
            symbol="NHM",
        ),
        MIN_AVAILABILITY,
    ),
)

MTBF_HOURS = number(
    "mtbf_hours",
    "hours",
    "Predicted operating hours between maintenance actions. May be empty given field data or sub-items.",
    above=0,
    aliases=("mtbf", "mean time between failures", "predicted mtbf"),
    symbol="MOTBMA",
)

_TURNAROUND = ("tat", "turnaround", "turnaround time", "repair tat", "repair turnaround", "repair cycle time")

_OWN_LOGISTICS = (
    amount(
        "turnaround_days",
        "days",
        "From removal to the shelf, at its own `repair_level`. It fills whichever of the next two that is, if empty.",
        aliases=(*_TURNAROUND, "repair turnaround time", "repair lead time", "rtat"),
    ),
    amount(
        "base_repair_days",
        "days",
        "From removal to the shelf, by the base's own shop. If empty, the setting applies.",
        aliases=(*(f"base {name}" for name in _TURNAROUND), "brct"),
        symbol="BRCT",
    ),
    amount(
        "depot_cycle_days",
        "days",
        "From removal to the depot's shelf. If empty, the setting applies.",
        aliases=(*(f"depot {name}" for name in _TURNAROUND), "vendor tat", "vendor turnaround", "drct"),
        symbol="DRCT",
    ),
    fraction(
        "beyond_base_fraction",
        "The share of its removals that go to the depot, if it is repaired at a base. If empty, the setting applies.",
        aliases=("nrts", "nrts rate", "beyond base", "not repairable this station", "bcm rate"),
        symbol="NRT",
    ),
    fraction(
        "wearout_fraction",
        "The share of its removals that are scrapped, if it is repairable. If empty, the setting applies.",
        aliases=("scrap", "scrap rate", "wearout", "condemnation", "condemnation rate", "ber rate"),
        symbol="WOR",
    ),
    fraction(
        "no_fault_found_fraction",
        "The share of its removals in which the shop finds nothing wrong. If empty, none.",
        aliases=("nff", "nff rate", "no fault found", "no fault found rate"),
    ),
    amount(
        "depot_repair_price",
        MONEY,
        "A vendor's flat price for one repair, in place of the depot's labour, material and sub-items.",
        aliases=("repair price", "vendor repair price", "vendor repair cost", "flat repair price", "exchange price"),
    ),
    fraction("critical_fraction", "The share of its failures that stop the system. If empty, all."),
    amount("preventive_labour_ratio", "ratio", "Hours of servicing for each hour that one unit runs. If empty, none."),
    number(
        "variance_to_mean",
        "ratio",
        "How lumpy its demand is: 1 is Poisson, and issues of 50 at a time make 50. Its own records soon outweigh it.",
        minimum=1,
        maximum=1e6,
        aliases=("variance to mean ratio", "vmr", "vtmr"),
    ),
    flag("in_failure_log", "Whether `failures` would list its removals. If empty, that is judged from the log."),
    number(
        "mtbf_km",
        "km",
        "In place of `mtbf_hours`, for an item that wears by distance.",
        above=0,
        aliases=("mdbf", "mkbf", "mean distance between failures"),
    ),
    number(
        "mtbf_cycles",
        "cycles",
        "In place of `mtbf_hours`, for one that wears by cycles.",
        above=0,
        aliases=("mcbf", "mean cycles between failures"),
    ),
    category(
        "meter",
        "What wears it. If empty, that of its MTBF, or else the first that all its systems record.",
        meters.NAMES,
    ),
    number(
        "weibull_shape",
        "number",
        "Above 1, it wears out, and its MTBF is its mean life with no limit. If empty, age makes no difference.",
        minimum=0.2,
        maximum=50,
        aliases=("weibull beta", "weibull slope", "shape parameter"),
    ),
    count(
        "order_quantity",
        "units",
        "How many the depot buys at a time. If empty or 0, the economic quantity where the settings give one, or else 1.",
        aliases=("order qty", "batch size", "reorder quantity", "reorder qty"),
    ),
    day(
        "last_order_date",
        "The last day on which it can be bought. If empty, it always can.",
        aliases=("last time buy", "last time buy date", "ltb date", "last buy date", "end of sale"),
    ),
)

ITEMS = Table(
    "items",
    "The parts that fail and are replaced, at any level of the structure.",
    key=("item_id",),
    required=True,
    aliases=("parts", "materials", "item master", "material master", "lrus"),
    columns=(
        ITEM_ID,
        name_of("item", "part name", "part description", "material description", "nomenclature"),
        category(
            "repair_level",
            "Where a failed unit is repaired. `auto` lets the model choose.",
            (*REPAIR_LEVELS, "auto"),
            default="auto",
            aliases=("level of repair",),
        ),
        *(flag(f"allow_{level}", f"No rules out `{level}` for an `auto` item.") for level in REPAIR_LEVELS),
        MTBF_HOURS,
        amount(
            "repair_hours",
            "hours",
            "Labour to diagnose and repair one unit in a shop.",
            default=0.0,
            aliases=("repair time", "mttr"),
            symbol="RT",
            trial=1,
        ),
        amount(
            "remove_replace_hours",
            "hours",
            "Labour, and down time, to swap one unit.",
            default=0.0,
            aliases=("remove and replace hours", "remove replace time", "swap hours", "swap time", "r&r hours"),
            symbol="RMH",
            trial=1,
        ),
        fraction("in_place_fraction", "The share of failures mended without removal.", default=0.0, symbol="RIP"),
        amount("in_place_hours", "hours", "Labour to mend one unit in place.", default=0.0, symbol="IMH"),
        amount("scheduled_hours", "hours", "Labour for one scheduled service of one unit.", default=0.0, symbol="SMH"),
        amount(
            "scheduled_interval_months",
            "months",
            "Time between scheduled services. Needed when `scheduled_hours` is above 0.",
            symbol="SMI",
        ),
        amount("delivery_hours", "hours", "Time to bring a spare from the site's store.", default=0.0, symbol="TRANB"),
        amount(
            "weight_kg",
            "kg",
            "Unpacked weight.",
            default=0.0,
            aliases=("net weight", "unit weight", "mass", "wt"),
            symbol="WT",
        ),
        amount(
            "repair_material_cost",
            MONEY,
            "Material used by one repair, besides any sub-items that `structure` lists. If empty, none.",
            aliases=("material cost", "repair materials"),
            symbol="ASEC",
        ),
        count("new_assemblies", "assemblies", "Stock lines added in order to repair it.", default=0, symbol="PA"),
        amount("training_weeks", "weeks", "Time to teach one technician to repair it.", default=0.0, symbol="TW"),
        amount("tech_data_pages", "pages", "Manual pages for it.", default=0.0, symbol="TDLP"),
        amount(
            "lead_time_days",
            "days",
            "Time to buy a new one.",
            default=0.0,
            aliases=("purchase lead time", "procurement lead time", "planned delivery time"),
            late_aliases=("prdldtha",),
            trial=90,
        ),
        *(replace(column, late=True) for column in _OWN_LOGISTICS),
    ),
)

STRUCTURE = Table(
    "structure",
    "The bill of materials: what each system, bench set and item contains.",
    key=("parent_id", "item_id", "start_date"),
    required=True,
    aliases=("bom", "bill of materials", "configuration"),
    columns=(
        identifier(
            "parent_id",
            "A system, a bench set or an item.",
            required=True,
            references=("systems", "bench_sets", "items"),
            aliases=("parent", "parent part", "parent item", "parent part number", "assembly", "nha", "system id"),
        ),
        refer(ITEM_ID, "items", aliases=(*ITEM_ID.aliases, "child", "child id", "component")),
        amount(
            "quantity",
            "units",
            "How many the parent contains.",
            required=True,
            maximum=1e9,
            aliases=(*QUANTITY_ALIASES, "qpa", "qty per", "quantity per assembly", "qty per assembly"),
            late_aliases=("qtyasyhg",),
            symbol="QPA, HMU",
        ),
        *IN_SERVICE,
        amount(
            "needed",
            "units",
            "How many of them must work for the system to. If empty, all; 0 if the item never stops it.",
            maximum=1e9,
            late=True,
            synonyms=(("0", ("none",)),),
            aliases=("needed to work", "must work", "minimum working", "min working"),
        ),
    ),
)

DEPLOYMENTS = Table(
    "deployments",
    "How many systems of each kind run at each base, and how hard.",
    key=("site_id", "system_id", "asset_id", "start_date", "end_date"),
    needs_one_of=(("quantity", "asset_id"),),
    required=True,
    aliases=("fleet", "installed base", "asset register"),
    columns=(
        refer(SITE_ID, "sites"),
        refer(SYSTEM_ID, "systems"),
        count(
            "quantity",
            "systems",
            "How many run there. May be empty for a single asset.",
            aliases=QUANTITY_ALIASES,
            symbol="IT",
        ),
        amount(
            "operating_hours_per_month",
            "hours per month",
            "Planned hours of each one. 730 is continuous running. If empty, as recorded in the latest year of `usage`.",
            aliases=("hours per month", "monthly hours", "hrs per month", "op hours per month"),
            symbol="ATOH",
        ),
        amount(
            "km_per_month",
            "km per month",
            "The same, by distance.",
            late=True,
            aliases=("monthly km", "distance per month"),
        ),
        amount(
            "cycles_per_month",
            "cycles per month",
            "The same, in cycles.",
            late=True,
            aliases=("monthly cycles", "landings per month"),
        ),
        replace(
            ASSET_ID,
            meaning="For a register with a row for each system: its own number.",
            late_aliases=(*ASSET_ID.late_aliases, *SERIAL_ALIASES),
        ),
        *IN_SERVICE,
    ),
)

SYSTEMS = Table(
    "systems",
    "The kinds of system. Without this table they are the ones that `deployments` names.",
    key=("system_id",),
    aliases=("platforms", "system types"),
    columns=(
        SYSTEM_ID,
        name_of("system"),
        identifier("environment", "Where it operates.", references=("environments",), symbol="LE"),
        amount("checkout_hours", "hours", "Down time to test it after a repair.", default=0.0, symbol="MCOTT"),
        amount("tech_data_pages", "pages", "Manual pages for it.", default=0.0, symbol="TDTP"),
        MIN_AVAILABILITY,
        amount(
            "down_cost_per_hour",
            f"{MONEY} per hour",
            "The service lost in each calendar hour that one system is down. If empty, it has no price.",
            late=True,
            aliases=("downtime cost per hour", "cost per hour down", "cost of downtime per hour"),
        ),
    ),
)

ENVIRONMENTS = Table(
    "environments",
    "How much harder than predicted each environment is. Without this table every factor is 1.",
    key=("environment",),
    columns=(
        identifier("environment", "The environment's name.", required=True),
        number(
            "reliability_factor",
            "multiplier",
            "Failure rate in service over the predicted rate.",
            required=True,
            default=1.0,
            above=0,
            aliases=("factor", "k factor"),
            symbol="MFAC",
        ),
    ),
)

ITEM_RELIABILITY = Table(
    "item_reliability",
    "Predictions that replace an item's `mtbf_hours` in one environment. The environment's factor still applies.",
    key=("item_id", "environment"),
    columns=(
        refer(ITEM_ID, "items"),
        identifier("environment", "Where the prediction applies.", required=True, references=("environments",)),
        refer(MTBF_HOURS, required=True, meaning="Predicted operating hours between maintenance actions there."),
    ),
)
