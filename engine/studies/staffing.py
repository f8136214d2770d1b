"""The intake and promotions that hold each skill level steady (RCA AD-432083 volume III, section 3.4)."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Bools, Floats, ratio


@dataclass(frozen=True)
class Flows:
    """By level, lowest first."""

    intake_per_year: Floats
    promotions_per_year: Floats
    promotion_rate: Floats
    eligible: Floats
    eligible_promotion_rate: Floats
    sustainable: Bools


def steady_state(people: Floats, leaving_rate: Floats, years_in_grade: Floats) -> Flows:
    """All who leave a level, or any above it, must first come in through it."""
    intake = np.cumsum((people * leaving_rate)[::-1])[::-1]
    promotions = np.append(intake[1:], 0.0)
    eligible = people - intake * years_in_grade
    possible = (promotions == 0) | ((promotions > 0) & (eligible > 0))
    rate = np.where(possible, ratio(promotions, eligible), np.nan)
    return Flows(intake, promotions, ratio(promotions, people), np.maximum(eligible, 0), rate, possible & (intake >= 0))
