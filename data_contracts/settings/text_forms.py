"""Checks of settings whose text has a form. Each raises ValueError with what the text should have been."""

import calendar
import codecs
import re
from zoneinfo import ZoneInfo

_CRON_FIELDS = (
    (0, 59, ""),
    (0, 23, ""),
    (1, 31, ""),
    (1, 12, "jan feb mar apr may jun jul aug sep oct nov dec"),
    (0, 7, "sun mon tue wed thu fri sat"),
)
_LEAP_YEAR = 2024
_CRON_WORDS = ("@hourly", "@daily", "@weekly", "@monthly", "@yearly")


def encoding(name: str) -> None:
    try:
        codecs.encode("", name).decode(name)
    except (LookupError, AttributeError, TypeError):
        raise ValueError("the name of an encoding, such as cp1250 or shift_jis") from None


def time_zone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError("the name of a time zone, such as Europe/London") from None


def _cron_field_fits(field: str, lowest: int, highest: int, names: str) -> bool:
    def known(word: str | None) -> bool:
        return word is None or word in names.split() or (word.isdecimal() and lowest <= int(word) <= highest)

    terms = [re.fullmatch(r"(?:\*|(\w+)(?:-(\w+))?)(?:/[1-9]\d*)?", term, re.ASCII) for term in field.split(",")]
    return all(term and known(term[1]) and known(term[2]) for term in terms)


def cron(line: str) -> None:
    fields = line.lower().split()
    fits = len(fields) == 5 and all(
        _cron_field_fits(field, *form) for field, form in zip(fields, _CRON_FIELDS, strict=True)
    )
    if not fits and line not in _CRON_WORDS:
        raise ValueError('a cron line of minute, hour, day, month and weekday, such as "0 6 * * mon-fri"')


def never_comes(line: str) -> bool:
    """Whether a cron line names only days that none of its months has. Only single days and ranges can do that."""
    if line in _CRON_WORDS:
        return False
    _, _, days, months, _ = line.lower().split()
    names = _CRON_FIELDS[3][2].split()
    first = min(int(re.split("[-/]", term)[0].replace("*", "1")) for term in days.split(","))
    if not all(term.isalnum() for term in months.split(",")):
        return False
    numbers = (names.index(term) + 1 if term in names else int(term) for term in months.split(","))
    return all(first > calendar.monthrange(_LEAP_YEAR, month)[1] for month in numbers)


def web_address(address: str) -> None:
    if not re.fullmatch(r"https?://[^\s/?#@]+(?:[/?]\S*)?", address):
        raise ValueError("an address that starts with https:// or http://, with no name or password before the host")
