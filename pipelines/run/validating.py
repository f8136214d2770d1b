"""The reading and validation of a run, with no Dagster and nothing written."""

from collections.abc import Callable

from pipelines.project import Project
from transforms.reading.reader import read_inputs
from transforms.validation.verdict import Verdict, validate


def verdict_on(project: Project, report: Callable[[str], None]) -> Verdict:
    settings = project.require().settings()
    report("Reading the files")
    inputs = read_inputs(project.folder, settings)
    report("Checking them against their contracts")
    return validate(inputs, settings)
