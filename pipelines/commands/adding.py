"""`add`: look at an export, show how it would be read, and on confirmation take it in."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import replace

import typer

from data_contracts.inputs import FLEET_TABLES
from data_contracts.issues import Issue, Refusal
from pipelines.adding import changes, placement, trial
from pipelines.adding.choice import Choice, choose
from pipelines.adding.plan import Before, Trial, already_read, plan
from pipelines.adding.request import Request
from pipelines.adding.suggestions import HEADER, VALUE, Samples, completed, has_blanks, likeliest_header
from pipelines.commands import add_report
from pipelines.commands.terminal import command, say
from pipelines.project import Project
from transforms.reading.recognition import Guess, guesses
from transforms.reading.shapes.months import months_of
from transforms.reading.sheet import Sheet

_UNCHANGED = "Nothing was changed."
_MOST_OFFERED = 3
_FEW_ROWS = 5
_PLACES = ("asset_id", "site_id", "system_id")
_USUAL = {
    "failures": ("item_id", "date"),
    "deployments": _PLACES,
    "stock": ("item_id", "site_id", "quantity"),
    "prices": ("item_id", "unit_price"),
}
"""The columns that exports of these tables commonly have."""
_CONVENTIONS = {
    "files.date_order": "--date-order day_first or --date-order month_first",
    "files.decimal_mark": "--decimal-mark point or --decimal-mark comma",
    "files.encoding": "--encoding NAME",
}


def add(request: Request, confirmed: bool) -> None:
    try:
        _add(request, confirmed)
    except Refusal as refusal:
        for setting, flags in _CONVENTIONS.items():
            if setting in str(refusal):
                refusal.add_note(f"To say so for this file, add {flags} to the command.")
        refusal.add_note(_UNCHANGED)
        raise


def _add(request: Request, confirmed: bool) -> None:
    project = Project(request.folder)
    stamp, before = project.stamp(), Before.of(request.folder)
    like = placement.source_of_its_like(request, before.settings, before.files)
    found = [] if like else _guesses(request, before)
    choice = Choice(replace(request, table=like.table.name), []) if like else choose(request, found)
    if not choice.request.table:
        choice = Choice(_by_its_shape(request, before), [])
    tried = Trial.of(choice.request, before, placement.place(choice.request, before.settings, before.files, like))
    is_guess = not (like or request.table or request.layout)
    add_report.show_guess(tried, is_guess)
    if tried.preview.errors:
        raise _unreadable(tried, found if is_guess and not tried.source.layout else [])
    add_report.show_reading(tried)
    if not any(part.rows.height for part in tried.preview.parts):
        raise Refusal(Issue(f"It gives {tried.preview.table.name} no rows.", request.file.name))
    if twin := already_read(before, tried):
        say(f"The project has these rows already, from {twin}. {_UNCHANGED}", "green")
        return
    _offer_ids(tried)
    doubt = _doubt(choice, tried) if is_guess else None
    if doubt:
        say(f"The guess is ambiguous: {doubt}", "yellow")
    _offer(
        request, tried, [each for each in found if each.table != tried.source.table.name] if doubt else choice.others
    )
    if doubt and confirmed:
        raise Refusal(Issue(f"--yes does not settle an ambiguous guess. If it is right: {_line(choice.request)} --yes"))
    planned = plan(before, tried)
    add_report.show_changes(before, tried, planned)
    if not confirmed:
        _confirm(choice.request if doubt else request)
    if project.stamp() != stamp:
        raise Refusal(Issue("The project's files changed meanwhile. Add the export again."))
    changes.apply(request.folder, planned.changes)
    say(f"Added {request.file.name} to {tried.preview.table.name}.", "green")
    add_report.show_what_is_left(tried, planned)


def _line(request: Request) -> str:
    return command("add", request.folder, *request.words())


def _confirm(request: Request) -> None:
    if not (sys.stdin and sys.stdin.isatty()):
        raise Refusal(
            Issue(f"This was a preview, as there is no terminal to ask at. To add it: {_line(request)} --yes")
        )
    try:
        is_wanted = typer.confirm("Add it?")
    except typer.Abort:
        is_wanted = False
    if not is_wanted:
        raise Refusal(Issue("It was not added."))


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


def _sheet(tried: Trial) -> Sheet | None:
    return trial.first_sheet(tried.source, tried.settings, tried.placement.label, tried.request.file)


def _spare(sheet: Sheet | None, used: Collection[str]) -> Samples:
    return {header: cells for header, cells in (trial.samples(sheet) if sheet else {}).items() if header not in used}


def _offer(request: Request, tried: Trial, others: Sequence[Guess]) -> None:
    """The command for each other thing that the file may be. One file may feed several tables."""
    firsts = {(each.table, each.sheet): each for each in reversed(others) if each.table in FLEET_TABLES}
    sheet, lines = _sheet(tried) if any(each.missing for each in others) else None, []
    for each in sorted(firsts.values(), key=lambda each: (-len(each.columns), -each.score)):
        other = Request(
            request.folder, request.file, each.table, each.layout, each.sheet, conventions=request.conventions
        )
        is_same_sheet = each.sheet in (None, tried.request.sheet)
        other = completed(other, each.missing, _spare(sheet, each.columns) if is_same_sheet else {})
        if not has_blanks(other):
            subject = "It" if is_same_sheet else f"Its sheet '{each.sheet}'"
            lines.append(f"{subject} could also be {each.table}: {_line(other)}")
    for line in lines[:_MOST_OFFERED]:
        say(line)


def _offer_ids(tried: Trial) -> None:
    """Records that name no asset or site can be read, but may then be taken for each other's repeats."""
    table, parts = tried.preview.table, tried.preview.parts
    absent = [name for name in _PLACES if name in table.names and not any(name in part.rows.columns for part in parts)]
    if absent and not tried.source.layout and ("sources", tried.source.name) in tried.placement.sections:
        used = {*tried.source.columns, *(header for part in parts for header in part.headers.values())}
        better = completed(tried.request, absent, _spare(_sheet(tried), used), with_blanks=False)
        if more := better.columns[len(tried.request.columns) :]:
            say(f"If {' and '.join(f'{own!r} is the {name}' for own, name in more)}: {_line(better)}", "yellow")


def _unreadable(tried: Trial, found: Sequence[Guess]) -> Refusal:
    request, errors, label = tried.request, tried.preview.errors, tried.placement.label
    missing = [
        each.column_name
        for each in errors
        if each.column_name and ("is missing" in each.message or each.column_name == "parent_id")
    ]
    refusal = Refusal(
        *(replace(each, file=each.file and each.file.replace(label, request.file.name)) for each in errors)
    )
    if sheet := _sheet(tried):
        spare = _spare(sheet, add_report.show_headers(tried, sheet))
        if request.table == "deployments" and likeliest_header(FLEET_TABLES["deployments"]["asset_id"], spare):
            missing = ["asset_id" if name == "quantity" else name for name in missing]
        if (better := completed(request, missing, spare)) != request:
            blanks = f", with your own words for any {HEADER} or {VALUE}" * has_blanks(better)
            refusal.add_note(f"Say which header means a column, or give its value if every row has the same{blanks}:")
            refusal.add_note(f"  {_line(better)}")
        if any("both mean" in each.message for each in errors):
            refusal.add_note(f"Choose one by adding --column '{HEADER}=COLUMN' to the command.")
    _offer(request, tried, [each for each in found if each.table != request.table and len(each.columns) > 1])
    return refusal


def _by_its_shape(request: Request, before: Before) -> Request:
    """For a file with no header that is known: a column for each month is taken for usage."""
    as_usage = replace(request, table="usage", columns=(), fill=())
    tried = Trial.of(as_usage, before, placement.place(as_usage, before.settings, before.files, None))
    sheet = _sheet(tried)
    if sheet is None:
        faults = [replace(each, file=request.file.name) for each in tried.preview.errors]
        raise Refusal(*faults or [Issue("It is empty.", request.file.name)])
    if months_of(sheet):
        return replace(request, table="usage")
    add_report.show_headers(tried, sheet)
    refusal = Refusal(Issue("Its headers are like those of no table.", request.file.name))
    offers = (completed(replace(request, table=name), wanted, _spare(sheet, ())) for name, wanted in _USUAL.items())
    blank = replace(request, table="TABLE", columns=(*request.columns, (HEADER, "COLUMN")))
    refusal.add_note(f"Say what its headers mean, and which of these it is: {', '.join(FLEET_TABLES)}. For example:")
    refusal.add_note(f"  {_line(next((each for each in offers if not has_blanks(each)), blank))}")
    raise refusal
