import numpy as np
import pytest

from engine.studies.production import growth_factor


def test_growth_runs_from_a_tenth_to_one_by_ten_thousand_hours():
    assert growth_factor(np.array([0, 2500, 10_000, 50_000.0]), np.full(4, 0.5), 0.1, 100) == pytest.approx(
        [0.1, 0.5, 1, 1]
    )
