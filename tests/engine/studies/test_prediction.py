import numpy as np
import pytest

from engine.studies.prediction import weighted_sample


def test_the_sample_favours_parts_that_fail_and_scales_back_to_the_whole():
    rate = np.append(np.repeat([1.0, 4.0], 100), 100)
    samples = np.array([weighted_sample(rate, 0.1, 0.1, seed) for seed in range(300)])
    assert samples @ rate == pytest.approx(np.full(300, rate.sum()))
    assert (samples[:, -1] == 1).all()
    assert (samples[:, 100:200] > 0).mean() / (samples[:, :100] > 0).mean() == pytest.approx(4, rel=0.15)
