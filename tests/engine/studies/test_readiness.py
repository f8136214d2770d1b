import heapq
import itertools
import math
import random
from collections import deque
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from engine.studies.readiness import transport
from engine.studies.readiness.log_series import convolve
from engine.studies.readiness.plans import Planner, as_plan
from engine.studies.readiness.queues import Echelon, Support


@given(st.integers(1, 3000), st.integers(1, 40), st.integers(0, 30), st.floats(0.001, 0.5), st.booleans())
def test_one_echelon_is_the_machine_repair_model_with_spares(machines, channels, spares, load, turn_in_first):
    away = np.arange(machines + spares + 1)
    running = np.minimum(machines, machines + spares - away)
    chance = special.softmax(np.append(0, np.cumsum(np.log(running[:-1] * load / np.minimum(away[1:], channels)))))
    support = Support([Echelon(machines, 1.0, 0, 0, 0)], load, turn_in_first, 0)
    assert support.readiness(((channels, spares),)) == pytest.approx(chance @ running / machines, rel=1e-8)


def test_convolution_holds_far_past_the_range_of_a_float():
    count = np.arange(3000)
    poisson = [count * np.log(mean) - special.gammaln(count + 1) for mean in (2.0, 5.0)]
    total, mean = convolve(*poisson, count * 1.0)
    assert total[:3000] == pytest.approx(count * np.log(7) - special.gammaln(count + 1), abs=1e-7)
    assert mean[:3000] == pytest.approx(count * 2 / 7)


def simulated_readiness(support, plan, failures, seed):
    """Event by event, unit by unit, with constant delays and exponential repairs."""
    rng, events, order, rows = random.Random(seed), [], itertools.count(), support.echelons
    counts = [math.prod(each.reporting_ratio for each in rows[level:]) for level in range(len(rows) + 1)]
    shelf = [[held] * count for (_, held), count in zip(plan, counts[1:], strict=True)]
    waiting = [[deque() for _ in range(count)] for count in counts[1:]]
    in_repair = [[0] * count for count in counts[1:]]
    now, up_hours = 0.0, 0.0

    def later(hours, *event):
        heapq.heappush(events, (now + hours, next(order), event))

    def start_running(unit):
        nonlocal up_hours
        life = rng.expovariate(support.failures_per_hour)
        up_hours += max(min(now + life, end) - max(now, end / 20), 0)
        later(life, send_up, 0, unit)

    def send_up(level, sender):
        if level == len(rows):
            return later(support.replacement_hours, receive, level - 1, sender)
        later(rows[level].one_way_hours * support.turn_in_first, ask, level, sender)
        return later(rows[level].one_way_hours, inspect, level, sender // rows[level].reporting_ratio)

    def ask(level, sender):
        waiting[level][sender // rows[level].reporting_ratio].append(sender)
        issue(level, sender // rows[level].reporting_ratio)

    def issue(level, shop):
        if shelf[level][shop] and waiting[level][shop]:
            shelf[level][shop] -= 1
            later(
                rows[level].one_way_hours + rows[level].admin_hours, receive, level - 1, waiting[level][shop].popleft()
            )

    def receive(level, shop):
        if level < 0:
            return start_running(shop)
        shelf[level][shop] += 1
        return issue(level, shop)

    def inspect(level, shop):
        if rng.random() < rows[level].pass_up_fraction:
            return send_up(level + 1, shop)
        return later(rows[level].parts_wait_hours, join_the_queue, level, shop)

    def join_the_queue(level, shop):
        in_repair[level][shop] += 1
        return in_repair[level][shop] <= plan[level][0] and later(
            rng.expovariate(1 / rows[level].repair_hours), mended, level, shop
        )

    def mended(level, shop):
        in_repair[level][shop] -= 1
        if in_repair[level][shop] >= plan[level][0]:
            later(rng.expovariate(1 / rows[level].repair_hours), mended, level, shop)
        receive(level, shop)

    end = failures / (counts[0] * support.failures_per_hour)
    for unit in range(counts[0]):
        start_running(unit)
    while now < end:
        now, _, (action, *arguments) = heapq.heappop(events)
        action(*arguments)
    return up_hours / (counts[0] * end * 0.95)


THREE = [Echelon(6, 12, 0.6, 1, 0.5), Echelon(3, 25, 0.4, 8, 2), Echelon(2, 40, 0.1, 30, 10)]
SIX = [Echelon(4, 10, 0.8, 0.5, 0), *[Echelon(2, 12, 0.6, 5, 1)] * 4, Echelon(1, 30, 0, 20, 5)]


@pytest.mark.parametrize("turn_in_first", [True, False])
@pytest.mark.parametrize(
    ("echelons", "plan"),
    [
        (THREE, ((1, 1), (1, 2), (2, 3))),
        (THREE, ((1, 0), (1, 0), (1, 0))),
        (THREE, ((1, 2), (2, 1), (1, 6))),  # The depot is overloaded.
        (THREE[:2], ((1, 1), (1, 3))),
        ([replace(each, parts_wait_hours=150) for each in THREE], ((1, 1), (1, 2), (2, 3))),
        (SIX, ((1, 1), (1, 0), (1, 1), (1, 1), (1, 2), (1, 2))),
    ],
)
def test_readiness_is_within_a_point_of_a_simulation(echelons, plan, turn_in_first):
    support = Support(echelons, 1 / 250, turn_in_first, 100)
    assert support.readiness(plan) == pytest.approx(simulated_readiness(support, plan, 120_000, seed=1), abs=0.01)


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_plans_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    echelons = [
        Echelon(int(rng.integers(3, 7)), rng.uniform(5, 60), rng.uniform(0.2, 0.8), 0.2, 0.1),
        Echelon(int(rng.integers(2, 4)), rng.uniform(20, 90), 0.05, rng.uniform(2, 30), 3),
    ]
    support = Support(echelons, 1 / 300, bool(seed % 2), 200)
    planner = Planner(support, rng.uniform(1, 10, 4).tolist())
    outcomes = [
        (planner.cost(each), support.readiness(as_plan(each)))
        for each in itertools.product(range(1, 5), range(7), range(1, 8), range(10))
    ]
    for target in (0.5, 0.8, 0.9, 0.95, 0.99):
        counts, proven = planner.cheapest(target)
        assert proven
        assert support.readiness(as_plan(counts)) >= target
        assert planner.cost(counts) == pytest.approx(min(cost for cost, readiness in outcomes if readiness >= target))


def test_a_target_above_the_ceiling_has_no_plan():
    support = Support([Echelon(5, 10, 0, 2, 1)], 1 / 100, True, 0)
    assert support.ceiling == pytest.approx(100 / 105)
    assert Planner(support, [1, 1]).cheapest(0.96) is None


def test_the_line_and_area_distances_of_section_5_5_1():
    assert transport.line_distance(2, 4, 6) == 5
    assert transport.line_distance(3, 4, 3) == pytest.approx((4 + 2 * 5) / 3)
    # Two rings, of 3 at radius 5 and 6 at radius 10.
    assert transport.area_distance(9, 100 * math.pi) == pytest.approx((3 * 5 + 6 * 10) / 9)
