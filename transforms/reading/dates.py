"""What one cell could mean as a date."""

import calendar
import re
from datetime import date, timedelta

from transforms.reading.conventions import Readings, Unsettled
from transforms.reading.sheet import DATE_MARK, FORMAT_MARK, NUMBER_MARK

TIME_OF_DAY = (
    r"(?i)(?:(?:T|,? +|:)\d{1,2}:\d\d(?::\d\d)?|[ -]\d\d\.\d\d\.\d\d)(?:[.,]\d+)?"
    r"\s*(?:[ap]\.?m\.?)?\s*(?:Z|UTC|[A-Z]{2,3}T)?\s*(?:[+-]\d\d:?(?:\d\d)?)?$"
)
"""Dropped before reading: the day is the one written, whatever the time zone."""

YEARS = range(1900, 2201)
_EXCEL_DAY_ZERO = date(1899, 12, 30)
_NO_END = date(YEARS[-1], 12, 31)
_CENTURY_PIVOT = 69
_LATEST_SHORT_START = 2049
_MONTH_NAMES = (
    "january januar janvier enero",
    "february februar février febrero",
    "march märz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august août agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember décembre diciembre",
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")


def _month(word: str) -> str:
    found = [at for at, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    return str(found[0]) if len(found) == 1 else "0"


def _date(year: str, month: str, day: str) -> date | None:
    full_year = int(year) if len(year) == 4 else int(year) + (1900 if int(year) >= _CENTURY_PIVOT else 2000)
    try:
        return date(full_year, int(month), int(day)) if full_year in YEARS else None
    except ValueError:
        return None


def _unambiguous(text: str) -> date | None:
    if found := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text, re.ASCII):
        return _date(*found.groups())
    if found := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:\.0|[t ]?\d{6}z?)?", text, re.ASCII):
        return _date(*found.groups())
    if found := re.fullmatch(r"([1-7]\d{4})(?:[.,]\d+)?", text, re.ASCII):
        return _EXCEL_DAY_ZERO + timedelta(int(found[1]))
    text = _WEEKDAY.sub("", text)
    day, month, year = r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th)?", r"(?P<m>[^\W\d_]{3,})", r"(?P<y>[0-9]{4}|[0-9]{2})"
    gap = r"[-/., ]"
    for order in (
        f"{day}{gap}*{month}{gap}*{year}",
        f"{month}{gap}*{day}{gap}+{year}",
        f"{year}{gap}+{month}{gap}+{day}",
    ):
        if found := re.fullmatch(order, text):
            return _date(found["y"], _month(found["m"]), found["d"])
    return None


def _bare(text: str) -> str:
    if text.startswith(NUMBER_MARK):
        text = text[1:].partition(FORMAT_MARK)[0]
    return text.removeprefix(DATE_MARK).lower()[:60]


def read_month(text: str) -> date | None:
    """The first day, if the text names a month and no day: 2024-01, 01/2024, 202401, 2024M01, JAN96, 2024 Jan."""
    name = r"(?P<m>[^\W\d_]{3,})"
    for form in (
        r"(?P<y>[0-9]{4})(?:[-/]|[- ]?m)(?P<m>[0-9]{1,2})",
        r"(?P<y>(?:19|20)[0-9]{2})(?P<m>[0-9]{2})(?:\.0)?",
        r"(?P<m>[0-9]{1,2})[-/](?P<y>[0-9]{4})",
        r"(?P<m>[0-9]{2})\.(?P<y>[0-9]{4})",
        name + r"[-/.,' _]*(?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<y>[0-9]{4})[-/. _]*" + name,
    ):
        if found := re.fullmatch(form, _bare(text)):
            return _date(found["y"], found["m"] if found["m"].isdigit() else _month(found["m"]), "1")
    return None


def month_end(day: date) -> date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


def read_date(text: str, is_end: bool = False) -> tuple[date | None, date | None]:
    """The date if the day comes first, and if the month does. A month is its first day, or as an end its last."""
    text = _bare(text)
    if is_end and re.fullmatch(r"9999\D?12\D?31|(31\D12|12\D31)\D9999", text):
        return _NO_END, _NO_END
    if found := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", text, re.ASCII):
        first, _, second, year = found.groups()
        return _date(year, second, first), _date(year, first, second)
    value = _unambiguous(text)
    if not value and (month := read_month(text)):
        value = month_end(month) if is_end else month
    return value, value


def as_start(day: date, text: str) -> date:
    """Something in service since 65 came in 1965."""
    return day.replace(year=day.year - 100) if day.year > _LATEST_SHORT_START and str(day.year) not in text else day


def refuse_year_first(readings: Readings, order: int) -> None:
    """24-03-15 is read with its year last. Refuse a column whose dates lie closer together with the year first."""
    for column, cells in readings.items():
        parts = {
            text: re.fullmatch(r"(\d\d)[-/.](\d\d)[-/.](\d\d)", text) for text, pair in cells.items() if pair[order]
        }
        other_way = [day for found in parts.values() if found and (day := _date(*found.groups()))]
        as_read = [cells[text][order] for text in parts]
        if (
            other_way
            and len(other_way) == len(parts)
            and (max(other_way) - min(other_way)) * 3 < max(as_read) - min(as_read)
        ):
            text = next(iter(parts))
            raise Unsettled(
                column, text, f"The file is ambiguous: '{text}' may have its year first. Write years with four digits."
            )
