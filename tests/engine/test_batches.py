"""One shelf that orders in batches, or whose demand is scheduled, against plain sums."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.spares.backorders import backorders


def test_rossettis_reorder_point_of_nine_with_batches_of_five():
    # Analysis of Inventory Systems, the (r, Q) model with Poisson demand.
    owed = backorders(np.array([9 + 5]), np.array([7.5]), np.zeros(1), np.array([5]))
    assert (owed.mean[0], 1 - owed.empty[0]) == pytest.approx((0.1202, 0.8990), abs=5e-5)


@given(st.integers(-1, 80), st.integers(1, 200), st.floats(0.01, 300), st.sampled_from([0, 0.3, 6]))
def test_a_batch_averages_the_levels_above_the_reorder_point(reorder_point, batch, mean, spread):
    count = np.arange(3000)
    chance = stats.nbinom.pmf(count, mean / spread, 1 / (1 + spread)) if spread else stats.poisson.pmf(count, mean)
    short = count - (reorder_point + 1 + np.arange(batch))[:, None]
    first, second, beyond, empty = (
        (each @ chance).mean() for each in (short.clip(0), short.clip(0) ** 2, short > 0, short >= 0)
    )
    owed = backorders(np.array([reorder_point + batch]), np.array([mean]), np.array([mean * spread]), np.array([batch]))
    found = [owed.mean[0], owed.excess[0], owed.beyond[0], owed.empty[0]]
    assert found == pytest.approx([first, second - first**2 - first, beyond, empty], rel=1e-6, abs=1e-7)


@pytest.mark.parametrize(("stock", "owed"), [(0, 3.25), (3, 0.25), (4, 0)])
def test_a_steady_pipeline_needs_no_more_than_its_mean_rounded_up(stock, owed):
    # It holds 4 units for a quarter of the time and otherwise 3, so its variance is 3/16.
    assert backorders(np.array([stock]), np.array([3.25]), np.array([3 / 16 - 3.25])).mean == pytest.approx([owed])
