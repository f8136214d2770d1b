"""What adding an export shows, at a terminal or in the browser."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from data_contracts.issues import Issue, listed
from data_contracts.requests import Block, Faults, Grid, Said
from data_contracts.rules import FAULT
from pipelines.adding import trial
from pipelines.adding.placement import keys_of
from pipelines.adding.plan import Before, Plan, Trial
from pipelines.adding.settings_text import as_toml
from transforms.frames import ROW, sample_of
from transforms.reading.headers import Headers
from transforms.reading.sheet import Sheet

_FIRST_ROWS = 5
_MOST_HEADERS = 40
_MOST_ISSUES = 8
_WIDEST_CELL = 40


def _cell(value: Any) -> str:
    text = "" if value is None else f"{value:.12g}" if isinstance(value, float) else " ".join(str(value).split())
    return text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 3] + "..."


def _headers(tried: Trial) -> Headers:
    return Headers(tried.source, tried.settings.columns.get(tried.source.table.name, {}))


def guess(tried: Trial, is_guess: bool) -> Iterator[Block]:
    source, sheet = tried.source, tried.source.sheet.get("")
    words = f"{tried.request.file.name} {'seems to be' if is_guess else 'is read as'} {tried.preview.table.name}"
    words += f", in the layout {source.layout}" if source.layout else ""
    yield Said(f"{words}{f', on the sheet {sheet!r}' if sheet else ''}.", "bold")


def headers(tried: Trial, sheet: Sheet) -> Grid:
    """For a file that cannot be read yet."""
    finder, cells = _headers(tried), trial.samples(sheet)
    meant = {header: found.column for header in cells if (found := finder.match(header))}
    rows = [[header, meant.get(header, ""), ", ".join(map(_cell, cells[header][:3]))] for header in cells]
    return Grid(["Header", "Read as", "First values"], rows[:_MOST_HEADERS])


def understood(tried: Trial, sheet: Sheet) -> list[str]:
    """The headers that have a meaning already."""
    finder = _headers(tried)
    return [header for header in trial.samples(sheet) if finder.match(header) or finder.is_mapped(header)]


def reading(tried: Trial) -> Iterator[Block]:
    preview, finder, table = tried.preview, _headers(tried), tried.preview.table
    meant = {header: column for part in preview.parts for column, header in part.headers.items()}
    for header in (header for header in preview.header if header not in meant):
        found = finder.match(header)
        if finder.selects(header):
            meant[header] = "(selects or pairs rows)"
        elif found and (found.column not in table.names or (tried.source.sum and found.column == "quantity")):
            meant[header] = found.column
    filled = [["(none)", f"{column} = {_cell(value)}"] for column, value in tried.source.fill.items()]
    yield Grid(["Header", "Read as"], [*map(list, meant.items()), *filled])
    rows = preview.read.rows()
    if unused := [header for header in preview.header if header not in meant]:
        is_wide = ROW in rows.columns and rows.select(ROW).n_unique() * len(preview.parts) < rows.height
        names = ", ".join(_cell(header) for header in unused[:_MOST_HEADERS])
        yield Said(
            f"{'Months, or not used' if is_wide else 'Not used'}: {names}{', ...' * (len(unused) > _MOST_HEADERS)}"
        )
    yield Said()
    shown = [name for name in table.names if name in rows.columns]
    yield Grid(["Row", *shown], [[*map(_cell, row)] for row in rows.head(_FIRST_ROWS).select(ROW, *shown).rows()])
    for part in preview.parts:
        left_out = f". Left out on purpose: {part.rows_left_out:,}" if part.rows_left_out else ""
        yield Said(f"Rows read from {_as_given(tried, part.label)}: {part.rows_read:,}{left_out}.")
    for name in (name for name in shown if rows[name].dtype == pl.Date and rows[name].count()):
        yield Said(f"{name} runs from {rows[name].min()!s} to {rows[name].max()!s}.")
    issues = [*_faults(rows), *(each for each in preview.read.issues if not each.minor)]
    issues = [replace(each, file=each.file and _as_given(tried, each.file)) for each in issues]
    yield Faults(issues[:_MOST_ISSUES], len(issues))
    for caution in preview.cautions:
        yield Said(f"Caution: {_as_given(tried, caution.message)}", "yellow")


def _as_given(tried: Trial, text: str) -> str:
    return text.replace(tried.placement.label, tried.request.file.name)


def _faults(rows: pl.DataFrame) -> list[Issue]:
    issues = []
    for name in (name for name in rows.columns if name.startswith(FAULT) and rows[name].count()):
        row, message = rows.drop_nulls(name).select(ROW, name).row(0)
        message += f" Rows with such a fault: {rows[name].count():,}."
        issues.append(Issue(message, None, row, name.removeprefix(FAULT).strip(":"), severity="warning"))
    return issues


def planned_changes(before: Before, tried: Trial, plan: Plan, folder: Path) -> Iterator[Block]:
    """`folder` is the project's, as its reader knows it."""
    place = tried.placement
    yield Said()
    if place.label not in before.files:
        yield Said(f"The file is copied to {folder / place.label}.")
    for old, new in plan.moved.items():
        yield Said(f"{old} is moved to {new}, and no longer read.")
    if ("sources", place.name) not in place.sections:
        yield Said("It joins a source that the settings have, whose keys apply to it too:")
        yield Said(as_toml({("sources", place.name): keys_of(tried.settings, place.name)}), "cyan")
    if place.sections:
        yield Said("The settings gain:")
        yield Said(as_toml(place.sections), "cyan")
    if plan.drafts:
        yield Said(f"Drafted from the ids in the project's files: {', '.join(plan.drafts)}.")


def what_is_left(tried: Trial, plan: Plan) -> Iterator[Block]:
    verdict = plan.verdict
    if plan.drafts or plan.unlisted:
        yield Said("\nLeft to fill in, or to give with another export:", "bold")
    for label, draft in plan.drafts.items():
        gaps = ", ".join(f"{name} in {count:,} row{'s' * (count > 1)}" for name, count in draft.gaps().items())
        needs = gaps or ("nothing that a run needs" if draft.rows.height else f"rows, with {', '.join(draft.needed)}")
        yield Said(f"  {label}: {needs}. {draft.advice}")
    if any(cells.str.contains(r"^0\d+$").any() for draft in plan.drafts.values() for cells in draft.rows):
        yield Said("  Some ids begin with 0, which a spreadsheet drops unless it imports the column as text.")
    for files, column, ids in plan.unlisted:
        yield Said(
            f"  {files}: no row has the {column} {listed([repr(each) for each in ids])}, which other files name."
        )
    if plan.unlisted:
        yield Said(
            "  Add those, or if they are outside the study, set only_listed = true in the source that names them."
        )
    has_gaps = any(draft.gaps() or draft.rows.is_empty() for draft in plan.drafts.values())
    # While drafts have gaps, most faults follow from them.
    parts = [part.label for part in tried.preview.parts]
    is_own = pl.col("file").is_in(parts)
    reasons = verdict.reasons.filter(is_own & ~pl.col("set_aside")) if has_gaps else verdict.reasons
    yield sample_of(reasons, _MOST_ISSUES)
    if verdict.reasons.is_empty():
        said = {each.message for each in tried.preview.read.issues}
        yield sample_of(verdict.issues.filter(is_own, ~pl.col("minor"), ~pl.col("message").is_in(said)), _MOST_ISSUES)
        for caution in verdict.cautions:
            yield Said(f"Caution: {caution.message}", "yellow")
