"""Items: how they nest, how often they fail, and what mending them takes."""

UNUSED = ("ORPHAN", "ORPHAN_CARD", "RETIRED_PART")
RETIRED_SYSTEM = "RETIRED"


def structure(fleet, dice):
    """Items are listed parents first."""
    systems = list(fleet.by("systems", "system_id"))
    counts = {"UNIT": dice.randint(2, 3), "MODULE": dice.choice([0, 1, 2, 2, 3])}
    counts |= {"BOARD": dice.randint(0, 2), "CHIP": dice.randint(0, 1)}
    above = []
    for kind, count in counts.items():
        if not count:
            break
        higher, tier = list(fleet.items), [f"{kind}{number}" for number in range(1, count + 1)]
        for item in tier:
            fleet.add("items", item_id=item)
            parents = {dice.choice(above)} if above else set(dice.some(systems, least=1))
            if above and dice.chance(0.35):
                parents.add(dice.choice(higher))
            if above and dice.chance(0.25):
                parents.add(dice.choice(systems))
            for parent in sorted(parents):
                fleet.add("structure", parent_id=parent, item_id=item, quantity=dice.choice([1, 1, 2, 3]))
        above = tier
    for system in systems:
        if not fleet.contents(system):
            fleet.add("structure", parent_id=system, item_id="UNIT1", quantity=1)


def predictions(fleet, dice):
    rates = {}
    for item, row in reversed(fleet.items.items()):
        inside = sum(quantity * rates[each] for each, quantity in fleet.contents(item).items())
        if not inside:
            row["mtbf_hours"] = dice.spread(1500, 12_000) if item.startswith("UNIT") else dice.spread(6000, 40_000)
        elif dice.chance(0.7):
            # Now and then its sub-items fail more often than it does, so that one repair finds several.
            explained = dice.between(1.1, 1.5) if dice.chance(0.08) else dice.between(0.4, 0.9)
            row["mtbf_hours"] = round(explained / inside)
        rates[item] = 1 / row["mtbf_hours"] if "mtbf_hours" in row else inside
        for environment in fleet.by("environments", "environment"):
            if dice.chance(0.15):
                mtbf_hours = round(dice.between(0.6, 1.6) / rates[item])
                fleet.add("item_reliability", item_id=item, environment=environment, mtbf_hours=mtbf_hours)


def prices(fleet, dice):
    for item in fleet.items:
        price = dice.spread(1500, 40_000) if item.startswith("UNIT") else dice.spread(150, 6000)
        fleet.add("prices", item_id=item, unit_price=price)


def repairs(fleet, dice):
    choosing = dice.chance(0.4)
    for item, row in fleet.items.items():
        row["repair_level"] = dice.choice(["base", "base", "base", "depot", "depot"])
        if dice.chance(0.08 if fleet.contents(item) else 0.3):
            row["repair_level"] = "discard"
        if choosing and dice.chance(0.5):
            row["repair_level"] = "auto"
            if dice.chance(0.3):
                row[dice.choice(["allow_base", "allow_depot", "allow_discard"])] = False
        row |= {"repair_hours": dice.spread(1, 40), "weight_kg": dice.spread(0.5, 40)}
        if dice.chance(0.6):
            row["repair_material_cost"] = dice.spread(20, 900)


def work_on_systems(fleet, dice):
    for row in fleet.items.values():
        row["remove_replace_hours"] = dice.spread(0.3, 8)
        if dice.chance(0.4):
            row |= {"in_place_fraction": dice.between(0.05, 0.5), "in_place_hours": dice.spread(0.5, 10)}
        if dice.chance(0.3):
            row |= {"scheduled_hours": dice.between(0.2, 3), "scheduled_interval_months": dice.choice([1, 3, 12])}
        if dice.chance(0.4):
            row["delivery_hours"] = dice.spread(0.5, 12)


def own_logistics(fleet, dice):
    often = dice.choice([0, 0.25, 0.25, 0.5])
    for row in fleet.items.values():
        figures = {
            "base_repair_days": dice.spread(1, 30),
            "depot_cycle_days": dice.spread(8, 90),
            "turnaround_days": dice.spread(3, 60),
            "beyond_base_fraction": dice.choice([0, dice.between(0.05, 0.6), dice.between(0.05, 0.6)]),
            "wearout_fraction": dice.choice([0, dice.between(0.02, 0.35), dice.between(0.02, 0.35)]),
            "no_fault_found_fraction": dice.between(0.05, 0.5),
            "depot_repair_price": dice.spread(200, 5000),
            "critical_fraction": dice.choice([0, dice.between(0.1, 0.9), dice.between(0.1, 0.9)]),
            "preventive_labour_ratio": dice.spread(0.0005, 0.01),
        }
        row |= {column: value for column, value in figures.items() if dice.chance(often)}
        if "wearout_fraction" not in row and dice.chance(often / 6):
            # With the setting's wear-out this is more than all removals, and has to be cut.
            row[dice.choice(["beyond_base_fraction", "no_fault_found_fraction"])] = 1
        if dice.chance(0.7):
            row["lead_time_days"] = dice.spread(10, 150)


def unused_items(fleet, dice):
    if dice.chance(0.5):
        add_unused_items(fleet, dice)


def add_unused_items(fleet, dice):
    """One in nothing, one inside that, and one in a system that is not deployed."""
    for item in UNUSED:
        level = dice.choice(["base", "depot", "discard"])
        fleet.add("items", item_id=item, repair_level=level, mtbf_hours=dice.spread(500, 5000), repair_hours=5)
        fleet.add("prices", item_id=item, unit_price=dice.spread(500, 20_000))
    fleet.add("systems", system_id=RETIRED_SYSTEM)
    fleet.add("structure", parent_id="ORPHAN", item_id="ORPHAN_CARD", quantity=1)
    fleet.add("structure", parent_id=RETIRED_SYSTEM, item_id="RETIRED_PART", quantity=2)
    # Something in use is also inside something that is not.
    fleet.add("structure", parent_id=dice.choice(["ORPHAN", RETIRED_SYSTEM]), item_id="UNIT2", quantity=1)
