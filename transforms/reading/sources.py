"""Which files in `inputs/` are the user's data."""

import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

from data_contracts import limits
from data_contracts.issues import Issue, Refusal
from data_contracts.settings.scenarios import SCENARIOS_FOLDER

INPUTS_FOLDER = "inputs"
_UNFINISHED_SUFFIXES = (".tmp", ".part", ".partial", ".crdownload", ".filepart", ".swp", "~")
_SYSTEM_NAMES = ("thumbs.db", "desktop.ini", "__macosx", "_success")


def is_clutter(name: str) -> bool:
    """Lock files, hidden files, unfinished downloads and notes to the reader."""
    name = name.casefold()
    return name.startswith(("~$", ".", "readme")) or name.endswith(_UNFINISHED_SUFFIXES) or name in _SYSTEM_NAMES


def input_files(project: Path) -> list[Path]:
    """Every file below `inputs/`, in the order in which they are read: by name, with 9 before 10."""
    found, visited = [], set()

    def unlistable(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            folder = label(project, Path(error.filename))
            raise Refusal(Issue(f"The folder cannot be listed: {error.strerror}.", folder))

    for folder, subfolders, names in os.walk(project / INPUTS_FOLDER, onerror=unlistable, followlinks=True):
        visited.add(Path(folder).resolve())
        subfolders[:] = [
            name for name in subfolders if not is_clutter(name) and Path(folder, name).resolve() not in visited
        ]
        found += [Path(folder, name) for name in names if not is_clutter(name)]
    return sorted(
        found,
        key=lambda path: (
            re.sub(r"\d+", lambda digits: digits[0].zfill(20), path.as_posix().casefold()),
            path.as_posix(),
        ),
    )


def table_file(project: Path, path: str) -> Path | None:
    """One that a scenario names: by its path in the project, or in either folder where it is likely to be kept."""
    places = (project / folder / path for folder in ("", SCENARIOS_FOLDER, INPUTS_FOLDER))
    return next((each for each in places if os.path.isfile(each)), None)  # noqa: PTH113 (Path's raises on a long name)


def label(project: Path, path: Path) -> str:
    """The path as messages and the warehouse show it."""
    return path.relative_to(project).as_posix().encode(errors="replace").decode()


def matching(pattern: str, labels: Iterable[str]) -> list[str]:
    """The files that a path, a folder or a pattern names, in any case. `*` stays in one folder, and `**` goes below it."""
    wanted = pattern.casefold().removeprefix(f"{INPUTS_FOLDER}/")
    paths = {label: label.casefold().partition("/")[2] for label in labels}
    literal = [label for label, path in paths.items() if path == wanted or path.startswith(f"{wanted}/")]
    return literal or [label for label, path in paths.items() if _fits(path.split("/"), wanted.split("/"))]


def _fits(names: list[str], patterns: list[str]) -> bool:
    if not names or not patterns:
        return not names and not patterns
    if patterns[0] == "**":
        return len(patterns) == 1 or any(_fits(names[at:], patterns[1:]) for at in range(len(names)))
    return fnmatchcase(names[0], patterns[0]) and _fits(names[1:], patterns[1:])


def read_bytes(path: Path) -> bytes:
    """The file in one read, so that what is hashed is what is parsed."""
    try:
        if not path.is_file():
            raise Refusal(Issue("It is not an ordinary file. If it is a link, its target is missing."))
        size = path.stat().st_size
        if size > limits.FILE_BYTES:
            limit = f"the limit is {limits.FILE_BYTES / 2**30:g} GiB"
            raise Refusal(Issue(f"The file is too large: it is {size / 2**30:.1f} GiB, and {limit}. Split it."))
        return path.read_bytes()
    except OSError as error:
        raise Refusal(Issue(f"The file cannot be read: {error.strerror}. Is another program holding it?")) from None
