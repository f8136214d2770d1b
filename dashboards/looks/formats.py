"""Figures as people read them."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from data_contracts.settings.values import BASELINE

LEAST_CHANGE = 0.005
"""A smaller difference between two amounts is rounding."""
_SCALES = ((1e12, " T"), (1e9, " B"), (1e6, " M"), (1e3, " k"))


def short(value: float) -> str:
    """Three significant figures: 26.3 M."""
    rounded = float(f"{value:.3g}")
    scale, suffix = next((pair for pair in _SCALES if abs(rounded) >= pair[0]), (1.0, ""))
    scaled = rounded / scale
    decimals = 0 if abs(scaled) >= 100 or (scale == 1 and scaled.is_integer()) else 1 if abs(scaled) >= 10 else 2
    return f"{scaled:,.{decimals}f}{suffix}"


@dataclass(frozen=True)
class Money:
    currency: str | None

    def __call__(self, value: float, signed: bool = False) -> str:
        mark = self.currency or ""
        sign = "-" if value < 0 else "+" if signed and value > 0 else ""
        return f"{sign}{mark}{' ' if mark[-1:].isalpha() else ''}{short(abs(value))}"

    def label(self, name: str) -> str:
        return f"{name} ({self.currency or 'currency units'})"


def availability(value: float) -> str:
    """With enough decimals to show the down time, so that 99.999% is never 100%."""
    down = 1 - value
    decimals = 2 if down < 5e-10 else min(max(2, -math.floor(math.log10(down)) - 1), 7)
    return f"{value:.{decimals}%}"


def points(change: float) -> str:
    return f"{change * 100:+.2g} points" if abs(change) < 0.1 else f"{change * 100:+.0f} points"


def change(amount: float, of_availability: bool, money: Money) -> str | None:
    """None if it is only rounding."""
    if of_availability:
        return points(amount) if abs(amount) >= 1e-6 else None
    return money(amount, signed=True) if abs(amount) >= LEAST_CHANGE else None


def scenario(name: str) -> str:
    """`best_repair_levels` as `Best repair levels`."""
    words = name.replace("_", " ").strip() or name
    return words[:1].upper() + words[1:]


def scenario_in_a_sentence(name: str) -> str:
    return "the baseline" if name == BASELINE else f"“{scenario(name)}”"


def named(identifier: str, name: str | None) -> str:
    if not name or name == identifier:
        return identifier
    return name if identifier in name.split() else f"{name} ({identifier})"


def age(elapsed: timedelta) -> str:
    seconds = elapsed.total_seconds()
    for size, unit in ((86400, "day"), (3600, "hour"), (60, "minute")):
        if (count := int(seconds // size)) >= 1:
            return counted(count, unit)
    return "less than a minute"


def plain(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    if isinstance(value, int | float):
        return (
            f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}" if abs(value) >= 1e-3 or value == 0 else "<0.001"
        )
    return str(value)


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'s' * (count != 1)}"


def exact(value: object) -> str:
    """An input, unrounded."""
    return f"{value:,.12g}" if isinstance(value, float) else plain(value)


def chance(share: float) -> str:
    """Samples cannot show that anything is certain."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"
