"""Sites, what runs at them, and what shipping and labour cost there."""


def sites(fleet, dice):
    for number in range(1, dice.randint(1, 4) + 1):
        # Any earlier base may be the hub, so some are chains.
        hub = dice.choice(fleet.bases) if fleet.bases and dice.chance(0.7) else None
        fleet.add("sites", site_id=f"BASE{number}", kind="base", repaired_at=hub)
    if dice.chance(0.8):
        fleet.add("sites", site_id="WORKS", kind="depot")


def regions(fleet, dice):
    names = ["NEAR", "FAR", "ABROAD"][: dice.choice([0, 1, 2, 2, 3, 3])]
    for name in names:
        fleet.add(
            "regions",
            region=name,
            order_ship_days=dice.spread(2, 40),
            shipping_cost_per_kg=dice.between(0.5, 15),
            packed_weight_ratio=dice.maybe(0.6, dice.between(1, 1.6)),
        )
    for site in fleet.tables["sites"]:
        if names and dice.chance(0.9):
            site["region"] = dice.choice(names)


def labour_rates(fleet, dice):
    fleet.add("labour_rates", level="base", hourly_rate=dice.between(30, 90))
    if dice.chance(0.85):
        fleet.add("labour_rates", level="depot", hourly_rate=dice.between(60, 160))
    for site in dice.some(fleet.bases):
        fleet.add("labour_rates", level="base", site_id=site, hourly_rate=dice.between(20, 140))


def systems(fleet, dice):
    environments = ["MILD", "HARSH"] if dice.chance(0.7) else []
    for name in environments:
        fleet.add("environments", environment=name, reliability_factor=dice.between(0.6, 2))
    kinds = ["RADAR", "RIG", "TRUCK"][: dice.randint(1, 3)]
    for kind in kinds:
        fleet.add(
            "systems",
            system_id=kind,
            environment=dice.maybe(0.85, dice.choice(environments)) if environments else None,
            checkout_hours=dice.maybe(0.6, dice.between(0.5, 8)),
        )
        for site in sorted(dice.some(fleet.bases, least=1)):
            fleet.add(
                "deployments",
                site_id=site,
                system_id=kind,
                quantity=dice.randint(1, 14),
                operating_hours_per_month=dice.between(60, 450),
            )
