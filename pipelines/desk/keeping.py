"""A what-if that is kept has a file of its own, so the settings that people wrote are left alone."""

import re
from itertools import count
from pathlib import Path

from data_contracts.issues import Issue, Refusal
from data_contracts.limits import KEPT_NAME_LETTERS
from data_contracts.requests import Question
from data_contracts.settings.scenarios import KEPT_MARK, SCENARIO_SUFFIX, SCENARIOS_FOLDER
from pipelines.adding import changes
from pipelines.desk.trials import as_a_file, ready, try_out
from pipelines.project import Project

MOST_KEPT = 50


def keep(folder: Path, question: Question, name: str) -> None:
    project, name = ready(folder), " ".join(name.split())
    if not 0 < len(name) <= KEPT_NAME_LETTERS or not name.isprintable():
        raise Refusal(Issue(f"Give it a name of at most {KEPT_NAME_LETTERS} letters."))
    if _bare(name) in (_bare(each.name) for each in project.settings.scenarios):
        raise Refusal(Issue(f"There is a scenario named {name} already. Choose another name."))
    if len(project.settings.scenario_files) >= MOST_KEPT:
        raise Refusal(
            Issue(f"Every run computes every scenario, so at most {MOST_KEPT} can be kept. Remove one first.")
        )
    # The files may have changed since it was tried, and a scenario with no answer would stop every run.
    try_out(folder, question)
    stem = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-") or "kept"
    # The number also keeps it from being a name that Windows reserves.
    labels = (
        f"{SCENARIOS_FOLDER}/{at:02d}-{stem}{SCENARIO_SUFFIX}" for at in count(len(project.settings.scenario_files) + 1)
    )
    label = next(each for each in labels if not (folder / each).exists() and not (folder / each).is_symlink())
    changes.apply(folder, {label: f"{KEPT_MARK}\n{as_a_file(project, question, name)}".encode()})


def _bare(name: str) -> str:
    """Names that pages would show alike are one."""
    return name.replace("_", " ").casefold()


def forget(folder: Path, name: str) -> None:
    settings = Project(folder).settings()
    file = next((each.file for each in settings.scenarios if each.name == name), "")
    if (
        not settings.scenario_files.get(file, "").startswith(KEPT_MARK)
        or sum(each.file == file for each in settings.scenarios) > 1
    ):
        raise Refusal(Issue(f"The scenario {name} is not one that was kept from this page, or is gone already."))
    (folder / file).unlink()
