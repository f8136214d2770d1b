"""What items wear by, and when things came into service or left it."""

from tests.laws.fleets.fleet import CHANGED, DAY_BEFORE_CHANGE, HOURS, METERS, OUT_OF_FORCE


def meters(fleet, dice):
    """Some items wear by distance or cycles. Each system has its own pace."""
    if dice.chance(0.5):
        return
    usual = {meter: dice.spread(0.2, 60) for meter in METERS if meter != HOURS}
    for row in fleet.tables["deployments"]:
        for meter, pace in usual.items():
            row[meter.planned] = round(row[HOURS.planned] * pace * dice.between(0.7, 1.3), 1)
    by_environment = fleet.by("item_reliability", "item_id")
    for item, row in fleet.items.items():
        if HOURS.mtbf in row and item not in by_environment and dice.chance(0.6):
            meter = dice.choice(list(usual))
            row[meter.mtbf] = round(row.pop(HOURS.mtbf) * usual[meter])


def dates_in_service(fleet, dice):
    """On one day of the log, some things arrive and others leave."""
    if dice.chance(0.6):
        return
    fleet.set("study", as_of="2025-01-31")
    deployments, systems = fleet.tables["deployments"], fleet.by("systems", "system_id")
    for row in dice.some(deployments[1:]):
        row["start_date"] = CHANGED
    for row in dice.some(deployments)[:2]:
        gone = {"quantity": dice.randint(1, 6), "start_date": None, "end_date": DAY_BEFORE_CHANGE}
        fleet.add("deployments" + OUT_OF_FORCE, **row | gone)
    for parent in (*systems, *fleet.items):
        row = fleet.items.get(parent, {})
        # The manual does not say what a rolled-up rate, or the share of faulty units, was before a change.
        if row and ("no_fault_found_fraction" in row or not any(meter.mtbf in row for meter in METERS)):
            continue
        links = [link for link in fleet.tables["structure"] if link["parent_id"] == parent]
        for link in links[1:]:
            if dice.chance(0.4):
                link["start_date"] = CHANGED
        if links and dice.chance(0.3):
            link = links[0]
            fleet.add("structure" + OUT_OF_FORCE, **link, end_date=DAY_BEFORE_CHANGE)["quantity"] += 1
            link["start_date"] = CHANGED
