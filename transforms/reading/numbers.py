"""What one cell could mean as a number."""

import math
import re
from typing import NamedTuple

from data_contracts.currencies import CURRENCY
from transforms.reading.sheet import FORMAT_MARK, NUMBER_MARK


class NumberReading(NamedTuple):
    with_point: float | None
    with_comma: float | None
    sign: str = ""
    """A currency sign or code, or % if the values are already divided by 100."""


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = (
        rf"[1-9]\d{{0,2}}(?:{group}\d{{3}})+|[1-9]\d{{0,2}}(?:[ ']\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    )
    return re.compile(rf"(?=.?\d)(\d*|{grouped})(?:{decimal}(\d*))?([eE][+-]?\d{{1,3}})?", re.ASCII)


_WITH_POINT, _WITH_COMMA = _pattern(r"\.", ","), _pattern(",", r"\.")
_LOOK_ALIKES = str.maketrans(
    {"−": "-", "－": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"}
    | dict(zip("０１２３４５６７８９．，", "0123456789.,", strict=True))
)


def _value(pattern: re.Pattern[str], digits: str, factor: float, divisor: int) -> float | None:
    found = pattern.fullmatch(digits)
    if not found:
        return None
    whole = "".join(filter(str.isdigit, found[1]))
    value = float(f"{whole}.{found[2] or ''}0{found[3] or ''}")
    # Dividing the decimal text's value can miss by a bit: 28.5 / 100 is not 0.285.
    value = value if divisor == 1 else float(f"{value / divisor:.15g}")
    return factor * value + 0.0 if math.isfinite(value) else None


def read_number(text: str) -> NumberReading:
    if text.startswith(NUMBER_MARK):
        digits, _, sign = text[1:].partition(FORMAT_MARK)
        held = float(digits) if math.isfinite(float(digits)) else None
        return NumberReading(held, held, sign)
    if len(text) > 60:
        return NumberReading(None, None)
    if text.isascii() and text.isdigit():
        return NumberReading(float(text), float(text))
    text, sign = text.translate(_LOOK_ALIKES), ""
    if text.endswith("%"):
        text, sign = text[:-1], "%"
    elif text.strip("0123456789.,") and (marks := CURRENCY.findall(text)):
        # "$12 USD" says one thing twice; the longer mark is the more exact.
        text, sign = CURRENCY.sub("", text), max(marks, key=len)
    text = re.sub(r"([.,])--?$", r"\1", text.strip())
    negative = re.fullmatch(r"-(.*)|(.*)-|\((.*)\)", text)
    digits = (negative[negative.lastindex or 0] if negative else text.removeprefix("+")).strip()
    factor, divisor = (-1.0 if negative else 1.0), (100 if sign == "%" else 1)
    return NumberReading(
        _value(_WITH_POINT, digits, factor, divisor), _value(_WITH_COMMA, digits, factor, divisor), sign
    )
