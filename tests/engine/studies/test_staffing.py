import numpy as np
import pytest

from engine.studies.staffing import steady_state


def test_intake_covers_the_losses_of_every_level_above():
    flows = steady_state(np.array([30.0, 18, 6]), np.array([0.3, 0.2, 0.15]), np.array([1.0, 5, 0]))
    assert flows.intake_per_year == pytest.approx([13.5, 4.5, 0.9])
    assert flows.promotion_rate == pytest.approx([4.5 / 30, 0.9 / 18, 0])
    assert flows.eligible_promotion_rate[0] == pytest.approx(4.5 / (30 - 13.5))
    assert flows.sustainable.tolist() == [True, False, True]  # 4.5 a year for 5 years is more than 18.
