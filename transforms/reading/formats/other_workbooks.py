""".xls, .xlsb and .ods workbooks. calamine gives each cell's type, but not its format."""

import io
from collections.abc import Iterator
from dataclasses import replace

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from data_contracts.issues import Issue, Refusal
from transforms.reading.formats.grids import from_rows, marked
from transforms.reading.formats.workbooks import check_unpacked_size, damage_explained
from transforms.reading.sheet import HeaderFinder, Sheet


class OtherWorkbook:
    def __init__(self, data: bytes) -> None:
        if data.startswith(b"PK"):
            check_unpacked_size(data)
        with damage_explained():
            try:
                self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            except PasswordError:
                raise Refusal(Issue("The workbook has a password. Save it without one.")) from None
        self._sheets = {each.name: each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet}

    @property
    def sheet_names(self) -> list[str]:
        return list(self._sheets)

    def is_hidden(self, name: str) -> bool:
        return self._sheets[name].visible != SheetVisibleEnum.Visible

    def read(self, name: str, headers: HeaderFinder) -> Sheet | None:
        with damage_explained():
            sheet = from_rows(self._rows(name), headers)
        return sheet and replace(sheet, shows_formats=False)

    def _rows(self, name: str) -> Iterator[tuple[int, list[str]]]:
        sheet = self._book.get_sheet_by_name(name)
        grid = sheet.to_python(skip_empty_area=False)
        for (first, column), (last, _) in sheet.merged_cell_ranges or ():
            for cells in grid[first + 1 : last + 1]:
                if column < len(cells) and any(cell != "" for cell in cells):
                    cells[column] = grid[first][column]
        for number, cells in enumerate(grid, 1):
            texts = list(map(marked, cells))
            while texts and not texts[-1]:
                texts.pop()
            if texts:
                yield number, texts
