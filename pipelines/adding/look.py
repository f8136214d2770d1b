"""A first look at an export: what it seems to be, and how it would be read."""

from dataclasses import dataclass, replace

from data_contracts.issues import Issue, Refusal
from pipelines.adding import changes, placement, trial
from pipelines.adding.choice import Choice, choose
from pipelines.adding.plan import Before, Plan, Trial
from pipelines.adding.request import Request
from pipelines.project import Project
from transforms.reading.recognition import Guess, guesses
from transforms.reading.shapes.months import months_of
from transforms.reading.sheet import Sheet

_FEW_ROWS = 5


@dataclass(frozen=True)
class Look:
    stamp: str
    before: Before
    found: list[Guess]
    choice: Choice
    tried: Trial
    is_guess: bool

    @property
    def is_recognised(self) -> bool:
        """Otherwise it was tried as usage, only to find its headers."""
        return bool(self.choice.request.table)

    @property
    def doubt(self) -> str | None:
        return _doubt(self.choice, self.tried) if self.is_guess else None

    def require_rows(self) -> None:
        if not any(part.rows.height for part in self.tried.preview.parts):
            raise Refusal(Issue(f"It gives {self.tried.preview.table.name} no rows.", self.tried.request.file.name))

    def carry_out(self, plan: Plan) -> None:
        if Project(self.before.folder).stamp() != self.stamp:
            raise Refusal(Issue("The project's files changed meanwhile. Add the export again."))
        changes.apply(self.before.folder, plan.changes)


def look_at(request: Request) -> Look:
    stamp, before = Project(request.folder).stamp(), Before.of(request.folder)
    like = placement.source_of_its_like(request, before.settings, before.files)
    found = [] if like else _guesses(request, before)
    choice = Choice(replace(request, table=like.table.name), []) if like else choose(request, found)

    def tried_as(asked: Request) -> Trial:
        return Trial.of(asked, before, placement.place(asked, before.settings, before.files, like))

    is_guess = not (like or request.table or request.layout)
    if not choice.request.table:
        # With no header that is known, a column for each month is taken for usage.
        tried = tried_as(replace(request, table="usage", columns=(), fill=()))
        if (sheet := sheet_of(tried)) is None:
            faults = [replace(each, file=request.file.name) for each in tried.preview.errors]
            raise Refusal(*faults or [Issue("It is empty.", request.file.name)])
        if not months_of(sheet):
            return Look(stamp, before, found, choice, tried, is_guess)
        choice = Choice(replace(request, table="usage"), [])
    return Look(stamp, before, found, choice, tried_as(choice.request), is_guess)


def sheet_of(tried: Trial) -> Sheet | None:
    return trial.first_sheet(tried.source, tried.settings, tried.placement.label, tried.request.file)


def faults_of(tried: Trial) -> list[Issue]:
    """Under the file's own name."""
    label, name = tried.placement.label, tried.request.file.name
    return [replace(each, file=each.file and each.file.replace(label, name)) for each in tried.preview.errors]


def _guesses(request: Request, before: Before) -> list[Guess]:
    try:
        return guesses(request.file, request.conventions.get("encoding") or before.settings["files.encoding"])
    except Refusal as refusal:
        raise Refusal(*(replace(issue, file=request.file.name) for issue in refusal.issues)) from None


def _doubt(choice: Choice, tried: Trial) -> str | None:
    table, rows = tried.preview.table, tried.preview.read.rows()
    key = [name for name in table.key if name in rows.columns]
    if choice.is_tied:
        return "its headers fit another table as well."
    if key and rows.select(key).n_unique() * 2 <= rows.height:
        return f"{table.name} has one row for each {' and '.join(key)}, and here most are repeated, as in a log."
    if table.name == "failures" and "date" in rows.columns and rows.height > _FEW_ROWS and rows["date"].n_unique() == 1:
        return "all its rows are of one day, as in a stock count."
    if len(tried.preview.header) > 2 and sum(name in rows.columns for name in table.names) < 2:
        return "it rests on one header."
    return None
