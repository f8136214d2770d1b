"""Run a study without the pipeline."""

import pytest

from pipelines.examples import example_files
from pipelines.project import Project
from tests.projects import modelled, write_files
from transforms.solve import solve_all
from transforms.studies import ANALYSES
from transforms.workers import Workers


def example(folder, name, files=None, settings=None):
    """`settings` is an old and a new piece of the example's settings."""
    for path, content in example_files(name).items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)
    text = (folder / "fleetcost.toml").read_text()
    assert settings is None or settings[0] in text
    return write_files(folder, files or {}, text.replace(*settings) if settings else None)


def study(folder, name, warnings=None):
    (known, editions), settings = modelled(folder), Project(folder).settings()
    fleets = solve_all(known, settings.scenarios, editions, Workers(), lambda _: None)
    return ANALYSES[name].run(known.given, settings, fleets, [] if warnings is None else warnings, editions.by_name)


def by(rows, key):
    return {row[key]: row for row in rows.rows(named=True)}


def warned(folder, name):
    """By the column or setting that it is placed at: each warning of a study."""
    warnings = []
    study(folder, name, warnings)
    return {each.column_name: each.message for each in warnings}


def used(rows):
    """A study's table of inputs, by name: the value and its source."""
    return {
        name: (pytest.approx(value), source) for name, value, source in rows.select("name", "value", "source").rows()
    }
