"""What the fleet costs."""

from data_contracts.results.spares import FILL_RATE, LOST_SERVICE
from data_contracts.schema import (
    FRACTION,
    MONEY,
    PRESENT_VALUE,
    Table,
    category,
    flag,
    identifier,
    integer,
    number,
    text,
)
from data_contracts.shared_columns import ITEM, SCENARIO, SITE, SYSTEM, names_of

ELEMENTS = {
    "hardware": "Hardware",
    "initial_spares": "Initial spares",
    "bench_sets": "Bench sets",
    "off_equipment_repair": "Shop repair and shipping",
    "replacements": "Replacements and material",
    "on_equipment_repair": "On-equipment labour",
    "support_equipment": "Support equipment",
    "initial_training": "Initial training",
    "recurring_training": "Recurring training",
    "inventory_management": "Inventory management",
    "technical_data": "Technical data",
    "other_costs": "Other costs",
}
"""The cost elements in the report's order and then the user's own, with the words that people see."""
LABELS = ("Owned stock used up", "Last order", "Holding, as the stock rises or falls")
"""The product's own values of `cost_name`."""

IN_TODAYS_MONEY = f"{MONEY}, undiscounted"
YEAR = integer("year", "years", "1 is the twelve months from `study.as_of`; 0 is what is bought at the outset.")
CALENDAR_YEAR = integer("calendar_year", "year", "The one in which that year begins.")
NOMINAL = number("nominal_cost", IN_TODAYS_MONEY, "The same in the money of its day, with `study.inflation`.")
STILL_TO_PAY = number("still_to_pay", IN_TODAYS_MONEY, "`cost`, less what is already owned.")
_TO_GO = number("cost_to_go", PRESENT_VALUE, "What is still to pay: the cost, less what is already owned.")
ELEMENT = category("element", "The cost element.", tuple(ELEMENTS))
_COST = number("cost", PRESENT_VALUE, "Cost over the fleet's life.")
_ACQUISITION = number("acquisition_cost", PRESENT_VALUE, "The part that is acquisition.")
_SUPPORT = number("support_cost", PRESENT_VALUE, "The part that is operation and support.")
_SHARE = number("share", FRACTION, "Its share of the scenario's life-cycle cost.")
_RANK = integer("rank", "position", "1 is the costliest in its scenario.")
_NAME = text("name", "Its name.")

SUMMARY = Table(
    "summary",
    "The headline figures of each scenario.",
    key=("scenario",),
    kept_in_history=True,
    columns=(
        SCENARIO,
        integer("position", "position", "The scenario's place in the settings; the baseline is 0."),
        number("life_years", "years", "The life that the costs cover."),
        number("life_cycle_cost", PRESENT_VALUE, "The sum of the cost elements."),
        _ACQUISITION,
        _SUPPORT,
        number("spares_cost", MONEY, "The price of the spares held."),
        integer("spares_units", "units", "Spares held."),
        integer("systems", "systems", "Systems deployed."),
        number("removals_per_year", "units per year", "Expected removals from systems, failed or scheduled."),
        number(
            "availability", FRACTION, "By the network model, averaged over all systems and years: the headline figure."
        ),
        number("expedited_availability", FRACTION, "By the report's routine, averaged over all systems."),
        FILL_RATE,
        LOST_SERVICE,
        number("cost_with_lost_service", PRESENT_VALUE, "That and the life-cycle cost together."),
        _TO_GO,
        number("still_to_buy", MONEY, "The spares to buy beyond those owned, to raise the stock now and later."),
        number("availability_today", FRACTION, "From the `stock` table as it stands; NULL with none."),
        flag("in_service", "Whether any system is already owned."),
        flag(
            "fleet_changes",
            "Whether the life has several stretches. Counts of systems, spares and removals are then today's.",
        ),
        *(
            number(
                f"cost_per_{name}",
                MONEY,
                f"The life-cycle cost over the discounted {use}; NULL unless all systems have them.",
            )
            for name, use in (("operating_hour", "hours"), ("km", "km"), ("cycle", "cycles"))
        ),
    ),
)

COST_ELEMENTS = Table(
    "cost_elements",
    "Life-cycle cost by element (MTR-3057 table 15).",
    key=("scenario", "element"),
    kept_in_history=True,
    columns=(SCENARIO, ELEMENT, _COST, _ACQUISITION, _SUPPORT, _SHARE, _TO_GO),
)

COSTS = Table(
    "costs",
    "The drill-down. It sums to `cost_elements`.",
    columns=(
        SCENARIO,
        ELEMENT,
        identifier("item_id", "NULL where the cost belongs to no single item."),
        identifier("system_id", "NULL where the cost belongs to no single system."),
        identifier("site_id", "Where the failure arose or the thing is kept; NULL where that is no single site."),
        _COST,
        _SUPPORT,
        _TO_GO,
        text(
            "cost_name",
            f"The line of `other_costs`, or one of: {'; '.join(LABELS)}. Otherwise NULL.",
        ),
    ),
)

NAMED_COSTS = Table(
    "named_costs",
    "The element `other_costs`, by name.",
    columns=(SCENARIO, _NAME, _RANK, _COST, _TO_GO, _SHARE),
    query="""
        SELECT scenario, name, rank() OVER (PARTITION BY scenario ORDER BY c.cost DESC) AS rank,
            c.cost, c.cost_to_go, c.cost / nullif(s.life_cycle_cost, 0) AS share
        FROM (SELECT scenario, cost_name AS name, sum(cost) AS cost, sum(cost_to_go) AS cost_to_go
              FROM main.costs WHERE element = 'other_costs' GROUP BY ALL) c
        JOIN main.summary s USING (scenario)
    """,
)

CASH_FLOW = Table(
    "cash_flow",
    "Spending by year. Its present values sum to `cost_elements`.",
    key=("scenario", "year", "element"),
    columns=(
        SCENARIO,
        YEAR,
        ELEMENT,
        number("cost", IN_TODAYS_MONEY, "Spent in that year, in today's money."),
        number("present_value", PRESENT_VALUE, "The same, discounted."),
        NOMINAL,
        STILL_TO_PAY,
        CALENDAR_YEAR,
    ),
)

INSTALLED_ITEMS = Table(
    "installed_items",
    "Units of each item in each kind of system, sub-items included (MTR-3057 appendix B).",
    key=("system_id", "item_id"),
    columns=(SYSTEM, ITEM, number("units", "units", "Over all the systems of that kind, at their most.")),
)

SCENARIO_INSTALLED_ITEMS = Table(
    "scenario_installed_items",
    "The same, in each scenario that changes the tables.",
    key=("scenario", *INSTALLED_ITEMS.key),
    columns=(SCENARIO, *INSTALLED_ITEMS.columns),
)

ITEM_COSTS = Table(
    "item_costs",
    "Items ranked by the costs that belong to them (MTR-3057 tables 17 and 18).",
    columns=(
        SCENARIO,
        ITEM,
        _NAME,
        _RANK,
        _COST,
        _SUPPORT,
        _SHARE,
        number("life_removals", "units", "Expected removals over the fleet's life (XFL)."),
        number("cost_per_removal", PRESENT_VALUE, "Its cost over those removals."),
    ),
    query=f"""
        SELECT scenario, item_id, i.name, rank() OVER (PARTITION BY scenario ORDER BY c.cost DESC) AS rank,
            c.cost, c.support_cost, c.cost / nullif(s.life_cycle_cost, 0) AS share,
            coalesce(r.life_removals, r.removals_per_year * s.life_years) AS life_removals,
            c.cost / nullif(coalesce(r.life_removals, r.removals_per_year * s.life_years), 0) AS cost_per_removal
        FROM (SELECT scenario, item_id, sum(cost) AS cost, sum(support_cost) AS support_cost
              FROM main.costs WHERE item_id IS NOT NULL GROUP BY scenario, item_id) c
        JOIN main.summary s USING (scenario)
        JOIN {names_of("item", "main.")} i USING (item_id)
        LEFT JOIN main.repair_levels r USING (scenario, item_id)
    """,
)

SYSTEM_COSTS = Table(
    "system_costs",
    "Kinds of system ranked by cost (MTR-3057 table 16), with their items' other costs prorated by units installed.",
    columns=(
        SCENARIO,
        SYSTEM,
        _NAME,
        _RANK,
        number("direct_cost", PRESENT_VALUE, "Its rows in `costs`."),
        number("prorated_cost", PRESENT_VALUE, "Its share of its items' spares, training, stock lines and manuals."),
        number("cost", PRESENT_VALUE, "Direct and prorated together."),
        _SUPPORT,
        _SHARE,
        integer("quantity", "systems", "Systems deployed."),
        number("cost_per_system", PRESENT_VALUE, "Its cost over that quantity."),
    ),
    query=f"""
        WITH parts AS (
            SELECT scenario, system_id, cost AS direct, 0.0 AS prorated, support_cost
            FROM main.costs WHERE system_id IS NOT NULL
            UNION ALL
            SELECT scenario, system_id, 0.0, cost * weight, support_cost * weight
            FROM (SELECT scenario, item_id, sum(cost) AS cost, sum(support_cost) AS support_cost
                  FROM main.costs WHERE system_id IS NULL GROUP BY scenario, item_id)
            JOIN (SELECT scenario, system_id, item_id, units / sum(units) OVER (PARTITION BY scenario, item_id) AS weight
                  FROM (SELECT scenario, system_id, item_id, units FROM main.scenario_installed_items UNION ALL
                        SELECT scenario, system_id, item_id, units FROM main.installed_items, main.scenarios WHERE NOT changes_tables)
            ) USING (scenario, item_id)
        )
        SELECT scenario, system_id, y.name, rank() OVER (PARTITION BY scenario ORDER BY c.cost DESC) AS rank,
            direct_cost, prorated_cost, c.cost, c.support_cost, c.cost / nullif(s.life_cycle_cost, 0) AS share,
            d.quantity, c.cost / nullif(d.quantity, 0) AS cost_per_system
        FROM (SELECT scenario, system_id, sum(direct) AS direct_cost, sum(prorated) AS prorated_cost,
                  sum(direct + prorated) AS cost, sum(support_cost) AS support_cost
              FROM parts GROUP BY scenario, system_id) c
        JOIN main.summary s USING (scenario)
        JOIN {names_of("system", "main.")} y USING (system_id)
        LEFT JOIN (SELECT scenario, system_id, CAST(sum(quantity) AS BIGINT) AS quantity
                   FROM main.availability GROUP BY scenario, system_id) d USING (scenario, system_id)
    """,
)

SITE_COSTS = Table(
    "site_costs",
    "Sites ranked by the costs that belong to them.",
    columns=(SCENARIO, SITE, _NAME, _RANK, _COST, _SUPPORT, _SHARE),
    query=f"""
        SELECT scenario, site_id, p.name, rank() OVER (PARTITION BY scenario ORDER BY c.cost DESC) AS rank,
            c.cost, c.support_cost, c.cost / nullif(s.life_cycle_cost, 0) AS share
        FROM (SELECT scenario, site_id, sum(cost) AS cost, sum(support_cost) AS support_cost
              FROM main.costs WHERE site_id IS NOT NULL GROUP BY scenario, site_id) c
        JOIN main.summary s USING (scenario)
        JOIN {names_of("site", "main.")} p USING (site_id)
    """,
)
