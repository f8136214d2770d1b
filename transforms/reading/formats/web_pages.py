"""The tables of a web page, which is what Maximo and others save under the name .xls."""

from html.parser import HTMLParser

from data_contracts import limits
from data_contracts.issues import Issue, Refusal
from transforms.reading.formats.grids import from_rows
from transforms.reading.sheet import HeaderFinder, Sheet


class _Rows(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.open_cell: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self.open_cell = None
        elif tag in ("td", "th") and self.rows:
            spans = {name: int(size) for name, size in attrs if name.endswith("span") and size and size.isdecimal()}
            if spans.get("rowspan", 1) > 1:
                raise Refusal(Issue("It is a web page with merged rows. Open it in Excel, and save it as .xlsx."))
            self.open_cell = len(self.rows[-1])
            self.rows[-1] += [""] * min(max(spans.get("colspan", 1), 1), limits.COLUMNS)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr"):
            self.open_cell = None

    def handle_data(self, data: str) -> None:
        if self.open_cell is not None:
            self.rows[-1][self.open_cell] += data


def read_web_page(data: bytes, headers: HeaderFinder) -> Sheet | None:
    page = _Rows()
    page.feed(data.decode())
    if not page.rows:
        raise Refusal(Issue("It is XML or a web page with no table. Open it in Excel, and save it as .xlsx."))
    rows = ((number, [" ".join(cell.split()) for cell in cells]) for number, cells in enumerate(page.rows, 1))
    return from_rows(((number, cells) for number, cells in rows if any(cells)), headers)
