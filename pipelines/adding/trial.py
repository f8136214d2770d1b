"""Read a file, or a whole project, as a run would once the export is added. The project itself is not touched."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import ERROR, Caution, Issue, Refusal
from data_contracts.schema import Table
from data_contracts.settings.sources import Source
from data_contracts.settings.values import Settings
from pipelines.project import settings_today
from transforms.reading.by_source import SourceReader
from transforms.reading.collection import Collection
from transforms.reading.formats.decoding import to_utf8
from transforms.reading.headers import Headers
from transforms.reading.parts import Part, ReadTable
from transforms.reading.sheet import Sheet, plain

_SAMPLE_ROWS = 20


def settings_from(data: bytes) -> Settings:
    return settings_today(to_utf8(data, None)[0].decode())


@contextmanager
def stand_in(files: Mapping[str, bytes | Path]) -> Iterator[Path]:
    """A project folder that holds these."""
    with TemporaryDirectory(prefix="fleetcost-") as name:
        for label, content in files.items():
            path = Path(name, label)
            path.parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, bytes):
                path.write_bytes(content)
                continue
            try:
                path.symlink_to(content.resolve())
            except OSError:
                shutil.copyfile(content, path)
        yield Path(name)


@dataclass(frozen=True)
class Preview:
    """One file, through one source."""

    read: ReadTable
    cautions: list[Caution]
    header: list[str]
    """Of all the sheets that were read."""

    @property
    def table(self) -> Table:
        return self.read.table

    @property
    def errors(self) -> list[Issue]:
        return [issue for issue in self.read.issues if issue.severity == ERROR]

    @property
    def parts(self) -> list[Part]:
        return self.read.parts


class _Peek(Headers):
    def could_be(self, header: Sequence[str]) -> bool:
        """So that no more of a workbook is read than its first rows."""
        return False


@contextmanager
def _reader(source: Source, settings: Settings, label: str, path: Path) -> Iterator[SourceReader]:
    with stand_in({label: path}) as folder:
        yield SourceReader(replace(source, files={"": (label,)}), Collection(folder, settings))


def preview(source: Source, settings: Settings, label: str, path: Path) -> Preview:
    with _reader(source, settings, label, path) as reader:
        reader.read()
        inputs = reader.collection.inputs
    # Usage that proves to be running totals is read as meter readings.
    own = inputs.tables[source.table.name]
    fed = next((read for read in inputs.tables.values() if read.parts), own)
    issues = [issue for read in inputs.tables.values() for issue in read.issues]
    return Preview(replace(fed, issues=issues), inputs.cautions, sorted(reader.seen.headers - {""}))


def first_sheet(source: Source, settings: Settings, label: str, path: Path) -> Sheet | None:
    """The header, and at least the first rows, of the page that suits the source best."""
    finder, sheets = _Peek(source, settings.columns.get(source.table.name, {})), []
    with _reader(source, settings, label, path) as reader:
        for page in (page for pages in reader.pages("") for page in pages):
            with suppress(Refusal):
                sheets.append(page.read(finder))
    return max(filter(None, sheets), key=lambda sheet: finder.score(sheet.header), default=None)


def samples(sheet: Sheet) -> dict[str, list[str]]:
    """By header, in the file's order: some of its cells."""
    top = sheet.body.head(_SAMPLE_ROWS)
    return {
        header: top.select(plain(pl.col(str(at)))).to_series().drop_nulls().unique(maintain_order=True).to_list()
        for at, header in enumerate(sheet.header)
        if header and str(at) in top.columns
    }


def item_names(source: Source, settings: Settings, label: str, path: Path, header: str) -> dict[str, str]:
    """The names that stand beside the part numbers under `header`. Text that varies for a part describes the job."""
    as_items = Source(INPUT_TABLES["items"], "names", sheet=source.sheet, columns={header: "item_id"})
    rows = preview(as_items, settings, label, path).read.rows()
    if "name" not in rows.columns:
        return {}
    pairs = rows.select("item_id", "name").drop_nulls().unique()
    return dict(pairs.filter(pl.col("item_id").is_unique()).rows())
