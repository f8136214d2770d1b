"""A log that agrees with the predictions changes no item's demand, whichever items it covers."""

from collections import Counter

from tests.laws.exactness import differences
from tests.laws.fleets.dice import Dice
from tests.laws.fleets.edits import plain, without_log
from tests.laws.fleets.generator import generate
from tests.laws.fleets.logs import add_log
from tests.laws.judge.rates import Correction
from tests.laws.product import Published
from tests.laws.trials import on_fleets

LONG_LOG_MONTHS = 5_000_000
"""Enough for rounding to whole removals, and any prior weight, not to matter."""
ROUNDING = 2e-3


def demand_changed_by_an_agreeing_log(fleet, dice, coverage):
    listed = list(fleet.items) if dice.chance(0.25) else dice.some(fleet.items, least=1)
    add_log(fleet, dict.fromkeys(listed, Correction(1, coverage)), LONG_LOG_MONTHS)
    with_log, predicted = Published(fleet), Published(without_log(fleet))
    demands = [each.column("spares", "demand_per_month", "item_id site_id") for each in (with_log, predicted)]
    return differences(*demands, within=ROUNDING)


@on_fleets(10)
def test_a_log_that_agrees_with_the_predictions_changes_no_demand(seed):
    fleet, dice = plain(without_log(generate(seed))), Dice(f"{seed} agreeing log")
    coverage = dice.choice(["systems", "base_shops", "base_shops", "all", "all"])
    if coverage == "all":
        fleet.set("reliability", sub_items_recorded=dice.maybe(0.5, True))
    assert demand_changed_by_an_agreeing_log(fleet, dice, coverage) == {}, coverage


@on_fleets(3)
def test_nor_does_one_from_the_base_shops_alone_that_is_said_to_be_so(seed):
    fleet = plain(without_log(generate(seed)))
    fleet.set("reliability", sub_items_recorded=True, depot_recorded=False)
    assert demand_changed_by_an_agreeing_log(fleet, Dice(f"{seed} base shops' log"), "base_shops") == {}


@on_fleets(4)
def test_a_long_log_is_believed_whichever_items_it_covers(seed):
    # Without this, ignoring the log would keep the laws above.
    fleet, dice = plain(without_log(generate(seed))).unchanging(), Dice(f"{seed} telling log")
    fleet.set("multipliers", operating_hours=None, failure_rates=None)
    fleet.set("reliability", sub_items_recorded=True)
    truth = {item: Correction(dice.spread(0.5, 2), "all") for item in fleet.items if dice.chance(0.75)}
    for item, row in fleet.items.items():
        row["in_failure_log"] = item in truth
    add_log(fleet, truth, LONG_LOG_MONTHS)
    logged = Counter()
    for row in fleet.tables["failures"]:
        logged[row["item_id"]] += row["quantity"] * 12 / LONG_LOG_MONTHS
    rows = Published(fleet).rows("repair_levels")
    removals = {row["item_id"]: row["removals_per_year"] - row["scheduled_removals_per_year"] for row in rows}
    assert differences({item: removals[item] for item in logged}, logged, within=ROUNDING) == {}
