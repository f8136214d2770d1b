import numpy as np
import pytest

from engine.studies.production import growth_factor, undominated


def test_growth_runs_from_a_tenth_to_one_by_ten_thousand_hours():
    assert growth_factor(np.array([0, 2500, 10_000, 50_000.0]), np.full(4, 0.5), 0.1, 100) == pytest.approx(
        [0.1, 0.5, 1, 1]
    )


def test_the_undominated_options_are_those_that_brute_force_finds():
    rng = np.random.default_rng(1)
    price, one_off, mtbf = rng.random(80), rng.integers(0, 4, 80).astype(float), rng.random(80)
    beaten = [((price < p) & (one_off <= o) & (mtbf > m)).any() for p, o, m in zip(price, one_off, mtbf, strict=True)]
    assert (~undominated(price, one_off, mtbf)).tolist() == beaten
