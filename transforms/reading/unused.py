"""What the columns that feed no table have to say."""

import re
from collections.abc import Iterator, Sequence

import polars as pl

from data_contracts.headers import squash
from data_contracts.issues import WARNING, Caution, Issue, did_you_mean
from data_contracts.schema import MONEY, Table
from transforms.frames import ROW
from transforms.reading.dates import YEARS
from transforms.reading.headers import Headers
from transforms.reading.numbers import read_number
from transforms.reading.sheet import Sheet, plain

CURRENCY_HEADER = re.compile(r".*(currency|währung).*|curr|ccy|crcy|waers|devise|moneda")

_SAYS_GONE = r"(?i)^(dispos\w+|retired|sold|scrapped|decommissioned|withdrawn|inactive|written off|out of service)$"
_LEAST_SHARE_GONE = 0.05
_MOST_NAMED = 12
_SAMPLE_ROWS = 5000
_LARGEST_COUNT = 9999
_AMOUNT_HEADER = re.compile(r"(?i)\b(amt|amount|value|price|betrag|wert)|cost")
_SAYS_COUNT = re.compile(r"\b(qty|quantity|count|anzahl|menge|pieces|pcs|(number|no|num|nr) of)\b")
_SAYS_MEASURE = re.compile(
    r"\b(\w*hours?|hrs?|h|min(ute)?s?|days?|weeks?|months?|years?|yr|fy|km|miles?|mileage|cycles?|\w*cost|price|amount|amt"
    r"|value|\w*time|duration|age|weight|temp\w*|percent|m[tdkc]bf)\b"
)
_SAYS_LABEL = re.compile(
    r"\b(id|no|nr|num|number|code|key|ref|index|idx|row|line|seq\w*|item|pos\w*|order|wo|job|ticket|notification|document"
    r"|doc|serial|ser|sn|prio\w*|severity|criticality|rank|rating|score|level|grade|class|category|type|mvt|status|flag"
    r"|shift|crew|team|zone|area|bay|bin|slot|dept|department|cent(er|re)|account|ata|chapter|quarter|period|date|version"
    r"|rev\w*|odometer|meter|reading|route|model|vendor|supplier|mechanic|technician|employee|location|reason|cause|mode)\b"
)


def retirements(sheet: Sheet, unused: Sequence[int], rows: pl.DataFrame, label: str) -> Iterator[Caution]:
    """For a register: an unused column which says that some of its assets are gone."""
    body = sheet.body.filter(pl.col(ROW).is_in(rows[ROW].implode()))
    for at in unused:
        cells = body.select(plain(pl.col(str(at))).str.strip_chars()).to_series()
        if len(gone := cells.filter(cells.str.contains(_SAYS_GONE))) > _LEAST_SHARE_GONE * len(cells):
            yield Caution(
                "column_not_read",
                f"In {label}, '{sheet.header[at]}' says '{gone[0]}' or the like of {len(gone):,} rows, which are costed as "
                "in service. Give them an end_date, or leave them out with a source's drop; "
                'if they do run, map the header to "ignore".',
            )


def unused_note(sheet: Sheet, unused: Sequence[int], absent: Sequence[str], headers: Headers) -> list[Issue]:
    names = [sheet.header[at] for at in unused if not CURRENCY_HEADER.fullmatch(squash(sheet.header[at]))]
    if not names:
        return []
    quoted = ", ".join(f"'{name[:60]}'" for name in names[:_MOST_NAMED])
    quoted += f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    message = f"The column {quoted} is not used." if len(names) == 1 else f"The columns {quoted} are not used."
    for name in names:
        if hint := did_you_mean(name, absent, cutoff=0.75):
            message += f"{hint} If so, rename '{name}', or map it under {headers.setting}."
            break
    column = names[0] if len(names) == 1 else None
    return [Issue(message, None, sheet.header_row, column, severity=WARNING, minor=True)]


def possible_counts(sheet: Sheet, unused: Sequence[int], rows: pl.DataFrame) -> Iterator[str]:
    """The headers above whole numbers that could say how many units each of these records is for."""
    sample = sheet.body.join(rows.select(ROW).head(_SAMPLE_ROWS), on=ROW, how="semi") if unused else sheet.body
    for at in unused:
        header = sheet.header[at]
        words = re.sub(r"[\W_]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("#", " no ")).casefold()
        says_count = bool(_SAYS_COUNT.search(words))
        if _SAYS_MEASURE.search(words) or (not says_count and _SAYS_LABEL.search(words)):
            continue
        cells = sample.select(plain(pl.col(str(at)))).to_series().drop_nulls()
        whole = cells.str.extract(r"^-?(0|[1-9]\d{0,8})(?:[.,]0+)?-?$").cast(pl.Int64).drop_nulls().to_list()
        if len(whole) <= 0.9 * len(cells) or set(whole) <= {1}:
            continue
        is_numbering = len(whole) > 4 and whole == list(range(whole[0], whole[0] + len(whole)))
        is_label = is_numbering or max(whole) > _LARGEST_COUNT or all(number in YEARS for number in whole)
        if says_count or not (is_label or len(cells) * 2 < sample.height):
            yield header


def likely_conventions(
    sheet: Sheet, unused: Sequence[int], rows: pl.DataFrame, is_layout: bool
) -> dict[str, str | None]:
    """SAP writes five as 5,000 or 5.000, so only the money beside it shows which. Its dates with dots are day-first."""
    amounts = [str(at) for at in unused if _AMOUNT_HEADER.search(sheet.header[at])]
    cells = {cell.strip() for name in amounts for cell in sheet.body[name].head(_SAMPLE_ROWS).drop_nulls()}
    readings = [read_number(cell) for cell in cells]
    marks = {
        "comma" if point is None else "point" for point, comma, _ in readings if (point is None) != (comma is None)
    }
    likely: dict[str, str | None] = {"decimal_mark": marks.pop()} if len(marks) == 1 else {}
    if is_layout and not likely:
        # Nor need a count be whole here: 2,500 may be metres of cable.
        figures = [rows[name].drop_nulls() for name in ("quantity", "reading") if name in rows.columns]
        has_thousandths = any(each.str.contains(r"^-?\d{1,3},\d{3}-?$").all() for each in figures)
        likely["decimal_mark"] = "point" if sheet.delimiter == "," and not has_thousandths else None
    if "date" in rows.columns and rows["date"].head(_SAMPLE_ROWS).str.contains(r"^\d\d\.\d\d\.\d{4}").all():
        likely["date_order"] = "day_first"
    return likely


def currency_column(sheet: Sheet, table: Table, rows: pl.DataFrame, unused: Sequence[int]) -> list[Issue]:
    """Where each currency first appears in a column such as SAP puts beside its prices."""
    at = next((at for at in unused if CURRENCY_HEADER.fullmatch(squash(sheet.header[at]))), None)
    if at is None or not any(column.unit.startswith(MONEY) for column in table.columns if column.name in rows.columns):
        return []
    codes = sheet.body.join(rows.select(ROW), on=ROW, how="semi").select(ROW, code=pl.col(str(at)).str.strip_chars())
    firsts = (
        codes.filter(pl.col("code").str.contains(r"^\D+$")).sort(ROW).unique("code", keep="first", maintain_order=True)
    )
    return [Issue("", None, row, sheet.header[at], code) for row, code in firsts.head(20).rows()]
