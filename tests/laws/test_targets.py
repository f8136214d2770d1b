"""A looser target never costs more, and no stock that is found beats a bound."""

from itertools import pairwise

from tests.laws.fleets.dice import Dice
from tests.laws.fleets.edits import baseline_only
from tests.laws.product import Published
from tests.laws.trials import as_generated, on_fleets


def tightened(seed, setting):
    """The product's tables for a ladder of that setting, and each scenario's figure from the loosest to the tightest.

    The fleet keeps its other minimums.
    """
    generated, published = as_generated(seed)
    fleet, dice = baseline_only(generated), Dice(f"{seed} {setting}")
    ceiling = min(row["availability_ceiling"] for row in published.rows("availability"))
    # Two rungs are close together, where a search is most likely to stumble.
    waiting = dice.spread(0.01, 0.1)
    figures = [round(ceiling * (1 - waiting * factor), 6) for factor in (2, 1.05, 1)]
    fleet.set("spares", policy="optimised", budget=None, **{setting: figures[0]})
    fleet.scenarios = {"tighter": {f"spares.{setting}": figures[1]}, "tightest": {f"spares.{setting}": figures[2]}}
    return Published(fleet), dict(zip(["baseline", *fleet.scenarios], figures, strict=True))


def assert_never_cheaper(published, ladder):
    costs = [published.summary(scenario)["life_cycle_cost"] for scenario in ladder]
    assert all(looser <= tighter * (1 + 1e-9) for looser, tighter in pairwise(costs)), (ladder, costs)


def assert_bounded(published, ladder):
    """The loosest one's stock has a bound, and the tighter ones' meet the same minimums."""
    chosen = [next(row for row in published.rows("stock_positions", each) if row["chosen"]) for each in ladder]
    assert all(chosen[0]["least_investment"] <= each["investment"] * (1 + 1e-9) for each in chosen)
    for row in published.rows("stock_positions"):
        if row["curve_investment"] is not None:
            assert row["least_investment"] <= row["curve_investment"] * (1 + 1e-9)


@on_fleets(3)
def test_a_looser_target_never_costs_more(seed):
    published, ladder = tightened(seed, "target_availability")
    for scenario, target in ladder.items():
        assert published.summary(scenario)["availability"] >= target - 1e-9
    assert_never_cheaper(published, ladder)


@on_fleets(3)
def test_a_looser_minimum_never_costs_more(seed):
    published, ladder = tightened(seed, "min_availability")
    for scenario, minimum in ladder.items():
        assert min(row["availability"] for row in published.rows("availability", scenario)) >= minimum - 1e-9
    assert_never_cheaper(published, ladder)
    assert_bounded(published, ladder)


@on_fleets(3)
def test_a_looser_fill_rate_never_costs_more(seed):
    fleet, most = baseline_only(as_generated(seed)[0]), Dice(f"{seed} fill rate").between(0.8, 0.98)
    fleet.set("spares", policy="optimised", budget=None, target_fill_rate=most - 0.15)
    fleet.scenarios = {"tighter": {"spares.target_fill_rate": most}}
    published, ladder = Published(fleet), {"baseline": most - 0.15, "tighter": most}
    assert all(published.summary(scenario)["fill_rate"] >= target - 1e-9 for scenario, target in ladder.items())
    assert_never_cheaper(published, ladder)


def test_levels_are_chosen_for_a_fleet_on_which_the_solvers_presolve_never_ends():
    fleet, published = as_generated(158)
    assert "auto" in fleet.by("items", "repair_level")
    assert set(published.table("repair_levels")["repair_level"]) <= {"base", "depot", "discard"}
