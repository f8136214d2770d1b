"""Which files in `inputs/` are the user's data."""

import os
import re
from pathlib import Path

from data_contracts import limits
from data_contracts.issues import Issue, Refusal

INPUTS_FOLDER = "inputs"
TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
PARQUET_SUFFIXES = (".parquet", ".pq")
UNREADABLE_SUFFIXES = (".xls", ".xlsb", ".ods", ".numbers", ".json", ".xml", ".zip", ".gz", ".mdb", ".accdb", ".dat")
"""Data in a form that cannot be read. Passing over it would give a wrong answer."""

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


def label(project: Path, path: Path) -> str:
    """The path as messages and the warehouse show it."""
    return path.relative_to(project).as_posix().encode(errors="replace").decode()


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
