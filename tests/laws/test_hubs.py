"""A hub as quick as the local shop changes no waiting time."""

import pytest

from tests.laws.exactness import differences
from tests.laws.fleets.dice import Dice
from tests.laws.fleets.edits import holding, plain, without_limits, without_redundancy
from tests.laws.fleets.generator import generate
from tests.laws.judge.figures import Figures
from tests.laws.product import Published
from tests.laws.trials import on_fleets


def with_quick_hubs(fleet, dice):
    """No time in transit and no extra damage. A base that stood alone gets a hub with no systems."""
    sites = fleet.by("sites", "site_id")
    hubs = {row["repaired_at"] for row in sites.values() if "repaired_at" in row}
    for base in fleet.bases:
        if base not in hubs and "repaired_at" not in sites[base]:
            sites[base]["repaired_at"] = fleet.add("sites", site_id=f"HUB_OF_{base}", kind="base")["site_id"]
    for row in fleet.tables["sites"]:
        row.pop("region", None)
    days, damage = dice.spread(2, 15), dice.between(1, 1.3)
    fleet.set("maintenance", posture="centralised", base_repair_days=days, hub_cycle_days=days)
    fleet.set("maintenance", base_damage_factor=damage, hub_damage_factor=damage)
    return fleet


def same_stock_both_ways(fleet, dice):
    """For local shops, and for hubs. A hub pools what it holds, so it holds only the sub-items of a single base."""
    shop_of = Figures(fleet).shop_of
    running = sorted({row["site_id"] for row in fleet.tables["deployments"]})
    inside = {item for parent in fleet.items for item in fleet.contents(parent)}
    direct = {item for system in fleet.by("systems", "system_id") for item in fleet.contents(system)}
    local = {(item, fleet.depot): dice.randint(0, 2) for item in fleet.items if "WORKS" in fleet.by("sites", "site_id")}
    centralised = dict(local)
    for base in running:
        alone = [shop_of(each) for each in running].count(shop_of(base)) == 1
        for item in fleet.items:
            if item not in inside and (alone or shop_of(base) != base):
                local[item, base] = centralised[item, base] = dice.randint(0, 2)
            elif item not in direct and alone:
                local[item, base] = centralised[item, shop_of(base)] = dice.randint(0, 2)
    return local, centralised


def by_hubs_and_locally(fleet):
    dice = Dice(f"{fleet.seed} quick hubs")
    fleet = with_quick_hubs(fleet, dice)
    local, centralised = (holding(fleet, stock) for stock in same_stock_both_ways(fleet, dice))
    local.set("maintenance", posture="local")
    return fleet, (Published(centralised), Published(local))


@on_fleets(6)
def test_a_hub_as_quick_as_the_local_shop_changes_no_waiting_time(seed):
    fleet, answers = by_hubs_and_locally(without_redundancy(without_limits(plain(generate(seed)))))
    fitted = {(item, row["site_id"]) for row, item, _ in Figures(fleet).failure_streams()}
    waits = [each.column("spares", "waiting_hours", "item_id site_id") for each in answers]
    assert differences(*({shelf: each[shelf] for shelf in fitted} for each in waits), within=1e-6) == {}
    availabilities = [each.column("availability", "availability", "site_id system_id") for each in answers]
    assert differences(*availabilities, within=1e-6) == {}


@on_fleets(3)
def test_with_scheduled_removals_and_redundancy_it_changes_availability_by_under_a_tenth_of_a_point_or_cautions(seed):
    # Both are approximated shelf by shelf, and a hub is one more shelf.
    _, answers = by_hubs_and_locally(plain(generate(seed)))
    by_hubs, locally = (each.column("availability", "availability", "site_id system_id") for each in answers)
    assert by_hubs == pytest.approx(locally, abs=0.001) or "availability_approximate" in answers[0].cautions()
