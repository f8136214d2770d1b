"""The eleven elements of cost.md, from an hour's running costs and workloads.

Where the manual gives only an element's outline, the detail is that of MTR-3057, sections 2.1 and 3.1.
"""

import math
from collections import Counter
from typing import NamedTuple

from tests.laws.judge import batches
from tests.laws.judge.figures import HOURS_PER_MONTH, HOURS_PER_YEAR, SHOP
from tests.laws.judge.rates import units_within


def present_value(figures, start_year=0):
    """Of 1 a year, from then to the end of the life."""
    life, rate = figures.setting("study.life_years"), math.log1p(figures.setting("study.discount_rate"))
    return (math.exp(-rate * start_year) - math.exp(-rate * life)) / rate if rate else life - start_year


def running_costs(figures, totals):
    """By element, item, system and site."""
    hours = present_value(figures) * HOURS_PER_YEAR
    return Counter({key[1:]: money * hours for key, money in totals.items() if key[0] == "money"})


class Charge(NamedTuple):
    element: str
    item: str | None
    when: str
    """Once, yearly, or later: yearly from year 2."""
    money: float
    asset: tuple | None = None
    """What it buys that lasts."""
    units: float = 1


def charges(figures, stock, totals, priced=None):
    """All but the running costs, the hardware and the spares. Batches are sized at the prices of `priced`."""
    yield from _bench_sets(figures)
    yield from _support_equipment(figures, totals)
    yield from _training(figures, totals)
    yield from _stock_lines(figures)
    for item, money in batches.charges(figures, stock, totals, priced or figures):
        yield Charge("inventory_management", item, "yearly", money)
    yield from _manuals(figures)


def fixed_costs(figures, stock, totals):
    """By element and item, which is None for a cost that belongs to no item."""
    costs, worth = Counter(), {"once": 1, "yearly": present_value(figures), "later": present_value(figures, 1)}
    for element, item, money in _hardware(figures):
        costs[element, item] += money
    for (item, _), units in stock.items():
        costs["initial_spares", item] += units * figures.price(item)
    for each in charges(figures, stock, totals):
        costs[each.element, each.item] += each.money * worth[each.when]
    return costs


def items_in_use(fleet):
    return {item for row in fleet.tables["deployments"] for item in units_within(fleet, row["system_id"])}


def _charged_items(figures):
    return set(figures.items) if figures.setting("study.charge_unused_items") else items_in_use(figures.fleet)


def _repaired_in_house(figures, item):
    return figures.levels[item] == "base" or (figures.levels[item] == "depot" and not figures.has_vendor(item))


def _taught_at(figures, item, shop):
    """As in the report, not at a base that passes every unit on."""
    if shop == figures.depot:
        return figures.levels[item] == "depot" and _repaired_in_house(figures, item)
    return bool(figures.fates(item, shop).get(SHOP))


def _shops(figures):
    return [site for site in figures.sites if figures.shop_of(site) == site]


def _whole(figures, shop, hours_per_hour):
    """People or units of equipment for that much work."""
    working = figures.setting(f"maintenance.{'depot' if shop == figures.depot else 'base'}_shop_hours_per_month")
    return math.ceil(hours_per_hour * HOURS_PER_MONTH / working - 1e-9)


def _hardware(figures):
    for row in figures.fleet.tables["deployments"]:
        for item, quantity in figures.fleet.contents(row["system_id"]).items():
            yield "hardware", item, row["quantity"] * quantity * figures.price(item)


def _bench_set_at(figures, site):
    return figures.fleet.by("bench_sets", "bench_set_id").get(figures.sites[site].get("bench_set_id"), {})


def _bench_sets(figures):
    for site in figures.sites:
        if bench := _bench_set_at(figures, site):
            for item, quantity in figures.fleet.contents(bench["bench_set_id"]).items():
                price = quantity * figures.price(item)
                yield Charge("bench_sets", item, "once", price, ("bench", site, item), quantity)
                yield Charge("bench_sets", item, "yearly", price * bench["upkeep_fraction"])


def _users(fleet, equipment):
    return [row["item_id"] for row in fleet.tables["support_equipment_use"] if row["equipment_id"] == equipment]


def _support_equipment(figures, totals):
    fleet = figures.fleet
    for name, row in fleet.by("support_equipment", "equipment_id").items():
        by_shop = {
            shop: _whole(figures, shop, sum(totals["repair hours", item, shop] for item in _users(fleet, name)))
            for shop in _shops(figures)
            if not (row.get("special") and _bench_set_at(figures, shop).get("replaces_special_equipment"))
        }
        units = sum(by_shop.values())
        breaks = [each for each in fleet.tables["support_equipment_prices"] if each["equipment_id"] == name]
        reached = [each for each in breaks if each["min_quantity"] <= units]
        price = max(reached, key=lambda each: each["min_quantity"], default=row)["unit_price"]
        price *= figures.setting("multipliers.prices")
        for shop, count in by_shop.items():
            yield Charge("support_equipment", None, "once", count * price, ("equipment", name, shop), count)
        yield Charge("support_equipment", None, "yearly", units * price * row.get("upkeep_fraction", 0))


def _training(figures, totals):
    def setting(name):
        return figures.setting(f"training.{name}")

    yield Charge(
        "initial_training", None, "once", setting("equipment_cost") + setting("operator_initial_cost"), ("school",)
    )
    yield Charge("recurring_training", None, "later", setting("operator_yearly_cost"))
    students = Counter()
    weekly = setting("course_cost_per_week") + setting("student_pay_per_week")
    for shop in _shops(figures):
        site, level = figures.sites[shop], "depot" if shop == figures.depot else "base"
        work = totals["swap hours", shop] + sum(totals["repair hours", item, shop] for item in figures.items)
        technicians = max(_whole(figures, shop, work), site.get("min_technicians", 0))
        for item in _charged_items(figures):
            if _taught_at(figures, item, shop):
                students[item, level] += technicians
        courses = technicians * site.get("turnover_rate", 0) * setting(f"{level}_course_cost")
        yield Charge("recurring_training", None, "later", courses)
    for (item, level), count in sorted(students.items()):
        yield Charge(
            "initial_training",
            item,
            "once",
            count * figures.cell(item, "training_weeks") * weekly,
            (level, item),
            count,
        )


def _stock_lines(figures):
    fleet = figures.fleet
    for item in figures.items:
        bases = {row["site_id"] for row in fleet.tables["deployments"] if item in fleet.contents(row["system_id"])}
        if bases:
            assemblies = figures.cell(item, "new_assemblies") if _repaired_in_house(figures, item) else 0
            repairing = [
                base for base in bases if figures.shop_of(base) == base and figures.fates(item, base).get(SHOP)
            ]
            yearly = (1 + assemblies) * figures.setting("inventory.item_cost_per_year")
            yearly += (len(bases) + len(repairing) * assemblies) * figures.setting("inventory.site_cost_per_year")
            yield Charge("inventory_management", item, "yearly", yearly)


def _manuals(figures):
    def setting(name):
        return figures.setting(f"technical_data.{name}")

    fleet, charged = figures.fleet, _charged_items(figures)
    everything = figures.setting("study.charge_unused_items")
    deployed = {row["system_id"] for row in fleet.tables["deployments"]}
    kit = [row for row in fleet.tables["support_equipment"] if charged & {*_users(fleet, row["equipment_id"])}]
    manuals = [(None, None, setting("fleet_pages") + sum(row.get("tech_data_pages", 0) for row in kit))]
    manuals += [
        (None, name, row.get("tech_data_pages", 0))
        for name, row in figures.systems.items()
        if everything or name in deployed
    ]
    manuals += [(item, item, figures.cell(item, "tech_data_pages")) for item in sorted(charged)]
    for item, name, pages in manuals:
        writing = pages * (setting("cost_per_page") + setting("reproduction_per_page"))
        yield Charge("technical_data", item, "once", writing, ("pages", name), pages)
        yield Charge("technical_data", item, "later", pages * setting("upkeep_per_page_year"))
