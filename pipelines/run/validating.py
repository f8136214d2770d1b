"""The reading and validation of a run, with no Dagster and nothing written."""

from collections.abc import Callable

from data_contracts.settings.values import Settings
from pipelines.project import Project
from transforms.reading.parts import ReadInputs
from transforms.reading.reader import read_inputs
from transforms.reuse import AFRESH, Reuse
from transforms.scenarios.editions import Editions, with_editions
from transforms.validation.verdict import Verdict, validate


def judge(project: Project, inputs: ReadInputs, settings: Settings, reuse: Reuse = AFRESH) -> tuple[Verdict, Editions]:
    """The files, and then each scenario's changes to them."""
    return with_editions(project.folder, inputs, validate(inputs, settings, reuse), settings, reuse)


def verdict_on(project: Project, report: Callable[[str], None]) -> Verdict:
    settings = project.require().settings()
    report("Reading the files")
    inputs = read_inputs(project.folder, settings)
    report("Checking them against their contracts")
    return judge(project, inputs, settings)[0]
