"""Where an export goes, and which source reads it: one that reads its like already, or a new one."""

import filecmp
import glob
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from data_contracts.headers import squash
from data_contracts.issues import Issue, Refusal, listed
from data_contracts.settings.sources import Source
from data_contracts.settings.values import Settings
from pipelines.adding.request import NO_LAYOUT, Request
from pipelines.adding.settings_text import Sections
from pipelines.adding.trial import first_sheet
from transforms.reading.by_source import files_of
from transforms.reading.formats.pages import stem_of
from transforms.reading.sources import INPUTS_FOLDER, is_clutter

EXPORTS = "exports"
"""Below `inputs/`. Each source has a folder in it, so no file's name is ever taken for a table or a pattern."""
Files = Mapping[str, Path]
"""By label."""


@dataclass(frozen=True)
class Placement:
    name: str
    label: str
    sections: Sections
    """To be added to the settings. Empty if a source there reads the file."""


def keys_of(settings: Settings, name: str) -> dict[str, Any]:
    """As the user wrote them."""
    return tomllib.loads(settings.text)["sources"][name]


def copy_in(files: Files, path: Path) -> str | None:
    """The label of the file itself, or of one with the same bytes."""
    same = [label for label, each in files.items() if each.is_file() and filecmp.cmp(each, path, shallow=False)]
    return max(same, key=lambda label: files[label].samefile(path), default=None)


def source_of_its_like(request: Request, settings: Settings, files: Files) -> Source | None:
    """One whose files have the same headers, and whose keys agree with all that is asked."""
    if request.name:
        named = next((each for each in settings.sources if each.name == request.name), None)
        if named and not _agrees(request, settings, named):
            raise Refusal(Issue(f"There is a source named {named.name} already, with other keys. Give another --name."))
        return named
    alike = [
        source
        for source in settings.sources
        if _agrees(request, settings, source) and _has_its_headers(request.file, source, settings, files)
    ]
    own = copy_in(files, request.file)
    reading = [source for source in alike if own in files_of(source, list(files))]
    if len(alike) > 1 and not reading:
        names = listed([source.name for source in alike])
        raise Refusal(
            Issue(f"It has the headers of the sources {names}. Say with --name which it joins, or a new one.")
        )
    return next(iter(reading or alike), None)


def _agrees(request: Request, settings: Settings, source: Source) -> bool:
    written = {"table": source.table.name} | keys_of(settings, source.name)
    if source.sql or (request.layout == NO_LAYOUT and source.layout):
        return False
    return all(written.get(key) == value for key, value in request.keys().items())


def _has_its_headers(path: Path, source: Source, settings: Settings, files: Files) -> bool:
    label = max(files_of(source, list(files)), default=None)
    if label is None:
        return False
    twin = str(PurePosixPath(label).with_name(file_name(path)))
    sheets = first_sheet(source, settings, label, files[label]), first_sheet(source, settings, twin, path)
    # Months and years in headers move on from one export to the next.
    old, new = ({_undated(header) for header in sheet.header} if sheet else None for sheet in sheets)
    return old is not None and old == new


def _undated(header: str) -> str:
    return "" if re.fullmatch(r"[a-z]{0,9}\d{2,}[a-z]{0,9}\d*", squash(header)) else squash(header)


def file_name(path: Path) -> str:
    name = re.sub(r'[\x00-\x1f\x7f-\x9f\\:*?"<>|\ud800-\udfff]', "_", path.name)
    return f"export {name}" if is_clutter(name) else name


def _free(folder: str, path: Path, taken: set[str]) -> str:
    """A number goes after the stem, so that a later export of the same name is read later."""
    name = file_name(path)
    stem = stem_of(name)
    labels = (f"{folder}/{name if at == 1 else f'{stem}_{at}{name[len(stem) :]}'}" for at in count(1))
    return next(label for label in labels if label.casefold() not in taken)


def _folders(source: Source, files: Files) -> Iterator[str]:
    yield from sorted((label.rpartition("/")[0] for label in files_of(source, list(files))), reverse=True)
    yield f"{INPUTS_FOLDER}/{EXPORTS}/{source.name}"


def place(request: Request, settings: Settings, files: Files, like: Source | None) -> Placement:
    taken, own = {label.casefold() for label in files}, copy_in(files, request.file)
    if like:
        for label in [own] if own else (_free(folder, request.file, taken) for folder in _folders(like, files)):
            if files_of(like, [label]):
                return Placement(like.name, label, _conventions(request, settings, label, _literal(label)))
    keys = keys_of(settings, like.name) if like else request.keys()
    name = _new_name(request, settings, taken, keys)
    folder = f"{EXPORTS}/{name}"
    label = own or _free(f"{INPUTS_FOLDER}/{folder}", request.file, taken)
    if not own and (wide := next((each for each in settings.sources if files_of(each, [label])), None)):
        if wide.table.name == request.table and not request.keys().keys() - {"table"}:
            return Placement(wide.name, label, {})
        message = f"The files of [{wide.heading}] would take in {label} too. Narrow that pattern, then add it again."
        raise Refusal(Issue(message))
    keys = keys | {"files": own.partition("/")[2] if own else folder}
    conventions = _conventions(request, settings, label, _literal(label) if own else f"{folder}/*")
    return Placement(name, label, {("sources", name): keys, **conventions})


def _literal(label: str) -> str:
    return glob.escape(label.partition("/")[2])


def _conventions(request: Request, settings: Settings, label: str, pattern: str) -> Sections:
    in_force = settings.for_file(label.partition("/")[2])
    new = {name: value for name, value in request.conventions.items() if in_force[name] != value}
    return {("files", "overrides", pattern): new} if new else {}


def _new_name(request: Request, settings: Settings, labels: set[str], keys: Mapping[str, Any]) -> str:
    stem = request.name or keys.get("layout") or keys["table"]
    used = {source.name.casefold() for source in settings.sources}
    used |= {label.split("/")[2] for label in labels if label.startswith(f"{INPUTS_FOLDER}/{EXPORTS}/")}
    names = (stem if at == 1 else f"{stem}_{at}" for at in count(1))
    return next(name for name in names if name.casefold() not in used and not is_clutter(name))
