"""The kinds of setting: shorthand for declaring them, and what values they take."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from datetime import datetime
from typing import Any

from data_contracts.schema import FRACTION, Column, Field, Kind

_LONGEST_LIST = 50
_SPELLINGS = {"centralized": "centralised", "optimized": "optimised", ".": "point", ",": "comma"}


@dataclass(frozen=True)
class Setting(Field):
    per_scenario: bool = True
    """False for a setting of the project, which no scenario can override."""
    matters_when: tuple[str, Any] | None = None
    """Another setting, and the value without which this one has no effect."""
    many: bool = False
    """Its value is a list of such values."""
    form: Callable[[str], None] | None = None


def convert(setting: Setting, value: Any) -> Any:
    """The value as the setting's type. Raises ValueError with what it should have been."""
    if setting.many:
        values = value if isinstance(value, list) else [value]
        if len(values) > _LONGEST_LIST:
            raise ValueError(f"a list of at most {_LONGEST_LIST}")
        return tuple(convert(replace(setting, many=False), each) for each in values)
    if setting.is_numeric:
        if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
            raise ValueError("a number, with no quotes")
        too_low = value < (setting.minimum or 0) or (setting.above is not None and value <= setting.above)
        if too_low or value > setting.upper_limit:
            raise ValueError(setting.allowed() + ("" if too_low or setting.maximum else " and of a sensible size"))
        if setting.kind is Kind.INTEGER and value != math.floor(value):
            raise ValueError("a whole number")
        return int(value) if setting.kind is Kind.INTEGER else value
    if setting.kind is Kind.BOOLEAN:
        if not isinstance(value, bool):
            raise ValueError("true or false, with no quotes")
        return value
    if setting.kind is Kind.DATE:
        try:
            return datetime.fromisoformat(str(value)).date()
        except ValueError:
            raise ValueError("a date such as 2026-01-31") from None
    if not isinstance(value, str):
        raise ValueError("text in quotes")
    if setting.choices:
        word = re.sub(r"[ -]", "_", value.strip().lower())
        value = _SPELLINGS.get(word, word)
        if value not in setting.choices:
            raise ValueError(setting.allowed())
    if setting.form:
        setting.form(value)
    return value


def cell_value(column: Column, value: Any) -> Any:
    """The same for a cell of a table. An id may be written with no quotes."""
    facts = {each.name: getattr(column, each.name) for each in fields(Field)}
    setting = replace(Setting(**facts), kind=Kind.NUMBER if column.fractional else column.kind)
    is_bare_text = column.kind in (Kind.ID, Kind.TEXT) and not isinstance(value, dict | list)
    return convert(setting, str(value).strip() if is_bare_text else value)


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
