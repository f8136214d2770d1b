"""`add`: look at an export, show how it would be read, and on confirmation take it in."""

import sys
from collections.abc import Collection, Sequence
from dataclasses import replace

import typer

from data_contracts.inputs import FLEET_TABLES
from data_contracts.issues import Issue, Refusal
from pipelines.adding import report, trial
from pipelines.adding.look import faults_of, look_at, sheet_of
from pipelines.adding.plan import Trial, already_read, plan
from pipelines.adding.request import Request
from pipelines.adding.suggestions import HEADER, VALUE, Samples, completed, has_blanks, likeliest_header
from pipelines.commands.terminal import command, say, show
from transforms.reading.recognition import Guess
from transforms.reading.sheet import Sheet

_UNCHANGED = "Nothing was changed."
_MOST_OFFERED = 3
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
    look = look_at(request)
    before, choice, tried = look.before, look.choice, look.tried
    if not look.is_recognised:
        raise _unrecognised(request, tried)
    show(report.guess(tried, look.is_guess))
    if tried.preview.errors:
        raise _unreadable(tried, look.found if look.is_guess and not tried.source.layout else [])
    show(report.reading(tried))
    look.require_rows()
    if twin := already_read(before, tried):
        say(f"The project has these rows already, from {twin}. {_UNCHANGED}", "green")
        return
    _offer_ids(tried)
    if doubt := look.doubt:
        say(f"The guess is ambiguous: {doubt}", "yellow")
    others = [each for each in look.found if each.table != tried.source.table.name]
    _offer(request, tried, others if doubt else choice.others)
    if doubt and confirmed:
        raise Refusal(Issue(f"--yes does not settle an ambiguous guess. If it is right: {_line(choice.request)} --yes"))
    planned = plan(before, tried)
    show(report.planned_changes(before, tried, planned, request.folder))
    if not confirmed:
        _confirm(choice.request if doubt else request)
    look.carry_out(planned)
    say(f"Added {request.file.name} to {tried.preview.table.name}.", "green")
    show(report.what_is_left(tried, planned))
    if planned.verdict.reasons.is_empty():
        say(f"The data can be used. Next: {command('run', request.folder)}", "green")
    else:
        say(f"Then: {command('check', request.folder)}")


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


def _spare(sheet: Sheet | None, used: Collection[str]) -> Samples:
    return {header: cells for header, cells in (trial.samples(sheet) if sheet else {}).items() if header not in used}


def _offer(request: Request, tried: Trial, others: Sequence[Guess]) -> None:
    """The command for each other thing that the file may be. One file may feed several tables."""
    firsts = {(each.table, each.sheet): each for each in reversed(others) if each.table in FLEET_TABLES}
    sheet, lines = sheet_of(tried) if any(each.missing for each in others) else None, []
    for each in sorted(firsts.values(), key=lambda each: (-len(each.columns), -each.score)):
        other = Request(
            request.folder, request.file, each.table, each.layout, each.sheet, conventions=request.conventions
        )
        if is_same_sheet := each.sheet in (None, tried.request.sheet):
            other = replace(other, keep=request.keep, drop=request.drop, only_listed=request.only_listed)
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
        better = completed(tried.request, absent, _spare(sheet_of(tried), used), with_blanks=False)
        if more := better.columns[len(tried.request.columns) :]:
            say(f"If {' and '.join(f'{own!r} is the {name}' for own, name in more)}: {_line(better)}", "yellow")


def _unreadable(tried: Trial, found: Sequence[Guess]) -> Refusal:
    request, errors = tried.request, faults_of(tried)
    missing = [
        each.column_name
        for each in errors
        if each.column_name and ("is missing" in each.message or each.column_name == "parent_id")
    ]
    refusal = Refusal(*errors)
    if sheet := sheet_of(tried):
        show([report.headers(tried, sheet)])
        spare = _spare(sheet, report.understood(tried, sheet))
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


def _unrecognised(request: Request, tried: Trial) -> Refusal:
    sheet = sheet_of(tried)
    assert sheet is not None
    show([report.headers(tried, sheet)])
    refusal = Refusal(Issue("Its headers are like those of no table.", request.file.name))
    offers = (completed(replace(request, table=name), wanted, _spare(sheet, ())) for name, wanted in _USUAL.items())
    blank = replace(request, table="TABLE", columns=(*request.columns, (HEADER, "COLUMN")))
    refusal.add_note(f"Say what its headers mean, and which of these it is: {', '.join(FLEET_TABLES)}. For example:")
    refusal.add_note(f"  {_line(next((each for each in offers if not has_blanks(each)), blank))}")
    raise refusal
