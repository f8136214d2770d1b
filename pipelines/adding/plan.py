"""All that adding an export would change, and how the project would then stand."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import polars as pl

from data_contracts.inputs import FLEET_TABLES
from data_contracts.issues import Issue, Refusal, listed
from data_contracts.schema import Table
from data_contracts.settings.sources import Source
from data_contracts.settings.values import SETTINGS_FILE, Settings
from data_contracts.templates import commented_settings
from pipelines.adding import draft_files, trial
from pipelines.adding.placement import Placement
from pipelines.adding.request import Request
from pipelines.adding.settings_text import appended
from pipelines.project import Project
from transforms.drafting import DRAFTED, Drafter, TableDraft
from transforms.frames import FILE, ROW, schema_of
from transforms.reading import sources
from transforms.reading.by_source import files_of
from transforms.reading.parts import Part, ReadInputs
from transforms.reading.reader import read_inputs
from transforms.validation.verdict import Verdict, validate

REPLACED = "replaced"
"""Beside `inputs/`: where `--replace` puts the earlier exports."""
_MOSTLY = 0.8
"""Of the records of the days that two exports share. Late bookings keep it below all."""


@dataclass(frozen=True)
class Before:
    """The project as it is, or as a new one starts."""

    folder: Path
    text: bytes
    settings: Settings
    files: dict[str, Path]
    """By label, without the untouched drafts."""
    drafts: set[str]

    @classmethod
    def of(cls, folder: Path) -> "Before":
        paths, path = sources.input_files(folder), folder / SETTINGS_FILE
        Project(folder).settings()  # Refuses settings that are faulty already, at their own lines.
        text = path.read_bytes() if path.exists() else b"" if paths else commented_settings().encode()
        settings, files = trial.settings_from(text), {sources.label(folder, each): each for each in paths}
        claimed = {label for source in settings.sources for label in files_of(source, list(files))}
        drafts = draft_files.untouched(folder) - claimed
        return cls(folder, text, settings, {label: files[label] for label in files if label not in drafts}, drafts)


@dataclass(frozen=True)
class Trial:
    """The export, read by the source that it would have."""

    request: Request
    placement: Placement
    text: bytes
    settings: Settings
    source: Source
    preview: trial.Preview

    @classmethod
    def of(cls, request: Request, before: Before, placement: Placement) -> "Trial":
        text = appended(before.text, placement.sections)
        try:
            settings = trial.settings_from(text)
        except Refusal as refusal:
            raise Refusal(*(Issue(each.message, column_name=each.column_name) for each in refusal.issues)) from None
        source = next(each for each in settings.sources if each.name == placement.name)
        preview = trial.preview(source, settings, placement.label, request.file)
        return cls(request, placement, text, settings, source, preview)


@dataclass(frozen=True)
class Plan:
    changes: dict[str, bytes | Path | None]
    moved: dict[str, str]
    drafts: dict[str, TableDraft]
    """By label."""
    unlisted: list[tuple[str, str, list[str]]]
    """The files of a table, a column, and the ids that it lacks."""
    verdict: Verdict


def _read(files: Mapping[str, bytes | Path], settings: Settings) -> ReadInputs:
    with trial.stand_in(files) as folder:
        return read_inputs(folder, settings)


def _records(part: Part, table: Table) -> pl.DataFrame:
    return part.rows.select(name for name in table.names if name in part.rows.columns)


def already_read(before: Before, tried: Trial) -> str | None:
    """The file that gives the table these very rows, whatever its name or format. Refuses to read a row a second way."""
    if tried.placement.label in before.files and ("sources", tried.source.name) not in tried.placement.sections:
        return tried.placement.label
    table = tried.preview.table
    held = _read(before.files, before.settings).tables[table.name].parts
    parts = [part for part in tried.preview.parts if part.rows.height]
    twins = [
        next((each for each in held if _records(each, table).equals(_records(part, table))), None) for part in parts
    ]
    if all(twins):
        return listed([each.label for each in twins if each])
    for part, each in product(parts, held):
        if each.label.startswith(part.label) and each.rows.height and _count_the_same(part, each, table):
            message = (
                f"The project reads these rows into {table.name} already, in another way, and they must not count twice. "
                f"To change how, edit its source in {SETTINGS_FILE}."
            )
            raise Refusal(Issue(message, each.label))
    return None


def _count_the_same(one: Part, other: Part, table: Table) -> bool:
    """Two readings of one sheet. They may share rows if each takes its figures from columns of its own."""
    first, second = ({own for name, own in each.headers.items() if table[name].is_numeric} for each in (one, other))
    is_apart = first and second and first.isdisjoint(second)
    return not is_apart and one.rows[ROW].is_in(other.rows[ROW].implode()).any()


def plan(before: Before, tried: Trial) -> Plan:
    request, label = tried.request, tried.placement.label
    moved = _replaced(before, tried) if request.replace else {}
    files: dict[str, bytes | Path] = {each: path for each, path in before.files.items() if each not in moved}
    files[label] = request.file
    inputs = _read(files, tried.settings)
    _refuse_a_second_edition(inputs, tried)
    _refuse_repeated_removals(inputs, tried)
    drafter = Drafter(inputs, _item_names(inputs, files, tried.settings))
    drafts, written = {}, {}
    for table, draft in drafter.drafts().items() if tried.preview.table.name in FLEET_TABLES else ():
        name, content = draft_files.as_file(table, draft.rows)
        if name.casefold() not in map(str.casefold, files):
            drafts[name], written[name] = draft, content

    changes: dict[str, bytes | Path | None] = {new: before.files[old] for old, new in moved.items()}
    changes |= {} if label in before.files else {label: request.file}
    changes |= dict.fromkeys(moved) | written
    for table in DRAFTED if tried.preview.table.name in FLEET_TABLES else ():
        as_text, as_workbook = draft_files.labels_of(table)
        stale = {as_text: draft_files.blank(table), as_workbook: None}
        changes |= {each: stale[each] for each in stale if each in before.drafts and each not in written}
    if written:
        changes[draft_files.RECORD] = draft_files.record(written)
        inputs = _read(files | written, tried.settings)
    if tried.placement.sections:
        changes[SETTINGS_FILE] = tried.text
    unlisted = [
        (listed([part.label for part in inputs.tables[table].parts if part.rows.height] or [table]), column, ids)
        for table, column, ids in drafter.unlisted()
    ]
    return Plan(changes, moved, drafts, unlisted, validate(inputs, tried.settings))


def _replaced(before: Before, tried: Trial) -> dict[str, str]:
    earlier = sorted(files_of(tried.source, list(before.files)) - {tried.placement.label})
    if not earlier:
        raise Refusal(Issue("--replace found no earlier export of this kind. Name its source with --name."))
    at = 1
    while (before.folder / REPLACED / str(at)).exists():
        at += 1
    return {label: f"{REPLACED}/{at}/{label.partition('/')[2]}" for label in earlier}


def _old_and_new(inputs: ReadInputs, tried: Trial) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of the export's table, with every column: those of other files, and its own."""
    table = tried.preview.table
    rows = pl.concat([pl.DataFrame(schema=schema_of(table)), inputs.tables[table.name].rows()], how="diagonal_relaxed")
    is_new = pl.col(FILE).str.starts_with(tried.placement.label)
    return rows.filter(~is_new), rows.filter(is_new)


def _refuse_a_second_edition(inputs: ReadInputs, tried: Trial) -> None:
    """Two stock lists or registers that name the same things cannot both hold, and neither can two prices for one day."""
    table = tried.preview.table
    if not table.key:
        return
    old, new = _old_and_new(inputs, tried)
    pairs = old.join(new, on=list(table.key), nulls_equal=True, suffix=" new")
    differs = [
        pl.col(each.name) != pl.col(f"{each.name} new")
        for each in table.columns
        if each.name not in (*table.key, "name")
    ]
    clashes = pairs if table.name == "stock" else pairs.filter(pl.any_horizontal(False, *differs))
    if clashes.height:
        others = clashes[FILE].unique(maintain_order=True).to_list()
        own = files_of(tried.source, [label.partition(" [")[0] for label in others])
        advice = "add it with --replace" if own else "move that out of inputs/ first"
        message = (
            f"{listed(others)} already gives {table.name} for {clashes.height:,} of its rows, and only one can hold. "
            f"If this export is the newer, {advice}."
        )
        raise Refusal(Issue(message, tried.request.file.name))


def _refuse_repeated_removals(inputs: ReadInputs, tried: Trial) -> None:
    """Records with no number would count twice. A few equal ones, or those of one boundary day, may be chance."""
    table = tried.preview.table
    if table.name != "failures":
        return
    held, new = _old_and_new(inputs, tried)
    for (label,), old in held.group_by(FILE, maintain_order=True):
        if old["failure_id"].count() and new["failure_id"].count():
            continue
        shared = [name for name in table.names if old[name].count() and new[name].count()]
        if "date" not in shared:
            continue
        meanwhile = new.filter(pl.col("date").is_between(old["date"].min(), old["date"].max()))
        repeats = meanwhile.join(old, on=shared, how="semi", nulls_equal=True)
        if repeats["date"].n_unique() > 1 and repeats.height >= _MOSTLY * meanwhile.height:
            message = (
                f"{repeats.height:,} of its rows are in {label} too, and with no failure_id they would count twice. "
                "If it holds all of that file, add it with --replace or move that out of inputs/. If not, export the new days alone."
            )
            raise Refusal(Issue(message, tried.request.file.name))


def _item_names(inputs: ReadInputs, files: Mapping[str, bytes | Path], settings: Settings) -> dict[str, str]:
    names: dict[str, str] = {}
    if any(part.rows.height for part in inputs.tables["items"].parts):
        return names
    for source in (source for source in settings.sources if not source.sql):
        for label in sorted(files_of(source, list(files))):
            parts = (part for part in inputs.tables[source.table.name].parts if part.label.startswith(label))
            header, path = next((part.headers.get("item_id") for part in parts), None), files[label]
            if header and isinstance(path, Path):
                names |= trial.item_names(source, settings, label, path, header)
    return names
