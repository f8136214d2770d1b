"""A log that agrees with the predictions changes no item's demand, whichever items it covers."""

from tests.laws.exactness import differences
from tests.laws.fleets.dice import Dice
from tests.laws.fleets.edits import plain, without_log
from tests.laws.fleets.generator import generate
from tests.laws.fleets.logs import add_log
from tests.laws.judge.figures import HOURS_PER_MONTH, Figures
from tests.laws.judge.rates import Correction
from tests.laws.judge.walk import Walk
from tests.laws.product import Published
from tests.laws.trials import on_fleets

LONG_LOG_MONTHS = 5_000_000
"""Enough for rounding to whole removals, and any prior weight, not to matter."""


def unexplained_demand(fleet, truth):
    published = Published(fleet)
    totals = Walk(Figures(fleet, corrections=truth)).totals
    expected = {key[1:]: rate * HOURS_PER_MONTH for key, rate in totals.items() if key[0] == "demands"}
    return differences(published.column("spares", "demand_per_month", "item_id site_id"), expected, within=2e-3)


@on_fleets(16)
def test_a_log_that_agrees_with_the_predictions_changes_no_demand(seed):
    fleet, dice = plain(without_log(generate(seed))), Dice(f"{seed} agreeing log")
    coverage = dice.choice(["systems", "base_shops", "base_shops", "all", "all"])
    listed = fleet.items if dice.chance(0.25) else dice.some(fleet.items, least=1)
    add_log(fleet, dict.fromkeys(listed, Correction(1, coverage)), LONG_LOG_MONTHS)
    if coverage != "systems":
        fleet.set("reliability", sub_items_recorded=dice.maybe(0.5, True))
    assert unexplained_demand(fleet, {}) == {}, (coverage, listed)


@on_fleets(6)
def test_a_long_log_is_believed_once_whichever_items_it_covers(seed):
    # Without this, ignoring the log would keep the law above.
    fleet, dice = plain(without_log(generate(seed))), Dice(f"{seed} telling log")
    truth = {item: Correction(dice.spread(1, 2), "all") for item in fleet.items if dice.chance(0.75)}
    for item, row in fleet.items.items():
        row["in_failure_log"] = item in truth
    add_log(fleet, truth, LONG_LOG_MONTHS)
    fleet.set("reliability", sub_items_recorded=True)
    assert unexplained_demand(fleet, truth) == {}
