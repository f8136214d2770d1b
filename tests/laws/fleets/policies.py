"""Settings, scenarios, and how the stock is chosen."""

from tests.laws.judge.figures import Figures
from tests.laws.judge.walk import Walk


def study(fleet, dice):
    fleet.set(
        "study",
        life_years=dice.maybe(0.8, dice.choice([3, 8, 12.5, 25])),
        discount_rate=dice.maybe(0.6, dice.between(0.01, 0.1)),
        charge_unused_items=dice.maybe(0.15, True),
    )


def maintenance(fleet, dice):
    fleet.set("maintenance", posture=dice.choice(["local", "centralised", "centralised"]))
    values = {
        "wearout_fraction": dice.between(0, 0.2),
        "beyond_base_fraction": dice.between(0.05, 0.5),
        "base_time_factor": dice.between(1, 3),
        "depot_time_factor": dice.between(1, 3),
        "base_damage_factor": dice.between(1, 1.3),
        "hub_damage_factor": dice.between(1, 1.4),
        "depot_damage_factor": dice.between(1, 1.4),
        "base_repair_days": dice.spread(2, 15),
        "hub_cycle_days": dice.spread(5, 30),
        "depot_cycle_days": dice.spread(10, 60),
        "base_shop_hours_per_month": dice.between(40, 160),
        "depot_shop_hours_per_month": dice.between(40, 160),
    }
    fleet.set("maintenance", **{name: dice.maybe(0.8, value) for name, value in values.items()})
    fleet.set("spares", purchase_lead_times=dice.maybe(0.3, False))


def scenarios(fleet, dice):
    """One other scenario. Sometimes the baseline has multipliers too."""
    multipliers = ["operating_hours", "failure_rates", "prices", "transport_times"]
    if dice.chance(0.3):
        fleet.set("multipliers", **{name: dice.between(0.6, 1.6) for name in dice.some(multipliers, least=1)})
    overrides = {f"multipliers.{name}": dice.between(0.6, 1.6) for name in dice.some(multipliers)}
    overrides["maintenance.posture"] = other_posture(fleet)
    if dice.chance(0.5):
        overrides["maintenance.base_repair_days"] = dice.spread(2, 15)
        overrides["maintenance.wearout_fraction"] = dice.between(0, 0.2)
    fleet.scenarios["other"] = overrides


def other_posture(fleet):
    return "local" if fleet.settings["maintenance.posture"] == "centralised" else "centralised"


def owned_stock(fleet, dice):
    if dice.chance(0.65):
        add_stock(fleet, dice)


def add_stock(fleet, dice):
    """Put anywhere, whether or not it is of use there."""
    shelves = [(item, site) for item in fleet.items for site in fleet.by("sites", "site_id")]
    for item, site in sorted(dice.some(shelves, least=3)):
        fleet.add("stock", item_id=item, site_id=site, quantity=dice.choice([1, 1, 1, 2, 2, 4]))


def stock_policy(fleet, dice):
    owned = bool(fleet.tables["stock"])
    policy = dice.choice(["backorder_limit", "optimised", "current" if owned else "backorder_limit"])
    fleet.set("spares", policy=policy, backorder_limit=dice.maybe(0.7, dice.spread(0.02, 1)))
    walks = [Walk(Figures(fleet, scenario)) for scenario in ("baseline", *fleet.scenarios)]
    # Well below the ceiling, which field data may lower, so that every target can be reached.
    reachable = min(min(walk.ceilings().values()) for walk in walks) ** 3

    def availability():
        return round(reachable * (1 - dice.spread(0.005, 0.15)), 4)

    budgeted = policy == "optimised" and dice.chance(0.4)
    if policy == "optimised":
        fleet.set("spares", start_from_stock=dice.maybe(0.4 * owned, True))
        if not budgeted:
            fleet.set("spares", target_availability=availability())
    minimums = dice.chance(0.5)
    if minimums:
        fleet.set("spares", min_availability=dice.maybe(0.5, availability()))
        for row in (dice.choice(fleet.tables["systems"]), fleet.by("sites", "site_id")[dice.choice(fleet.bases)]):
            if dice.chance(0.6):
                row["min_availability"] = availability()
    if budgeted:
        # A budget that cannot pay for the minimums would be refused.
        share = 1 if minimums else dice.spread(0.02, 0.4)
        fleet.set("spares", budget=round(share * max(map(_price_of_ample_stock, walks))))


def _price_of_ample_stock(walk):
    return sum((2 * away + 2) * walk.figures.price(item) for (item, _), away in walk.units_away.items())
