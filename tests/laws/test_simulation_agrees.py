"""The product gives what a simulation written from the manual gives."""

import math
from functools import cache

from tests.laws.agreement import FAILURES, Comparison, Gap, too_wide
from tests.laws.fleets.edits import baseline_only
from tests.laws.judge.figures import HOURS_PER_YEAR
from tests.laws.judge.sample import STANDARD_ERRORS
from tests.laws.product import Published
from tests.laws.trials import as_generated, on_fleets

_REPLICATIONS, _STUDENTS_T = 30, 2.045
"""The half-width of a 95% interval from that many replications is that many standard errors."""


@cache
def compared(seed):
    return Comparison(*as_generated(seed))


@on_fleets(8)
def test_costs_agree_in_all_by_element_and_by_item(seed):
    assert too_wide(compared(seed).costs()) == []


@on_fleets(8)
def test_removals_agree(seed):
    assert too_wide(compared(seed).removals()) == []


@on_fleets(8)
def test_waiting_and_availability_agree(seed):
    assert too_wide([*compared(seed).backorders(), *compared(seed).availabilities()]) == []


@on_fleets(8)
def test_availability_above_90_percent_is_within_half_a_point_or_there_is_a_caution(seed):
    comparison = compared(seed)
    gaps = [
        gap._replace(allowed=0.005 + 3 * gap.standard_error)
        for gap in comparison.availabilities()
        if gap.simulated > 0.9
    ]
    assert too_wide(gaps) == [] or "availability_approximate" in comparison.published.cautions()


@on_fleets(4)
def test_the_products_own_simulation_agrees_with_no_allowance_for_approximation(seed):
    comparison = compared(seed)
    fleet = baseline_only(as_generated(seed)[0])
    rate = sum(failures + scheduled for *_, failures, scheduled in comparison.figures.streams)
    years = math.ceil(2 * FAILURES / _REPLICATIONS / rate / HOURS_PER_YEAR)
    fleet.set("simulation", replications=_REPLICATIONS, years=years)
    published = Published(fleet)
    assert published.stock() == comparison.published.stock()
    deployments = {(row["site_id"], row["system_id"]): row for row in published.rows("availability")}
    gaps = []
    for row in published.rows("simulated_availability"):
        deployment = deployments.pop((row["site_id"], row["system_id"]))
        down, error, margin = comparison.down_time([deployment])
        both = math.hypot(error, (row["upper"] - row["lower"]) / 2 / _STUDENTS_T)
        # The manual does not say how sub-items fail together, where a repair finds more than one on average.
        allowed = margin + STANDARD_ERRORS * (both - error) + comparison.overlap / deployment["quantity"]
        gaps.append(Gap((row["site_id"], row["system_id"]), row["availability"], 1 - down, both, allowed))
    assert (too_wide(gaps), deployments) == ([], {})
