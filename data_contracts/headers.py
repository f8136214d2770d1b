"""Which table a file's name means, and which column a header means and in what unit."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from data_contracts.currencies import CURRENCY
from data_contracts.inputs import INPUT_TABLES
from data_contracts.meter_headers import HOURS, KM_PER_MILE, counted, says_exposure
from data_contracts.meters import EXPOSURES, METERS, MTBFS, PLANNED, USED
from data_contracts.schema import FAILURE_RATE, FRACTION, MONEY, Column, Table, text

KG_PER_POUND = 0.45359237
HOURS_PER_PERCENT_PER_THOUSAND = 1e5
LEVEL = text(
    "level",
    "In an indented parts list, in place of `parent_id`: how far down the row is.",
    aliases=("lvl", "bom level", "explosion level", "indent", "indent level", "indenture", "indenture level", "depth"),
)
_METERED_TABLES = ("usage", "meter_readings", "failures", "deployments", "items")
_UNITS_OF_STANDARDS = {"prdldtha": "months"} | {
    word + unit: unit for word in ("every", "interval") for unit in ("days", "weeks", "years")
}


@lru_cache(maxsize=10_000)
def squash(name: str) -> str:
    """A name without its case, spacing and punctuation."""
    name = unicodedata.normalize("NFKC", name).casefold().replace("#", "no").replace("%", "percent")
    return re.sub(r"[\W_]+", "", name.replace("labor", "labour").replace("organiz", "organis"))


def _spellings(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


_HOURS = _spellings(
    {
        "h hr hrs hour hours manhours mh": 1,
        "min mins minute minutes": 1 / 60,
        "kh 1000h 1000hours": 1000,
        "d day days": 24,
        "wk wks week weeks": 168,
        "mo mos month months": 730,
        "yr yrs year years": 8760,
    }
)
_KG = _spellings({"kg kgs kilograms": 1, "lb lbs pound pounds": KG_PER_POUND, "g grams": 1e-3, "t tonnes": 1e3})
_KM = _spellings({"km kilometres kilometers": 1, "mi mile miles": KM_PER_MILE})
_DISTANCES: dict[str, dict[str, float]] = {
    "km/h": {"kmh kph": 1, "mph": KM_PER_MILE},
    "square km": {"sqkm km2": 1, "sqmi sqmiles mi2": KM_PER_MILE**2},
}
_RATE_NAMES = ("failurerate", "failures", "lambda", "λ", "")
_HOURS_PER_RATE_UNIT = _spellings(
    {
        "fpmh pmh permillionhours permillionhrs permillionh per106hours per106hrs per106h per1e6hours per1e6h": 1e6,
        "failurespermillionhours per1000000hours per1mhours permhours 106h 106hours millionhours": 1e6,
        "fit fits perbillionhours per109hours per109h": 1e9,
        "per1000hours per1000hrs per1000h perthousandhours": 1e3,
        "percentper1000hours percentper1000h percent1000h": HOURS_PER_PERCENT_PER_THOUSAND,
        "perhour perhr perh 1h": 1,
    }
)


@dataclass(frozen=True)
class HeaderMatch:
    column: str
    exact: bool = False
    """It is the column's own name, which outranks an alias."""
    scale: float = 1.0
    reciprocal: bool = False
    """The header is a rate and the column its inverse: the value is `scale / cell`."""
    currency: str | None = None
    unit_assumed: bool = False
    fault: str | None = None
    """The header plainly means this column, in a unit that cannot be converted."""
    late: bool = False
    """The first release did not know the header, so it ranks below those that it did."""
    note: str | None = None
    """Completes a warning that starts with the header."""


@cache
def as_read(table: Table) -> Table:
    """The table with the columns that a file may have in place of its own."""
    return replace(table, columns=(*table.columns, LEVEL)) if table.name == "structure" else table


def _unit_scales(column: Column) -> dict[str, float]:
    """What each unit that a header might name is worth in the column's own."""
    top, _, bottom = column.unit.partition(" per ")
    if top == FAILURE_RATE:
        return {word: 1e6 / hours for word, hours in _HOURS_PER_RATE_UNIT.items()}
    if top in _DISTANCES:
        return _spellings(_DISTANCES[top])
    if top == "by its meter":
        return dict.fromkeys(("h", "hrs", "hours", "fh", "cycles", "fc"), 1.0) | _KM
    if top == FRACTION:
        return {"percent": 0.01, "pct": 0.01, "fraction": 1}
    if top == MONEY and not bottom:
        # A record's money is for all its units.
        each = {} if column.detail else {"each": 1.0, "ea": 1.0, "perunit": 1.0}
        return each | {"k": 1e3, "thousands": 1e3, "000": 1e3, "000s": 1e3, "millions": 1e6}
    family = next((family for family in (_HOURS, _KG, _KM) if (bottom or top) in family), None)
    if family is None:
        return {squash(top): 1} if top else {}
    if not bottom:
        return {word: size / family[top] for word, size in family.items()}
    # A day's labour is not 24 hours of it, so money converts by weight and distance alone.
    sizes = {
        word: size for word, size in family.items() if top != MONEY or family is not _HOURS or size == family[bottom]
    }
    joins = ("per", "") if top == MONEY else ("per", "", "hoursper", "hours", "hrsper", "hrs", "h")
    return {join + word: family[bottom] / size for word, size in sizes.items() for join in joins}


@cache
def _stems(column: Column) -> set[str]:
    """The column's names without their unit: `weight` for `weight_kg`."""
    units = sorted(_unit_scales(column), key=len, reverse=True)
    names = {squash(name) for name in (column.name, *column.aliases)}
    own = squash(column.name)
    endings = [
        unit
        for unit in units
        if len(unit) > 1 and column.name.replace("_per_", "_per").replace("_sq_", "_sq").endswith(f"_{unit}")
    ]
    # "Base repair hours" is labour and "Critical" is a class of part, so a late column answers to whole names alone.
    return names if column.late else names | {own.removesuffix(unit) for unit in endings}


@cache
def _known_headers(table: Table) -> dict[str, HeaderMatch]:
    known: dict[str, HeaderMatch] = {}
    for column in table.columns:
        for alias in map(squash, column.late_aliases):
            scale = _unit_scales(column).get(_UNITS_OF_STANDARDS.get(alias, ""), 1.0)
            known[alias] = HeaderMatch(column.name, scale=scale, late=True)
    for column in table.columns:
        for stem in _stems(column):
            for unit, scale in _unit_scales(column).items():
                known[stem + unit] = known[f"{stem}in{unit}"] = HeaderMatch(column.name, scale=scale)
    for column in table.columns:
        known |= {squash(alias): HeaderMatch(column.name) for alias in column.aliases}
    if "mtbf_hours" in table.names:
        for unit, hours in _HOURS_PER_RATE_UNIT.items():
            names = [name for name in _RATE_NAMES if name or unit in ("fpmh", "fit", "fits")]
            known |= {name + unit: HeaderMatch("mtbf_hours", scale=hours, reciprocal=True) for name in names}
    return known | {squash(column.name): HeaderMatch(column.name, exact=True) for column in table.columns}


@cache
def _has_money(table: Table) -> bool:
    return any(column.unit.startswith(MONEY) for column in table.columns)


@lru_cache(maxsize=10_000)
def match_header(table: Table, header: str) -> HeaderMatch | None:
    if not any(map(str.isalpha, header)):
        return None
    known = _known_headers(table)
    currency = CURRENCY.search(header) if _has_money(table) else None
    priced = known.get(squash(CURRENCY.sub(" ", header)).removesuffix("in")) if currency else None
    if currency and priced and table[priced.column].unit.startswith(MONEY):
        return HeaderMatch(priced.column, priced.exact, priced.scale, currency=currency[0])
    found, metered = known.get(squash(header)), _match_meter(table, header)
    if found and metered and metered.unit_assumed and metered.column == found.column:
        return replace(found, scale=metered.scale, unit_assumed=True, note=metered.note)
    if found:
        return found
    found = _match_without_unit(table, header)
    return metered if metered and (found is None or found.fault) else found


def _match_meter(table: Table, header: str) -> HeaderMatch | None:
    """A header of the table's hours, distance or cycles, in words that no list could hold."""
    if table.name not in _METERED_TABLES:
        return None
    count = counted(header, spans=table.name == "failures" and says_exposure(header))
    if count is None:
        return None
    meter = count.meter
    column, fits = {
        "usage": (meter.used, count.is_use and count.months is None),
        "meter_readings": (meter.used, count.is_running_total and count.months is None),
        "failures": (meter.exposure, count.is_use and count.months is None),
        "deployments": (meter.planned, count.is_plan),
        "items": (meter.mtbf, (count.is_mtbf or count.is_rate) and count.months is None),
    }.get(table.name, ("", False))
    found = in_own_meter(table, column, header) if fits else None
    return found and replace(found, late=True)


def in_own_meter(table: Table, column: str, header: str) -> HeaderMatch | None:
    """For a column of use: the one of its kind that counts what the header says, and in what unit."""
    family = next((family for family in (USED, PLANNED, MTBFS, EXPOSURES) if column in family), None)
    count = counted(header, spans=family is EXPOSURES)
    if not family or not count or table.name not in _METERED_TABLES:
        return None
    own = family[METERS.index(count.meter)]
    if own != column and column != family[METERS.index(HOURS)]:
        return None
    scale = count.scale / (count.months or 1) if family is PLANNED else count.scale
    note = None
    if own != column:
        note = f"counts {count.meter.name} and not hours, so it is read as {own} in place of {column}."
    elif count.unit_assumed:
        unit = "miles" if "mileage" in header.casefold() else "km"
        note = f"gives no unit, so it is read as {unit}. If that is wrong, add (km) or (miles) to it, or map it to a header that has them."
    return HeaderMatch(own, False, scale, family is MTBFS and count.divides, unit_assumed=count.unit_assumed, note=note)


@cache
def _columns_by_stem(table: Table) -> dict[str, Column]:
    return {stem: column for column in reversed(table.columns) for stem in _stems(column)}


def _match_without_unit(table: Table, header: str) -> HeaderMatch | None:
    """`Weight`, `MTBF (cycles)` and `Date (UTC)`: a known name with no unit, or with an unknown remark."""
    stem, remark = (squash(part) for part in (*re.split(r"[(\[]", header, maxsplit=1), "")[:2])
    if stem == "failurerate" and "mtbf_hours" in table.names:
        return HeaderMatch("mtbf_hours", fault="Say its unit, as in 'Failure rate (per million hours)'.")
    column = _columns_by_stem(table).get(stem)
    if column is None:
        return None
    if remark and not column.is_numeric:
        return HeaderMatch(column.name)
    if remark:
        return HeaderMatch(column.name, fault=f"Its unit is not clear. If it is {column.unit}, name it {column.name}.")
    return HeaderMatch(column.name, unit_assumed=True)


_TABLES_BY_NAME = {
    spelling: table
    for table in INPUT_TABLES.values()
    for name in map(squash, (table.name, *table.aliases))
    for spelling in (name.removesuffix("s"), name + "s", name)
}


def match_table(name: str) -> Table | None:
    return _TABLES_BY_NAME.get(squash(name))
