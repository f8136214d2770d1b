"""Headers that count use: `Total Miles`, `Cycles per year`, `MTBF (km)`, `Failures per million km`, `Drive days`."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeVar

from data_contracts.meters import METERS, Meter

KM_PER_MILE = 1.609344
HOURS, KM, CYCLES = METERS
_Value = TypeVar("_Value")


def _each(values: dict[str, _Value]) -> dict[str, _Value]:
    return {word: value for words, value in values.items() for word in words.split()}


_UNITS = _each(
    {
        "h hr hrs hour hours fh": (HOURS, 1.0),
        "km kms kilometre kilometres kilometer kilometers": (KM, 1.0),
        "mi mile miles": (KM, KM_PER_MILE),
        "nmi": (KM, 1.852),
        "cycle cycles cyc fc landing landings starts": (CYCLES, 1.0),
    }
)
_UNITS_IMPLIED = _each(
    {
        "mkbf": (KM, 1.0),
        "mileage mmbf": (KM, KM_PER_MILE),
        "distance odometer odo mdbf": (KM, 1.0),
        "mcbf": (CYCLES, 1.0),
    }
)
_UNIT_UNSAID = frozenset(("mileage", "distance", "odometer", "odo", "mdbf"))
_SPANS = _each({"days": 24.0, "weeks": 168.0, "months": 730.0, "years": 8760.0})
_PERIOD_MONTHS = _each(
    {
        "day daily": 24 / 730,
        "week weekly wk": 168 / 730,
        "month monthly mo": 1.0,
        "quarter quarterly": 3.0,
        "year yearly yr annual annually annum pa": 12.0,
    }
)
_MULTIPLES = _each({"k thousand thousands 000 000s": 1e3, "million millions mio": 1e6, "billion": 1e9})


def _any_of(*lines: str) -> frozenset[str]:
    return frozenset(" ".join(lines).split())


_THINGS = _any_of("unit drive disk device part component item vehicle bus car train aircraft machine asset")
_USE = _THINGS | _any_of(
    "total actual run running driven travelled traveled operated operating op flown flight",
    "engine fleet revenue service usage in of number no exposure cumulative",
)
_TOTALS = _any_of("meter odometer odo reading counter cumulative hourmeter")
_PLAN = _USE - {"total", "fleet", "cumulative"} | _any_of("planned average avg mean per a each")
_MTBF = _any_of("mtbf mdbf mkbf mmbf mcbf between")
_RATE = _any_of("failures failure removals rate lambda per")


@dataclass(frozen=True)
class Counted:
    """What a header says that it counts."""

    meter: Meter
    scale: float
    """To hours, km or cycles."""
    unit_assumed: bool
    months: float | None
    """The period that it is for."""
    divides: bool
    """The meter comes after "per", as in a failure rate."""
    words: frozenset[str]
    """Those that say none of this."""

    @property
    def is_use(self) -> bool:
        return self.words <= _USE - {"cumulative"}

    @property
    def is_running_total(self) -> bool:
        return self.words <= _USE | _TOTALS

    @property
    def is_plan(self) -> bool:
        return self.months is not None and self.words <= _PLAN

    @property
    def is_mtbf(self) -> bool:
        named = bool(self.words & _MTBF) or {"per", "failure"} <= self.words
        return (
            named
            and not self.divides
            and self.words <= _MTBF | {"mean", "per", "failure", "failures", "predicted", "in"}
        )

    @property
    def is_rate(self) -> bool:
        return self.divides and {"per"} < self.words <= _RATE


@lru_cache(maxsize=1000)
def _words(header: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", header)).casefold()
    text = re.sub(r"(?<=\d)[,. ](?=000)", "", text.replace("/", " per ").replace("%", " percent "))
    text = re.sub(r"\b(?:10\^|1e)(\d)", lambda power: "1" + "0" * int(power[1]), text)
    return re.findall(r"[^\W\d_]+|\d+s?", text.replace("nautical miles", "nmi"))


def counted(header: str, spans: bool = False) -> Counted | None:
    """None unless the header names one meter. With `spans`, days and years are hours too."""
    words = _words(header)
    units = _UNITS | ({word: (HOURS, hours) for word, hours in _SPANS.items()} if spans else {})
    said = {units[word] for word in words if word in units}
    found = said or {_UNITS_IMPLIED[word] for word in words if word in _UNITS_IMPLIED}
    if len(found) != 1 or "time" in words:
        return None
    [(meter, scale)] = found
    months, others = None, set()
    for word in words:
        if word in _MULTIPLES or re.fullmatch("10{2,}", word):
            scale *= _MULTIPLES.get(word) or int(word)
        elif word in _PERIOD_MONTHS:
            months = _PERIOD_MONTHS[word]
        elif word not in units and word not in ("distance", "mileage"):
            others.add(word)
    divides = "per" in words and not units.keys().isdisjoint(words[words.index("per") :])
    unit_assumed = not said and not _UNIT_UNSAID.isdisjoint(words)
    return Counted(meter, scale, unit_assumed, months, divides, frozenset(others))


def says_running_total(header: str) -> bool:
    return not _TOTALS.isdisjoint(_words(header))


def says_exposure(header: str) -> bool:
    """Beside a date, `Hours` is labour and `Vehicle km` an odometer. `Unit-days` and `Exposure hours` are neither."""
    words = set(_words(header))
    return "exposure" in words or bool(words & _THINGS and words & _SPANS.keys() and len(words) == 2)
