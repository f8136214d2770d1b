"""What is bought or kept up in order to repair."""

from tests.laws.fleets.items import UNUSED


def equipment(fleet, dice):
    for name in ["TESTER", "JIG", "OVEN"][: dice.randint(0, 3)]:
        price = dice.spread(3000, 150_000)
        fleet.add(
            "support_equipment",
            equipment_id=name,
            unit_price=price,
            upkeep_fraction=dice.maybe(0.7, dice.between(0.01, 0.15)),
            special=dice.chance(0.5),
        )
        for least in sorted(dice.some([2, 3, 5])):
            price = round(price * dice.between(0.75, 0.95))
            fleet.add("support_equipment_prices", equipment_id=name, min_quantity=least, unit_price=price)
        for item in dice.some(fleet.items, least=1)[:3]:
            fleet.add("support_equipment_use", item_id=item, equipment_id=name)


def bench_sets(fleet, dice):
    if dice.chance(0.6):
        return
    fleet.add(
        "bench_sets",
        bench_set_id="BENCH",
        replaces_special_equipment=dice.chance(0.6),
        upkeep_fraction=dice.between(0, 0.1),
    )
    for item in dice.some((each for each in fleet.items if each not in UNUSED), least=1)[:2]:
        fleet.add("structure", parent_id="BENCH", item_id=item, quantity=dice.randint(1, 2))
    for site in dice.some(fleet.bases, least=1):
        fleet.by("sites", "site_id")[site]["bench_set_id"] = "BENCH"


def training(fleet, dice):
    if dice.chance(0.25):
        return
    fleet.set(
        "training",
        equipment_cost=dice.maybe(0.5, dice.spread(1000, 30_000)),
        operator_initial_cost=dice.maybe(0.5, dice.spread(1000, 30_000)),
        operator_yearly_cost=dice.maybe(0.5, dice.spread(500, 9000)),
        course_cost_per_week=dice.between(300, 2000),
        student_pay_per_week=dice.between(500, 1500),
        base_course_cost=dice.between(2000, 9000),
        depot_course_cost=dice.between(3000, 15_000),
    )
    for row in dice.some(fleet.tables["items"], least=2):
        row["training_weeks"] = dice.between(0.5, 4)
    for row in fleet.tables["sites"]:
        row |= {"min_technicians": dice.choice([0, 0, 0, 1, 3]), "turnover_rate": dice.between(0, 0.35)}


def stock_lines(fleet, dice):
    if dice.chance(0.7):
        fleet.set("inventory", item_cost_per_year=dice.between(50, 600), site_cost_per_year=dice.between(20, 200))
        for row in dice.some(fleet.tables["items"]):
            row["new_assemblies"] = dice.randint(1, 8)


def manuals(fleet, dice):
    if dice.chance(0.3):
        return
    fleet.set(
        "technical_data",
        fleet_pages=dice.randint(0, 100),
        cost_per_page=dice.between(50, 400),
        reproduction_per_page=dice.between(0, 8),
        upkeep_per_page_year=dice.between(0, 20),
    )
    for table in ("items", "systems", "support_equipment"):
        for row in dice.some(fleet.tables[table], least=1):
            row["tech_data_pages"] = dice.randint(5, 80)
