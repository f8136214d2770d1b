"""Shorthand for declaring settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from data_contracts.schema import FRACTION, Field, Kind


@dataclass(frozen=True)
class Setting(Field):
    per_scenario: bool = True
    """False for a setting of the project, which no scenario can override."""
    matters_when: tuple[str, Any] | None = None
    """Another setting, and the value without which this one has no effect."""
    many: bool = False
    """Its value is a list of such values."""
    form: Callable[[str], None] | None = None


def number(
    name: str, default: float | tuple[float, ...] | None, unit: str, meaning: str, symbol: str = "", **options: Any
) -> Setting:
    if "above" not in options:
        options.setdefault("minimum", 0)
    return Setting(name, Kind.NUMBER, meaning, unit, default, symbol=symbol, **options)


def whole(name: str, default: int, unit: str, meaning: str, **options: Any) -> Setting:
    options.setdefault("minimum", 0)
    return Setting(name, Kind.INTEGER, meaning, unit, default, **options)


def fraction(name: str, default: float | None, meaning: str, symbol: str = "", **options: Any) -> Setting:
    return number(name, default, FRACTION, meaning, symbol, maximum=1, **options)


def choice(name: str, default: str | None, choices: tuple[str, ...], meaning: str, **options: Any) -> Setting:
    return Setting(name, Kind.CATEGORY, meaning, default=default, choices=choices, **options)


def flag(name: str, default: bool | None, meaning: str, **options: Any) -> Setting:
    return Setting(name, Kind.BOOLEAN, meaning, default=default, **options)


def project_text(name: str, default: str | None, meaning: str, form: Callable[[str], None] | None = None) -> Setting:
    return Setting(name, Kind.TEXT, meaning, default=default, per_scenario=False, form=form)
