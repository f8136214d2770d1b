"""`fleetcost add`, for a file that came from the browser."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from data_contracts.issues import Issue, Refusal
from data_contracts.requests import Block, Faults, Review, Said, Upload
from pipelines.adding import report, trial
from pipelines.adding.look import Look, faults_of, look_at, sheet_of
from pipelines.adding.placement import file_name
from pipelines.adding.plan import Plan, already_read, plan
from pipelines.adding.request import Request
from transforms.reading.formats.pages import open_pages
from transforms.reading.sources import INPUTS_FOLDER

_LONGEST_NAME_BYTES = 150
_IN_THE_BROWSER = {
    "add it with --replace": "tick Replace",
    "add the export with --sum, or give its source sum = true": "tick Add up the rows, under Read it another way",
    "--replace found": "Replace found",
    "--name": "a source's name",
}


@contextmanager
def _request(folder: Path, upload: Upload) -> Iterator[Request]:
    """Only the last part of its name counts, whatever the browser sent."""
    name = file_name(Path(PureWindowsPath(upload.name).name.strip(". ") or "upload"))
    if len(name.encode()) > _LONGEST_NAME_BYTES:
        raise Refusal(Issue("The file's name is too long. Rename it."))
    with TemporaryDirectory(prefix="fleetcost-") as scratch:
        (file := Path(scratch, name)).write_bytes(upload.content)
        yield Request(folder, file, **upload.options)


def _plan(look: Look) -> Plan:
    look.require_rows()
    if twin := already_read(look.before, look.tried):
        raise Refusal(Issue(f"The project has these rows already, from {twin}."))
    planned, folder, label = plan(look.before, look.tried), look.before.folder, look.tried.placement.label
    target = folder / label
    if not target.resolve().is_relative_to((folder / INPUTS_FOLDER).resolve()):
        raise Refusal(Issue("Its folder is a link that leads out of inputs/, where no upload may go.", label))
    if label in planned.changes and (target.exists() or target.is_symlink()):
        raise Refusal(Issue("There is something of this name already. Rename the file.", label))
    return planned


def _for_the_browser(blocks: Iterable[Block]) -> list[Block]:
    def reworded(issue: Issue) -> Issue:
        message = issue.message
        for flag, words in _IN_THE_BROWSER.items():
            message = message.replace(flag, words)
        return replace(issue, message=message)

    return [Faults([*map(reworded, each.first)], each.total) if isinstance(each, Faults) else each for each in blocks]


def _reading(look: Look) -> Iterator[Block]:
    """Raises `Refusal` at the first thing that stops it being added."""
    if not look.is_recognised:
        raise Refusal(Issue("Its headers are like those of no table. Say which it is, and what they mean."))
    yield from report.guess(look.tried, look.is_guess)
    if faults := faults_of(look.tried):
        if sheet := sheet_of(look.tried):
            yield report.headers(look.tried, sheet)
        raise Refusal(*faults)
    yield from report.reading(look.tried)
    if look.doubt:
        raise Refusal(Issue(f"The guess is ambiguous: {look.doubt} Choose its table."))


def review(folder: Path, upload: Upload) -> Review:
    with _request(folder, upload) as request:
        sheets: list[str] = []
        with suppress(Refusal):
            pages = open_pages(upload.content, request.file.name, request.conventions.get("encoding"))
            sheets = [page.name for page in pages if page.name]
        try:
            look = look_at(request)
        except Refusal as refusal:
            return Review(_for_the_browser([Faults(refusal.issues, refusal.total)]), sheets=sheets)
        sheet, stamp = sheet_of(look.tried), None
        blocks: list[Block] = []
        try:
            for block in _reading(look):
                blocks.append(block)
            planned = _plan(look)
            blocks += [
                *report.planned_changes(look.before, look.tried, planned, Path()),
                *report.what_is_left(look.tried, planned),
            ]
            stamp = look.stamp
        except Refusal as refusal:
            blocks.append(Faults(refusal.issues, refusal.total))
        table = look.tried.source.table.name if look.is_recognised else None
        return Review(_for_the_browser(blocks), table, sheets, trial.samples(sheet) if sheet else {}, stamp)


def add(folder: Path, upload: Upload, stamp: str) -> list[Block]:
    with _request(folder, upload) as request:
        look = look_at(request)
        if look.stamp != stamp:
            raise Refusal(Issue("The project's files have changed since the preview. Look at it again."))
        list(_reading(look))
        planned = _plan(look)
        look.carry_out(planned)
        done = Said(f"Added {request.file.name} to {look.tried.preview.table.name}.", "green")
        return _for_the_browser([done, *report.what_is_left(look.tried, planned)])
