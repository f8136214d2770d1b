"""Changes that a scenario could make, each drawn for a fleet and made by hand to its plain rows as well."""

import pytest

from tests.laws.fleets.fleet import METERS, OUT_OF_FORCE


def _rows(fleet, table):
    return fleet.tables[table] + fleet.tables.get(table + OUT_OF_FORCE, [])


def _chosen(fleet, change):
    wanted = {name: each if isinstance(each, list) else [each] for name, each in change.get("where", {}).items()}
    return [row for row in _rows(fleet, change["table"]) if all(row.get(name) in each for name, each in wanted.items())]


def by_hand(fleet, change):
    """In place, as an analyst would in a spreadsheet."""
    if "add" in change:
        fleet.add(change["table"], **change["add"])
        return
    chosen = _chosen(fleet, change)
    for name in (change["table"], change["table"] + OUT_OF_FORCE) if change.get("remove") else ():
        if name in fleet.tables:
            fleet.tables[name][:] = [row for row in fleet.tables[name] if not any(row is each for each in chosen)]
    for row in chosen:
        row.update({name: row[name] * factor for name, factor in change.get("scale", {}).items() if name in row})
        row.update(change.get("set", {}))
        for name in [name for name, value in row.items() if value == ""]:
            del row[name]


def stated_mtbf(fleet, dice):
    """An item and its column. Its prediction is the same in every environment."""
    special = {row["item_id"] for row in fleet.tables["item_reliability"]}
    stated = [(item, each.mtbf) for item, row in fleet.items.items() for each in METERS if each.mtbf in row]
    plain = sorted(each for each in stated if each[0] not in special)
    return dice.choice(plain) if plain else pytest.skip("Every item has a prediction for some environment.")


def reliability(fleet, dice):
    item, column = stated_mtbf(fleet, dice)
    return [{"table": "items", "where": {"item_id": item}, "scale": {column: dice.choice([0.7, 2, 3])}}]


def prices(fleet, dice):
    items = sorted({row["item_id"] for row in fleet.tables["prices"]})
    ranges = {name for row in fleet.tables["prices"] for name in row if name.endswith("est_price")}
    where = {} if ranges else {"where": {"item_id": dice.sample(items, 2)}}
    return [{"table": "prices", "scale": dict.fromkeys(["unit_price", *sorted(ranges)], 0.8), **where}]


def labour(fleet, dice):
    return [{"table": "labour_rates", "where": {"level": "base"}, "scale": {"hourly_rate": 1.3}}]


def repair_level(fleet, dice):
    item, level = dice.choice(sorted(fleet.items)), dice.choice(["base", "depot", "discard"])
    return [{"table": "items", "where": {"item_id": item}, "set": {"repair_level": level, f"allow_{level}": True}}]


def new_item(fleet, dice):
    """Its id sorts first, so every other item's place moves."""
    system, meter = (
        fleet.tables["deployments"][0]["system_id"],
        next(each for each in METERS if each.planned in fleet.tables["deployments"][0]),
    )
    item = {
        "item_id": "ADDED",
        "repair_level": "depot",
        meter.mtbf: 900 * fleet.tables["deployments"][0][meter.planned],
        "repair_hours": 3,
    }
    return [
        {"table": "items", "add": item | {"training_weeks": 1, "tech_data_pages": 20}},
        {"table": "prices", "add": {"item_id": "ADDED", "unit_price": 1200}},
        {"table": "structure", "add": {"parent_id": system, "item_id": "ADDED", "quantity": 2}},
    ]


def usage(fleet, dice):
    row = dice.choice(fleet.tables["deployments"])
    return [
        {
            "table": "deployments",
            "where": {"site_id": row["site_id"]},
            "scale": {each.planned: 0.8 for each in METERS if each.planned in row},
        }
    ]


def closed_site(fleet, dice):
    running = sorted({row["site_id"] for row in fleet.tables["deployments"]})
    if len(running) < 2:
        return []
    site = dice.choice(running)
    found = [{"table": "sites", "where": {"repaired_at": site}, "set": {"repaired_at": ""}}]
    found += [
        {"table": name, "where": {"site_id": site}, "remove": True}
        for name in ("deployments", "stock", "labour_rates", "other_costs", "sites")
    ]
    is_last_stock = all(row["site_id"] == site for row in fleet.tables["stock"])
    return [] if is_last_stock and fleet.tables["stock"] else [each for each in found if _chosen(fleet, each)]


KINDS = (reliability, prices, labour, repair_level, new_item, usage, closed_site)


def changed(fleet, dice, kinds=KINDS):
    """A few changes in order, and a copy of the fleet with them made by hand."""
    edited, changes = fleet.copy(), []
    for kind in dice.sample(kinds, min(4, len(kinds))):
        for change in kind(edited, dice):
            by_hand(edited, change)
            changes.append(change)
    return changes, edited
