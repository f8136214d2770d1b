"""Read everything in a project's `inputs/` folder."""

from pathlib import Path

from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import Issue, Refusal
from data_contracts.settings.scenarios import Change
from data_contracts.settings.sources import Source
from data_contracts.settings.values import Settings
from transforms.reading import sources
from transforms.reading.by_name import NameReader
from transforms.reading.by_source import pages_for, read_sources
from transforms.reading.collection import Collection
from transforms.reading.formats.pages import READABLE, suffix_of
from transforms.reading.parts import Part, ReadInputs, ReadTable
from transforms.reading.selection import Seen
from transforms.reuse import AFRESH, Reuse

__all__ = ["Part", "ReadInputs", "ReadTable", "read_in_place_of", "read_inputs"]


def read_inputs(project: Path, settings: Settings, reuse: Reuse = AFRESH) -> ReadInputs:
    collection = Collection(project, settings, reuse)
    claims = read_sources(collection)
    for path in filter(None, (sources.table_file(project, each) for each in settings.table_files)):
        claims.setdefault(sources.label(project, path), set())
    NameReader(collection, claims).read()
    return collection.inputs


def read_in_place_of(project: Path, settings: Settings, change: Change, reuse: Reuse) -> ReadInputs:
    """The one table that a scenario takes from a file."""
    if (path := sources.table_file(project, change.file)) is None:
        raise Refusal(change.written.issue(f"The project has no file '{change.file}'."))
    collection, table, label = (
        Collection(project, settings, reuse),
        INPUT_TABLES[change.table],
        sources.label(project, path),
    )
    collection.files[label] = path
    try:
        if suffix_of(label) not in READABLE:
            raise Refusal(Issue("This kind of file cannot be read. Save it as .csv, .xlsx or .parquet."))
        pages = collection.open(label)
        chosen = pages_for(table, pages) or [page for page in pages if not page.hidden]
        for reading in collection.read_pages(chosen, collection.headers(Source(table)), label, Seen()):
            collection.add(reading)
    except Refusal as refusal:
        collection.note(table, label, refusal.issues)
    return collection.inputs
