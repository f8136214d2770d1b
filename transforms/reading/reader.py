"""Read everything in a project's `inputs/` folder."""

from pathlib import Path

from data_contracts.settings.values import Settings
from transforms.reading.by_name import NameReader
from transforms.reading.by_source import read_sources
from transforms.reading.collection import Collection
from transforms.reading.parts import Part, ReadInputs, ReadTable
from transforms.reuse import AFRESH, Reuse

__all__ = ["Part", "ReadInputs", "ReadTable", "read_inputs"]


def read_inputs(project: Path, settings: Settings, reuse: Reuse = AFRESH) -> ReadInputs:
    collection = Collection(project, settings, reuse)
    NameReader(collection, read_sources(collection)).read()
    return collection.inputs
