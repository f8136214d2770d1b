"""Read everything in a project's `inputs/` folder."""

from collections import defaultdict
from pathlib import Path

from data_contracts.schema import Table
from data_contracts.settings.values import Settings
from transforms.reading.by_name import NameReader
from transforms.reading.by_source import SourceReader, files_of
from transforms.reading.collection import Collection
from transforms.reading.parts import Part, ReadInputs, ReadTable

__all__ = ["Part", "ReadInputs", "ReadTable", "read_inputs"]


def read_inputs(project: Path, settings: Settings) -> ReadInputs:
    collection = Collection(project, settings)
    claims: dict[str, set[Table]] = defaultdict(set)
    for source in settings.sources:
        SourceReader(source, collection).read()
        for file in files_of(source, list(collection.files)):
            claims[file].add(source.table)
    NameReader(collection, dict(claims)).read()
    return collection.inputs
