"""What each header means to one source."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from data_contracts import limits
from data_contracts.headers import HeaderMatch, as_read, in_own_meter, match_header, squash
from data_contracts.meter_headers import HOURS, KM_PER_MILE, counted
from data_contracts.meters import EXPOSURES, PLANNED, USED
from data_contracts.settings.sources import IGNORE, Source
from transforms.reading.shapes.months import WIDE_TABLES, month_columns
from transforms.reading.sheet import HeaderFinder

UNMAPPED = -1000
"""The rank of a header that no setting names."""
_SHAPES_SUPPLY = ("parent_id", "period_start")


class Headers(HeaderFinder):
    def __init__(self, source: Source, project_names: Mapping[str, str]) -> None:
        """`project_names` are those under `[columns.TABLE]`."""
        self.source, self.table, self.project_names = source, as_read(source.table), project_names
        self._usual = {squash(other): squash(name) for name, others in source.spellings.items() for other in others}
        ranked = [(own, to, -2 - at) for at, (own, to) in enumerate(source.layout_columns.items())]
        ranked += [(own, to, -1) for own, to in project_names.items()]
        ranked += [(own, to, 0) for own, to in source.columns.items()]
        self._mapped = {self.usual(own): (to, rank) for own, to, rank in ranked}
        selected = {self.usual(header) for header in (*source.keep, *source.drop, *source.returns, source.order)}
        super().__init__([*selected, *(other for other, usual in self._usual.items() if usual in selected)])

    @property
    def setting(self) -> str:
        """Where a header can be mapped."""
        where = f"columns in [{self.source.heading}]" if self.source.name else f"[columns.{self.table.name}]"
        return f"{where} in fleetcost.toml"

    def usual(self, header: str) -> str:
        return self._usual.get(squash(header), squash(header))

    def position(self, header: Sequence[str], name: str) -> int | None:
        if name in header:
            return header.index(name)
        return next((at for at, each in enumerate(header) if each and self.usual(each) == self.usual(name)), None)

    def rank(self, header: str) -> int:
        return self._mapped.get(self.usual(header), ("", UNMAPPED))[1]

    def is_mapped(self, header: str) -> bool:
        return self.rank(header) > UNMAPPED

    def is_of_layout(self, header: str) -> bool:
        return UNMAPPED < self.rank(header) < -1

    def is_ignored(self, header: str) -> bool:
        return self._mapped.get(self.usual(header), ("", 0))[0] == IGNORE

    def selects(self, header: str) -> bool:
        """A key such as `keep` names it."""
        return squash(header) in self.names

    def match(self, header: str, unit: str = "") -> HeaderMatch | None:
        """`unit` is from the row below the header."""
        if len(header) >= 200 or self.is_ignored(header) or not (header or self.is_mapped(header)):
            return None
        whole = f"{header} ({unit})" if unit else header
        if not self.is_mapped(header):
            return match_header(self.table, whole) or (match_header(self.table, header) if unit else None)
        mapped = match_header(self.table, self._mapped[self.usual(header)][0])
        if mapped and (metered := self._with_own_meter(mapped, whole)):
            return metered
        if mapped and mapped.exact and self.table[mapped.column].is_numeric:
            return self._with_own_unit(mapped, whole)
        return mapped and replace(mapped, exact=True, unit_assumed=False, late=False, note=None)

    def _with_own_meter(self, mapped: HeaderMatch, header: str) -> HeaderMatch | None:
        """A header that says miles is not hours, whatever it is mapped to, and one that says a year is not a month."""
        count = counted(header)
        if count is None or (count.meter is HOURS and mapped.column not in PLANNED):
            return None
        found = in_own_meter(self.table, mapped.column, header)
        if found is None:
            return replace(mapped, fault="This table takes hours alone.") if mapped.column == HOURS.mtbf else None
        if found.column != mapped.column:
            return replace(found, exact=True)
        if not mapped.exact:
            return None
        if found.unit_assumed:
            # Mapped to km, a header with no unit is in km. Only "Mileage" leaves a doubt.
            is_mileage = "mileage" in header.casefold()
            note = "is mapped to km, so it is read as km. If it is miles, say so in what it is mapped to."
            scale = found.scale / (KM_PER_MILE if is_mileage else 1)
            return replace(found, exact=True, scale=scale, unit_assumed=False, note=note if is_mileage else None)
        return replace(found, exact=True)

    def _with_own_unit(self, mapped: HeaderMatch, header: str) -> HeaderMatch:
        """A header that is mapped by hand may still say its unit: "Masse (lb)" = "weight_kg" is in pounds."""
        remark = re.search(r"[(\[](.*)[)\]]", header)
        unit = remark[1] if remark else re.split(r"[ _]", header)[-1]
        stems = (mapped.column.rpartition("_")[0], mapped.column, "failure rate")
        for found in (match_header(self.table, f"{stem} ({unit})") for stem in stems if remark or len(unit) > 1):
            if found and not found.fault and found.column == mapped.column:
                return replace(found, exact=True, late=False)
        metered = in_own_meter(self.table, mapped.column, header) if mapped.column in USED + EXPOSURES else None
        if metered and metered.scale != 1:
            return replace(metered, exact=True)
        return replace(mapped, unit_assumed=bool(remark) and not self.is_of_layout(header))

    def _columns(self, cells: Sequence[str]) -> set[str]:
        return {found.column for cell in cells[: limits.COLUMNS] if cell and (found := self.match(cell))}

    def score(self, cells: Sequence[str]) -> int:
        named = len(self._columns(cells)) + super().score(cells)
        may_be_wide = self.table.name in WIDE_TABLES and (named > 0 or len(cells) > 3)
        months = len(month_columns(cells[: limits.COLUMNS])) if may_be_wide else 0
        # A record or a title may hold a date or two.
        return named + (months > 2 or (months > 0 and named > 0))

    def could_be(self, header: Sequence[str]) -> bool:
        found = self._columns(header) | {*self.source.fill, *_SHAPES_SUPPLY}
        found |= {nameless.column} if (nameless := self.match("")) else set()
        return self.score(header) > 0 and found >= set(self.table.required_names)
