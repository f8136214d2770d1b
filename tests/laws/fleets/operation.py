"""Redundancy, scheduled work, wear-out, batches and the price of down time."""

from tests.laws.fleets.fleet import METERS, SCHEDULED_JOBS
from tests.laws.judge.batches import order_quantities
from tests.laws.judge.figures import HOURS_PER_YEAR, Figures
from tests.laws.judge.life_cycle import items_in_use
from tests.laws.judge.rates import predicted
from tests.laws.judge.schedule import EVERY
from tests.laws.judge.walk import Walk


def redundancy(fleet, dice):
    if dice.chance(0.45):
        return
    systems = fleet.by("systems", "system_id")
    for link in fleet.tables["structure"]:
        if link["parent_id"] in systems and dice.chance(0.45):
            link["quantity"] += dice.choice([0, 1, 1])
            link["needed"] = 0 if link["quantity"] == 1 or dice.chance(0.15) else dice.randint(1, link["quantity"] - 1)


def _intervals(fleet, dice, months):
    """One or two, which run out after about so many months."""
    paces = fleet.tables["deployments"][0]
    options = {"every_months": 1} | {EVERY[meter]: paces[meter.planned] for meter in METERS if meter.planned in paces}
    chosen = dice.sample(sorted(options), dice.choice([1, 1, 2]))
    return {column: dice.between(0.8, 1.3) * months * options[column] for column in chosen}


def _work(dice, chance, longest):
    figures = {
        "labour_hours": dice.spread(0.5, 30),
        "material_cost": dice.spread(10, 800),
        "down_hours": dice.choice([0, dice.spread(1, longest), dice.spread(1, longest)]),
    }
    return {column: dice.maybe(chance, value) for column, value in figures.items()}


def scheduled_tasks(fleet, dice):
    if dice.chance(0.5):
        return
    for number in range(dice.randint(1, 2)):
        system, item = dice.choice(fleet.tables["deployments"])["system_id"], dice.choice(sorted(items_in_use(fleet)))
        subject = dice.choice([{"system_id": system}] * 2 + [{"item_id": item}, {"item_id": item, "system_id": system}])
        work = _work(dice, 0.8, 4 if "item_id" in subject else 70)
        intervals = _intervals(fleet, dice, dice.spread(4, 18))
        if any("start_date" in row for row in fleet.tables["deployments"]):
            # Heavy work on systems of known age is not steady, and is among the things to come.
            intervals["every_months"] = min(intervals.get("every_months", 12), 12)
        fleet.add("scheduled_tasks", task_id=f"CHECK{number}", **subject, **intervals, **work)


def life_limits(fleet, dice):
    """Some items wear out, and some have a limit near their mean life. At times there is a second, or one is newer than the log."""
    if dice.chance(0.45):
        return
    deployed, since = fleet.tables["deployments"], dice.maybe(0.3, "2025-01-01")
    fleet.set("spares", level_scheduled_removals=dice.maybe(0.2, False))
    for item, row in fleet.items.items():
        holders = [each for each in deployed if item in fleet.contents(each["system_id"])]
        if holders and dice.chance(0.5):
            row["weibull_shape"] = dice.choice([0.8, 1.5, 2.5, 4])
        life = 1 / sum(rate * deployed[0][meter.planned] for meter, rate in predicted(fleet, item, None).items())
        for number in range(dice.choice([0, 0, 0, 1, 1, 2]) if holders else 0):
            subject = {"item_id": item, "system_id": dice.maybe(0.25, dice.choice(holders)["system_id"])}
            intervals = _intervals(fleet, dice, life * dice.spread(0.4, 1.5))
            fleet.add(
                "scheduled_tasks",
                task_id=f"LIMIT{number}",
                **subject,
                **intervals,
                **_work(dice, 0.5, 12),
                replaces=True,
                start_date=dice.maybe(0.7, since),
            )


def scheduled_jobs(fleet, dice):
    """The log has what some items' scheduled removals cost. The first record of each gives a day on which it was fitted."""
    limited = {task["item_id"] for task in fleet.tables["scheduled_tasks"] if task.get("replaces")}
    for item, record in fleet.by("failures", "item_id").items():
        if item in limited and dice.chance(0.5):
            count, price = dice.choice([2, 40]), fleet.by("prices", "item_id")[item]["unit_price"]
            cost = count * price * dice.between(0.05, 0.4)
            fleet.add(SCHEDULED_JOBS, date=record["date"], item_id=item, quantity=count, cost=cost, scheduled="yes")


def batches(fleet, dice):
    """A stated batch lasts a year at most, so that the simulation sees many."""
    if dice.chance(0.5):
        return
    totals = Walk(Figures(fleet)).totals
    for item, row in fleet.items.items():
        if (yearly := int(totals["bought", item] * HOURS_PER_YEAR)) > 1 and dice.chance(0.6):
            row["order_quantity"] = dice.randint(2, min(yearly, 25))
    fleet.set(
        "spares",
        order_cost=dice.maybe(0.6, dice.spread(20, 400)),
        holding_rate=dice.maybe(0.6, dice.between(0.05, 0.3)),
    )


def service_aims(fleet, dice):
    """Prices on down time, a fill rate, and a budget that covers what must be held."""
    priced = dice.chance(0.5)
    for row in fleet.tables["systems"] if priced else ():
        row["down_cost_per_hour"] = dice.spread(1, 300)
    fleet.set("spares", non_critical_fill_rate=dice.maybe(0.4, dice.between(0, 0.97)))
    if "spares.budget" in fleet.settings:
        fleet.settings["spares.budget"] += round(_price_of_floors(fleet))
    elif fleet.settings["spares.policy"] == "optimised":
        fleet.set("spares", target_fill_rate=dice.maybe(0.4, dice.between(0.6, 0.97)))
    if priced and fleet.settings["spares.policy"] != "current" and dice.chance(0.5):
        fleet.set("spares", policy="least_cost")
        if dice.chance(0.6):
            fleet.set("spares", target_availability=None)


def _price_of_floors(fleet):
    """Well above it, since a log or a scenario may raise the demand."""
    figures = Figures(fleet)
    walk, plenty = Walk(figures), {(item, figures.depot): 10**6 for item in fleet.items}
    sizes = order_quantities(figures, plenty, walk.totals)
    idle = {
        item for row, item, _ in figures.failure_streams() if not figures.chance_of_stopping(item, row["system_id"])
    }
    stock = sum((4 * away + 6) * figures.price(item) for (item, _), away in walk.units_away.items() if idle)
    return stock + 3 * sum((size - 1) * figures.price(item) for item, size in sizes.items())
