"""Readiness with finite repair capacity and float at up to six echelons (RCA AD-432083 volume III, 1.3 and 5).

The report's own model is in a lost volume, so this is finite-source queueing theory on its inputs. Each shop is a
closed cycle whose demand falls as the shops below it run out; Norton's theorem turns everything below into that one
falling rate. The result is exact for one echelon, and whenever the higher echelons hold no float.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from engine.arrays import Floats
from engine.studies.readiness.log_series import convolve, power

Plan = tuple[tuple[int, int], ...]
"""Channels and float at one shop of each echelon."""


@dataclass(frozen=True)
class Echelon:
    reporting_ratio: int
    """Shops of the echelon below, or equipments, that one shop supports."""
    repair_hours: float
    pass_up_fraction: float
    one_way_hours: float
    """Packing and transport between it and the echelon below."""
    admin_hours: float
    parts_wait_hours: float = 0.0
    """For a unit that is repaired here. It holds no channel meanwhile (sections 5.4.4 and 9, "repair rate")."""


@dataclass(frozen=True)
class _Below:
    """Everything under one shop, by the number of units that the shop owes it."""

    log_demand: Floats
    """The log of the product of the demand rates at all smaller numbers."""
    readiness: Floats


@dataclass(frozen=True)
class Support:
    echelons: Sequence[Echelon]
    failures_per_hour: float
    """Of one equipment that is up, in a calendar hour."""
    turn_in_first: bool
    """Case I: float is released when the failed unit arrives. Otherwise case II: when it is asked for."""
    replacement_hours: float
    """To replace a unit that the last echelon scraps."""

    @cached_property
    def _known(self) -> dict[Plan, _Below]:
        return {}

    @cached_property
    def arrivals_per_hour(self) -> Floats:
        """At one shop of each echelon, with every equipment up (section 5.3.2)."""
        ratios, passed = np.array([(each.reporting_ratio, each.pass_up_fraction) for each in self.echelons]).T
        return self.failures_per_hour * np.cumprod(ratios) * np.cumprod(np.append(1, passed[:-1]))

    @cached_property
    def offered_load(self) -> Floats:
        """Channels that one shop of each echelon would keep busy."""
        return self.arrivals_per_hour * [each.repair_hours * (1 - each.pass_up_fraction) for each in self.echelons]

    @property
    def ceiling(self) -> float:
        """With unlimited channels and float, only the first exchange takes time."""
        return 1 / (1 + self.failures_per_hour * self._exchange_hours(0))

    def _exchange_hours(self, supplier: int) -> float:
        """From giving up a failed unit to getting a good one, if the supplier has it."""
        if supplier == len(self.echelons):
            return self.replacement_hours
        each = self.echelons[supplier]
        return each.admin_hours + each.one_way_hours * (2 if self.turn_in_first else 1)

    def readiness(self, plan: Plan) -> float:
        """The chance that an equipment is up."""
        return float(self._shop(plan, top=True)[1][0])

    def _shop(self, plan: Plan, top: bool = False) -> tuple[Floats, Floats]:
        """For a shop of the plan's last echelon, by what its supplier owes it: a log weight, and the readiness below it."""
        level, (channels, held) = len(plan) - 1, plan[-1]
        echelon, below = self.echelons[level], self._below(plan[:-1])
        first_rate = below.log_demand[1] if len(below.log_demand) > 1 else 0.0
        held = held if len(below.log_demand) > 1 else 0
        log_demand = np.append(np.arange(held) * first_rate, held * first_rate + below.log_demand)
        readiness = np.append(np.full(held, below.readiness[0]), below.readiness)

        count = np.arange(len(log_demand))
        travel = (
            echelon.pass_up_fraction * self._exchange_hours(level + 1)
            + (1 - echelon.pass_up_fraction) * echelon.parts_wait_hours
            + (0 if self.turn_in_first else echelon.one_way_hours)
        )
        work = echelon.repair_hours * (1 - echelon.pass_up_fraction)
        travelling = _weights(travel, special.gammaln(count + 1))
        queueing = _weights(work, np.append(0, np.cumsum(np.log(np.minimum(count[1:], max(channels, 1))))))
        away = convolve(travelling, queueing)[0][: len(count)]
        weight, mean = (each[: len(count)][::-1] for each in convolve(log_demand[::-1], away, readiness[::-1]))
        owed = count[: 1 if top or echelon.pass_up_fraction == 0 else None]
        return weight[owed] + special.xlogy(owed, echelon.pass_up_fraction) - special.gammaln(owed + 1), mean[owed]

    def _below(self, plan: Plan) -> _Below:
        """What a shop sees of the shops or equipments that report to it, all of which follow this plan."""
        if plan not in self._known:
            if plan:
                weight, readiness = self._shop(plan)
            else:
                weight, readiness = np.log([1 / self.ceiling, self.failures_per_hour]), np.array([self.ceiling, 0.0])
            weight = weight - weight[0]
            together, mean = convolve(weight, power(weight, self.echelons[len(plan)].reporting_ratio - 1), readiness)
            self._known[plan] = _Below(together + special.gammaln(np.arange(len(together)) + 1), mean)
        return self._known[plan]


def _weights(mean_hours: float, log_service: Floats) -> Floats:
    """A product-form station's log weights, by the number of units in it."""
    return np.arange(len(log_service)) * np.log(mean_hours) - log_service if mean_hours else np.zeros(1)


def mission_success(readiness: float, mission_hours: float, mtbf_hours: float) -> float:
    """Ready at the start, and no failure before the end (section 5.6.1.1)."""
    return float(readiness * np.exp(-mission_hours / mtbf_hours))
