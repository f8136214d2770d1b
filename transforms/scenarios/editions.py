"""A scenario's own edition of the tables, checked as the files are. The field data is not read again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import polars as pl

from data_contracts import meters
from data_contracts.ddl import MTBF_FACTOR
from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import ERROR, Caution, Issue, Refusal
from data_contracts.settings.scenarios import Change
from data_contracts.settings.values import Scenario, Settings
from transforms.frames import FILE, ROW, Tables, issues_frame
from transforms.lookups import has_fleet
from transforms.reading.parts import ReadInputs, ReadTable
from transforms.reading.reader import read_in_place_of
from transforms.reuse import Reuse
from transforms.scenarios.editing import Edited
from transforms.scenarios.in_use import FiguresInUse
from transforms.scenarios.restated import restated
from transforms.studies.to_fleet import with_predictions
from transforms.validation import master_checks, only_listed, year_inputs
from transforms.validation.currency import settle_currency
from transforms.validation.defaults import complete
from transforms.validation.draft import Draft
from transforms.validation.meters import choose_meters
from transforms.validation.pace import recorded_rates
from transforms.validation.suspects import costed_items
from transforms.validation.verdict import Verdict

ONE_OFF_COST = "One-off cost of the scenario"
_ITEM, _PLACE = pl.col("item_id"), ["file", "row_number", "column_name"]
_MASTER = [name for name, table in INPUT_TABLES.items() if not table.field_data]
_MOST_REASONS = 50


@dataclass(frozen=True)
class Edition:
    tables: Tables
    """All but the field data."""
    warnings: pl.DataFrame
    """Those that the real tables do not have."""
    cautions: list[Caution]


class Editor:
    def __init__(self, folder: Path, inputs: ReadInputs, real: Verdict, settings: Settings, reuse: Reuse) -> None:
        """`real` is the verdict on `inputs`, and has no reasons."""
        self._folder, self._real, self._settings, self._reuse = folder, real, settings, reuse
        reads = {name: read if name in _MASTER else ReadTable(read.table) for name, read in inputs.tables.items()}
        self._inputs = ReadInputs(reads, [])
        self.files: dict[tuple[str, str], ReadInputs] = {}
        """By table and path: those that have been read in place of a table."""

    @cached_property
    def _as_read(self) -> dict[str, pl.DataFrame]:
        """With ids as `items` and the like spell them, and each deployment's use as the records give it."""
        draft, key = Draft(self._inputs, self._settings["study.as_of"]), INPUT_TABLES["deployments"].key
        for name in _MASTER:
            only_listed.respell_ids(draft, name)
        real = self._real.tables["deployments"].select(*key, *meters.PLANNED)
        found = draft["deployments"].select(key).join(real, on=key, how="left", nulls_equal=True, maintain_order="left")
        draft.fill("deployments", **{name: pl.coalesce(name, found[name]) for name in meters.PLANNED})
        return draft.rows

    @cached_property
    def _priced_by_records(self) -> pl.Series:
        """The items whose records are of the fleet's own repairs."""
        real, level = self._real.tables, pl.col("repair_level")
        is_bought = (level == "discard") | ((level == "depot") & pl.col("depot_repair_price").is_not_null())
        return real["items"].filter(~is_bought, _ITEM.is_in(costed_items(real["failures"]).implode()))["item_id"]

    def _read(self, change: Change) -> ReadInputs:
        if (key := (change.table, change.file)) not in self.files:
            self.files[key] = read_in_place_of(self._folder, self._settings, change, self._reuse)
        inputs = self.files[key]
        if faults := settle_currency(inputs, self._real.currency)[1]:
            raise Refusal(*faults)
        return inputs

    def edition(self, scenario: Scenario) -> Edition:
        """Raises `Refusal`, with messages that name the scenario."""
        assert self._real.field is not None
        reads, cautions = dict(self._inputs.tables), []
        edited = Edited(dict(self._as_read), FiguresInUse(self._real.tables, self._real.field, scenario))
        for change in scenario.changes:
            if change.file:
                found = self._read(change)
                reads[change.table] = read = found.tables[change.table]
                edited.rows[change.table] = read.rows()
                edited.warnings += [*found.issues, *read.issues]
                cautions += found.cautions
            else:
                edited.apply(change)
        if errors := [each for each in edited.warnings if each.severity == ERROR]:
            raise Refusal(*errors)
        settings = replace(self._settings, scenarios=(scenario,))
        draft = master_checks.draft_for(
            ReadInputs(reads, []), self._settings, self._reuse, scenario["study.life_years"], edited.rows
        )
        tables, issues = self._checked(draft, settings)
        cautions += year_inputs.nothing_in_service(tables, settings)
        if scenario.one_off_cost:
            line = {"name": ONE_OFF_COST, "amount": float(scenario.one_off_cost), "per": "once", FILE: scenario.file}
            tables["other_costs"] = pl.concat([tables["other_costs"], complete("other_costs", pl.DataFrame([line]))])
        warnings = pl.concat(
            [issues_frame(edited.warnings), issues.join(self._real.issues, on=_PLACE, how="anti", nulls_equal=True)]
        )
        return Edition(
            tables, _naming(scenario, warnings), [each for each in cautions if each not in self._real.cautions]
        )

    def _checked(self, draft: Draft, settings: Settings) -> tuple[dict[str, pl.DataFrame], pl.DataFrame]:
        real, scenario = self._real.tables, settings.scenarios[0]
        master_checks.tidy(draft)
        self._fill_from_the_past(draft)
        stated = master_checks.check_across(draft, real, settings, self._has_recorded_rate())
        checked = [master_checks.against_contract(draft, name) for name in _MASTER]
        found = pl.concat([issues_frame(stated), *(each.issues for each in checked)])
        if (reasons := found.filter(severity=ERROR)).height:
            first = _naming(scenario, reasons).head(_MOST_REASONS)
            raise Refusal(*(Issue(**row) for row in first.rows(named=True)), total=reasons.height)
        tables = master_checks.clean_tables(draft, {name: real[name].clear() for name in real if name not in _MASTER})
        tables["items"] = with_predictions(tables, draft.as_of)[0]
        if has_fleet(tables) != has_fleet(real):
            raise Refusal(
                Issue(f"The scenario {scenario.name} cannot add a fleet, or take all of it away.", scenario.file)
            )
        doubts = master_checks.doubts(draft, tables, settings, self._priced_by_records)
        factor = draft.rows["items"].get_column(MTBF_FACTOR.name, default=None)
        own = restated(draft.rows["items"], tables["items"], self._as_read["items"])
        tables["items"] = tables["items"].with_columns(pl.lit(factor, pl.Float64).alias(MTBF_FACTOR.name), own)
        return {name: tables[name] for name in _MASTER}, pl.concat([found, *draft.notes, *doubts])

    def _fill_from_the_past(self, draft: Draft) -> None:
        """What the files leave to the records is as the records of the real fleet give it."""
        real = self._real.tables
        was = _ITEM.replace_strict(*real["items"].select("item_id", "meter"), default=None, return_dtype=pl.String)
        draft.fill("items", meter=pl.coalesce("meter", pl.when(pl.coalesce(meters.MTBFS).is_null()).then(was)))
        choose_meters(draft, {"usage": real["usage"], "failures": real["failures"].clear()})
        is_new = ~pl.struct(FILE, ROW).is_in(real["deployments"].select(pl.struct(FILE, ROW)).to_series().implode())
        for meter in meters.METERS:
            lacks = is_new & pl.col(meter.planned).is_null()
            if real["usage"][meter.used].count() and draft["deployments"].select(lacks.any()).item():
                rates = recorded_rates(real, real["deployments"], meter, draft["deployments"])
                draft.fill(
                    "deployments", **{meter.planned: pl.when(lacks).then(pl.coalesce(rates)).otherwise(meter.planned)}
                )

    def _has_recorded_rate(self) -> pl.Expr:
        """For `items`. The log's silence about a new item is no sign that it never fails."""
        real = self._real.tables
        parents = real["structure"].filter(pl.col("quantity") > 0)["parent_id"].implode()
        held = _ITEM.is_in(real["structure"].filter(pl.col("quantity") > 0)["item_id"].implode())
        known = real["items"].filter(held, pl.coalesce(meters.MTBFS).is_null(), ~_ITEM.is_in(parents))
        known = known.join(real["item_reliability"], on="item_id", how="anti")
        return pl.struct("item_id", "meter").is_in(known.select(pl.struct("item_id", "meter")).to_series().implode())


def _naming(scenario: Scenario, issues: pl.DataFrame) -> pl.DataFrame:
    where, message = f"In the scenario {scenario.name}", pl.col("message")
    return issues.with_columns(
        message=pl.when(message.str.starts_with(where)).then(message).otherwise(pl.lit(f"{where}: ") + message)
    )


@dataclass(frozen=True)
class Editions:
    editor: Editor | None
    """None if the real tables were refused."""
    by_scenario: dict[str, Edition]
    """Of those that change the tables."""

    @property
    def by_name(self) -> dict[str, Tables]:
        return {name: each.tables for name, each in self.by_scenario.items()}

    def tables(self, scenario: Scenario) -> Tables | None:
        return self.by_scenario[scenario.name].tables if scenario.changes_tables else None


NO_EDITIONS = Editions(None, {})


def with_editions(
    folder: Path, inputs: ReadInputs, real: Verdict, settings: Settings, reuse: Reuse
) -> tuple[Verdict, Editions]:
    """The verdict, with all that the scenarios' changes add to it."""
    if real.reasons.height:
        return real, NO_EDITIONS
    editor, found, reasons = Editor(folder, inputs, real, settings, reuse), {}, list[Issue]()
    for scenario in settings.scenarios:
        try:
            if scenario.changes_tables:
                found[scenario.name] = editor.edition(scenario)
            if scenario.sweep and scenario.sweep.change:
                _require_some_value(editor, scenario)
        except Refusal as refusal:
            reasons += refusal.issues
    issues = pl.concat([real.issues, *(each.warnings for each in found.values())]).sort("minor", maintain_order=True)
    files = pl.concat([real.files, pl.DataFrame(list(_files_read(editor)), schema=real.files.schema)])
    return replace(real, reasons=issues_frame(reasons), issues=issues, files=files), Editions(editor, found)


def _require_some_value(editor: Editor, scenario: Scenario) -> None:
    """Some values may be out of bounds, and have no answer. If all are, the sweep itself is wrong."""
    assert scenario.sweep is not None
    for left, value in reversed(list(enumerate(scenario.sweep.values))):
        try:
            editor.edition(scenario.swept_to(value))
            return
        except Refusal:
            if not left:
                raise


def _files_read(editor: Editor) -> Iterator[dict[str, object]]:
    for (name, _), inputs in editor.files.items():
        for part in inputs.tables[name].parts:
            counts = {"rows_read": part.rows_read, "rows_used": part.rows_read, "rows_set_aside": 0, "rows_left_out": 0}
            yield {"table_name": name, "file": part.label, "sha256": part.sha256, **counts}
