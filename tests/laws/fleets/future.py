"""What the years to come bring: deliveries, retirements, new parts, heavy work, last orders and the user's own costs."""

from datetime import date, timedelta

from tests.laws.fleets.fleet import METERS, OUT_OF_FORCE
from tests.laws.judge.life_cycle import items_in_use

AS_OF = date(2025, 1, 31)


def _days(fleet, dice, count):
    """Within the life, and on none that is the day after another: those would be systems that move."""
    steps = int(fleet.settings.get("study.life_years", 10) * 36) - 1
    return sorted(AS_OF + timedelta(10 * step + fleet.seed % 5) for step in dice.sample(range(1, steps), count))


def money(fleet, dice):
    fleet.set(
        "study",
        as_of=AS_OF.isoformat(),
        in_service=dice.maybe(0.6, True),
        inflation=dice.maybe(0.5, dice.between(0.01, 0.08)),
        labour_escalation=dice.maybe(0.3, dice.between(-0.01, 0.04)),
        parts_escalation=dice.maybe(0.3, dice.between(-0.03, 0.04)),
    )


def deliveries_and_retirements(fleet, dice):
    """The first deployment stays. A batch may open a base of its own."""
    deployments = fleet.tables["deployments"]
    if dice.chance(0.2):
        return
    last, *firsts = dice.sample(_days(fleet, dice, 3), 3)
    for row in dice.some(deployments[1:]):
        row["end_date"] = last.isoformat()
    for first in firsts[: dice.randint(0, 2)]:
        like = dice.choice(deployments)
        use = {meter.planned: like[meter.planned] * 0.8 for meter in METERS if meter.planned in like}
        site = dice.choice([like["site_id"], dice.choice(fleet.bases)])
        end = dice.maybe(0.3, (first + timedelta(dice.choice([92, 402]))).isoformat())
        cells = {"site_id": site, "system_id": like["system_id"], "quantity": dice.randint(1, 12), **use}
        fleet.add("deployments" + OUT_OF_FORCE, **cells, start_date=first.isoformat(), end_date=end)


def successor(fleet, dice):
    """A part with no sub-items gives way to one like it, in a system or inside another item."""
    links = [
        link
        for link in fleet.tables["structure"]
        if link["item_id"] in items_in_use(fleet)
        and not fleet.contents(link["item_id"])
        and link["parent_id"] != "BENCH"
    ]
    if dice.chance(0.5) or not links:
        return
    [day], link = _days(fleet, dice, 1), dice.choice(links)
    row = fleet.items[link["item_id"]]
    lives = {meter.mtbf: 1.5 * row[meter.mtbf] for meter in METERS if meter.mtbf in row}
    if lives:
        fleet.add("items", **row | lives | {"item_id": "SUCCESSOR", "in_failure_log": None, "order_quantity": None})
        fleet.add("prices", item_id="SUCCESSOR", unit_price=dice.spread(200, 9000))
        fleet.add("structure" + OUT_OF_FORCE, **link | {"item_id": "SUCCESSOR", "start_date": day.isoformat()})
        link["end_date"] = (day - timedelta(1)).isoformat()


def heavy_work(fleet, dice):
    if dice.chance(0.5):
        system, item = dice.choice(fleet.tables["deployments"])["system_id"], dice.choice(sorted(items_in_use(fleet)))
        work = {
            "labour_hours": dice.spread(5, 300),
            "material_cost": dice.spread(100, 9000),
            "down_hours": dice.spread(1, 9),
        }
        subject = dice.choice([{"system_id": system}, {"item_id": item}])
        fleet.add("scheduled_tasks", task_id="HEAVY", **subject, every_months=dice.between(14, 70), **work)


def last_orders(fleet, dice):
    if dice.chance(0.5):
        return
    fleet.set("spares", lifetime_confidence=dice.maybe(0.6, dice.between(0.6, 0.99)))
    for item in dice.some(sorted(items_in_use(fleet)), least=1)[:2]:
        fleet.items[item]["last_order_date"] = dice.choice([*_days(fleet, dice, 4), date(2024, 6, 1)]).isoformat()


def surplus(fleet, dice):
    for row in dice.some(fleet.tables["stock"])[:2]:
        row["quantity"] += dice.choice([10, 60, 400])


def yearly_budget(fleet, dice):
    if (
        fleet.settings["spares.policy"] in ("optimised", "least_cost")
        and fleet.settings.get("study.life_years", 10) < 9
    ):
        fleet.set("spares", yearly_budget=dice.maybe(0.5, [dice.spread(2e4, 2e6), dice.spread(1e3, 2e5)]))


def other_costs(fleet, dice):
    kinds = ["once", "year", "system_year", "operating_hour", "system_bought", "system_retired"]
    kinds += [
        per
        for per, meter in (("km", METERS[1]), ("cycle", METERS[2]))
        if meter.planned in fleet.tables["deployments"][0]
    ]
    for number, per in enumerate(dice.some(kinds) if dice.chance(0.6) else ()):
        where, (first, last) = dice.choice(fleet.tables["deployments"]), _days(fleet, dice, 2)
        fleet.add(
            "other_costs",
            name=f"Line {number % 3}",
            amount=dice.spread(0.1, 900) * dice.choice([1, 1, -1]),
            per=per,
            system_id=dice.maybe(0.3, where["system_id"]),
            site_id=dice.maybe(0.3, where["site_id"]),
            start_date=dice.maybe(0.4, dice.choice([first, first, date(2017, 1, 1)]).isoformat()),
            end_date=dice.maybe(0.3 * (per != "once"), last.isoformat()),
        )
