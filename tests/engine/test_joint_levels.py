import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.cost.charges import life_cycle_cost
from engine.cost.elements import price
from engine.decisions import decide
from engine.fleet import RepairLevel
from engine.repair.alternatives import Alternatives
from engine.support_plan import plan_support
from tests.fleets import COSTED, fleet, parameters, random_fleet


def with_items(built, **columns):
    return replace(built, items=replace(built.items, **{name: np.array(values) for name, values in columns.items()}))


def all_auto(built):
    return with_items(built, repair_level=[RepairLevel.AUTO] * len(built.items))


def true_cost(built, levels, given):
    return life_cycle_cost(price(plan_support(built, np.array(levels), given)), given.study)


def is_consistent(built, levels):
    links = built.sub_items
    return all(
        levels[child] >= min(levels[parent] for parent in links.parent[links.child == child]) for child in links.child
    )


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.sampled_from(["local", "centralised"]), st.integers(0, 2))
@pytest.mark.slow
def test_levels_are_within_a_thousandth_of_brute_force(seed, posture, inner):
    built = all_auto(random_fleet(seed, lrus=5 - inner, sub_items=inner, busy=[0.2, 1, 10][seed % 3]))
    given = parameters(COSTED, maintenance__posture=posture, study__discount_rate=0.03)
    costs = {
        levels: true_cost(built, levels, given)
        for levels in itertools.product(range(3), repeat=5)
        if is_consistent(built, levels)
    }
    decided = decide(built, given)
    levels, search = tuple(decided.plan.demand.split.level), decided.level_search
    assert costs[levels] <= min(costs.values()) * 1.001
    assert search.saving == pytest.approx(costs[tuple(search.choice.item_by_item)] - costs[levels])
    assert search.choice.gap < 0.005
    for item in set(range(5)) - {*built.sub_items.parent, *built.sub_items.child}:
        moved = [costs[(*levels[:item], level, *levels[item + 1 :])] - costs[levels] for level in range(3)]
        assert search.choice.extra_cost[item] == pytest.approx(moved, abs=1e-3)


def test_a_tester_that_no_item_alone_can_justify_is_bought_for_all_or_none():
    def chosen(count):
        items = {"repair_level": RepairLevel.AUTO, "repair_hours": 1.0, "allow_depot": False}
        built = fleet([1e-4] * count, items=items, uses=[(item, 0) for item in range(count)], equipment_prices=[15_000])
        return decide(built, parameters(maintenance__beyond_base_fraction=0))

    # Each item fails 8.76 times and saves about 850 a time; the tester costs 22,500 with its upkeep.
    assert chosen(2).plan.demand.split.level.tolist() == [RepairLevel.DISCARD] * 2
    assert chosen(2).level_search.saving > 0
    assert chosen(5).plan.demand.split.level.tolist() == [RepairLevel.BASE] * 5


def test_fixed_and_ruled_out_levels_are_respected():
    built = with_items(
        random_fleet(3, lrus=4),
        repair_level=[2, 3, 3, 3],
        allow_base=[True, False, True, False],
        allow_depot=[True, True, False, False],
    )
    choice = decide(built, parameters(COSTED)).level_search.choice
    assert np.isnan(choice.extra_cost).tolist() == [
        [True, True, False],
        [True, False, False],
        [False, True, False],
        [True, True, False],
    ]
    assert choice.extra_cost[np.arange(4), choice.level].tolist() == [0] * 4


def test_a_sub_item_fixed_at_base_keeps_its_parent_there_unless_the_user_says_otherwise():
    built = fleet([1e-4, 0], items={"repair_level": [3, 0]}, sub_items=[(0, 1, 1.0)])
    alternatives = Alternatives([built])
    levels, valid = alternatives.around(alternatives.nearest)
    assert levels[:, valid[0]].tolist() == [[0], [0]]
    assert (
        decide(with_items(built, allow_base=[False, True]), parameters()).plan.demand.split.level[0] != RepairLevel.BASE
    )


def test_a_large_family_ends_consistent_and_where_no_single_move_pays():
    built, given = all_auto(random_fleet(8, lrus=3, sub_items=7)), parameters(COSTED)
    assert Alternatives([built]).has_large_family
    levels = decide(built, given).plan.demand.split.level
    moves = [np.where(np.arange(10) == item, level, levels) for item in range(10) for level in range(3)]
    assert is_consistent(built, levels)
    assert (
        true_cost(built, levels, given)
        <= min(true_cost(built, each, given) for each in moves if is_consistent(built, each)) + 1e-6
    )


@pytest.mark.parametrize("seed", range(3))
def test_with_optimised_stock_the_levels_are_near_the_best_of_all(seed):
    built = all_auto(random_fleet(seed, lrus=3, busy=2))
    given = parameters(COSTED, spares__policy="optimised", spares__target_availability=0.97)
    best = min(
        decide(with_items(built, repair_level=levels), given).cost for levels in itertools.product(range(3), repeat=3)
    )
    assert decide(built, given).cost <= best * 1.001
