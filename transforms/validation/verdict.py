"""Validate everything that was read, and find every fault at once."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import polars as pl

from data_contracts.headers import squash
from data_contracts.inputs import INPUT_TABLES
from data_contracts.issues import ERROR, WARNING, Caution, Issue, Refusal
from data_contracts.results.provenance import CAUTION_KINDS, INPUT_FILES
from data_contracts.settings.text_forms import never_comes
from data_contracts.settings.values import SETTINGS_FILE, Settings, line_of
from transforms.evidence import FieldData, failed_only, summarise_field_data
from transforms.frames import FILE, Tables, from_records, issues_frame
from transforms.reading.reader import ReadInputs
from transforms.reuse import AFRESH, Reuse
from transforms.studies.to_fleet import with_predictions
from transforms.validation import (
    completeness,
    master_checks,
    meters,
    year_inputs,
)
from transforms.validation.contracts import Checked
from transforms.validation.currency import settle_currency
from transforms.validation.defaults import column_assumptions, complete
from transforms.validation.draft import Draft
from transforms.validation.exposure_cautions import exposure_cautions
from transforms.validation.field_records import count_field_records, prepare_field_records, with_known_use
from transforms.validation.guesses import failed_guesses, without_faulty_guesses
from transforms.validation.job_details import charged_beside_a_parent, job_cautions
from transforms.validation.log_coverage import covered_failures
from transforms.validation.record_cautions import record_cautions

_MOST_REASONS_PER_TABLE = 200
_BAD_RECORDS_SHOWN = 20


@dataclass(frozen=True)
class Verdict:
    reasons: pl.DataFrame
    """Why the run must stop; empty if it may go on."""
    issues: pl.DataFrame
    """Rows set aside, and warnings."""
    expectations: dict[str, int]
    """By table: how many were checked."""
    tables: Tables
    """Clean and complete, unless there are reasons."""
    field: FieldData | None
    """Their field records in sum, on the same condition."""
    files: pl.DataFrame
    assumptions: list[dict[str, Any]]
    currency: str | None
    cautions: list[Caution]

    def refusal(self) -> Refusal | None:
        if self.reasons.is_empty():
            return None
        first = self.reasons.filter(pl.int_range(pl.len()).over("table_name") < _MOST_REASONS_PER_TABLE)
        return Refusal(*(Issue(**row) for row in first.iter_rows(named=True)), total=self.reasons.height)


def validate(inputs: ReadInputs, settings: Settings, reuse: Reuse = AFRESH) -> Verdict:
    verdict = _validate(inputs, settings, reuse)
    fewer = without_faulty_guesses(inputs, verdict.reasons)
    return validate(fewer, settings, reuse) if fewer else verdict


def _idle_schedule(settings: Settings) -> list[Issue]:
    if not (line := settings["service.schedule"]) or not never_comes(line):
        return []
    message = "No month that it names has that day, so the schedule is left off."
    return [
        Issue(
            message,
            SETTINGS_FILE,
            line_of(settings.text, "service.schedule"),
            "service.schedule",
            line,
            severity=WARNING,
        )
    ]


def _validate(inputs: ReadInputs, settings: Settings, reuse: Reuse) -> Verdict:
    # A scenario that changes the tables is checked against its own.
    settings = replace(settings, scenarios=tuple(each for each in settings.scenarios if not each.changes_tables))
    draft = master_checks.draft_for(inputs, settings, reuse, year_inputs.longest_life(settings))
    check, left_out = partial(master_checks.against_contract, draft), list(failed_guesses(inputs))
    master_checks.tidy(draft)
    prepare_field_records(draft)
    checked = {name: check(name) for name, table in INPUT_TABLES.items() if table.field_data}
    field, field_issues = count_field_records(
        draft, settings, {name: complete(name, each.good) for name, each in checked.items()}
    )
    meters.choose_meters(draft, field)
    of_meters = list(meters.plan_from_records(draft, field))
    field, unknown_use = with_known_use(draft, field)
    field_issues += unknown_use

    has_rate = completeness.has_recorded_rate(draft, field, settings["reliability.sub_items_recorded"])
    across = master_checks.check_across(draft, field, settings, has_rate)
    checked |= {name: check(name) for name in INPUT_TABLES if name not in checked}

    currency, currency_faults = settle_currency(inputs, settings["study.currency"])
    stated = [*inputs.issues, *(issue for read in inputs.tables.values() for issue in read.issues)]
    stated += [*currency_faults, *across, *_idle_schedule(settings)]
    stated += [warning for warning, _ in left_out]
    found = pl.concat([issues_frame(stated), *(_name_headers(each.issues, inputs) for each in checked.values())])
    stops = (pl.col("severity") == ERROR) & ~pl.col("set_aside")
    reasons = _in_reading_order(found.filter(stops))
    tolerated = []
    for name in field:
        too_many, doubts = _weigh_bad_records(name, draft, checked[name], settings["files.max_bad_fraction"])
        reasons = pl.concat([reasons, too_many])
        tolerated.append(doubts)

    tables = master_checks.clean_tables(draft, field)
    assumptions, cautions = (
        [*of_meters, *column_assumptions(draft)],
        [*inputs.cautions, *(each for _, each in left_out)],
    )
    warnings, counted = [], None
    if reasons.is_empty():
        tables["usage"], converted = meters.on_every_meter(draft, field)
        tables["items"], predicted = with_predictions(tables, draft.as_of)
        assumptions += converted + predicted
        records = summarise_field_data(tables, reuse)
        tables["failures"], uncovered = covered_failures(tables, records, settings)
        is_whole = tables["failures"].height == field["failures"].height
        counted = records if is_whole else summarise_field_data(tables, reuse)
        field_issues += [*uncovered, charged_beside_a_parent(tables)]
        of_records = pl.concat([*(checked[name].issues for name in field), *draft.notes, *field_issues])
        cautions = (
            record_cautions(draft, tables, records, of_records, settings)
            + exposure_cautions(draft, tables, records)
            + cautions
        )
        cautions += job_cautions(failed_only(tables["failures"]))
        cautions += year_inputs.nothing_in_service(tables, settings)
        warnings = master_checks.doubts(draft, tables, settings)
    issues = _in_reading_order(pl.concat([found.filter(~stops), *draft.notes, *tolerated, *field_issues, *warnings]))
    return Verdict(
        reasons=reasons,
        issues=issues.sort("minor", maintain_order=True),
        expectations={name: each.expectations for name, each in checked.items()},
        tables=tables,
        field=counted,
        files=from_records(INPUT_FILES, _row_counts(draft, tables)),
        assumptions=assumptions,
        currency=currency,
        cautions=sorted(cautions, key=lambda each: CAUTION_KINDS.index(each.kind)),
    )


def _in_reading_order(issues: pl.DataFrame) -> pl.DataFrame:
    return issues.sort("file", "row_number", maintain_order=True)


def _name_headers(issues: pl.DataFrame, inputs: ReadInputs) -> pl.DataFrame:
    """Where the user's header is not the column's own name, say it too."""
    if issues.is_empty():
        return issues
    renamed = [
        (part.label, column, f" (Its header is '{header}'.)")
        for part in inputs.tables[issues["table_name"][0]].parts
        for column, header in part.headers.items()
        if squash(header) != squash(column)
    ]
    headers = pl.DataFrame(renamed, schema=dict.fromkeys(("file", "column_name", "header"), pl.String), orient="row")
    joined = issues.join(headers, on=["file", "column_name"], how="left", maintain_order="left")
    return joined.with_columns(message=pl.col("message") + pl.col("header").fill_null("")).drop("header")


def _weigh_bad_records(name: str, draft: Draft, checked: Checked, limit: float) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Reasons to stop if too much of the table is bad; otherwise a warning of each file that is mostly bad."""
    total = draft.rows[name].height
    bad = total - checked.good.height
    if bad > limit * total * (1 + 1e-12):
        message = (
            f"{bad:,} of {total:,} records ({bad / total:.1%}) are bad, and at most {limit * 100:g}% may be. "
            "Correct them, or raise files.max_bad_fraction in fleetcost.toml. If they are about things outside the study, "
            "give the file a source with only_listed = true. The first follow."
        )
        first = _name_headers(_in_reading_order(checked.issues).head(_BAD_RECORDS_SHOWN), draft.inputs)
        return pl.concat([issues_frame([Issue(message, table_name=name)]), first]), issues_frame()
    counts = Counter(checked.issues.unique(["file", "row_number"])["file"])
    mostly_bad = [part.label for part in draft.inputs.tables[name].parts if counts[part.label] * 2 > part.rows_read]
    message = "Most of this file's records are bad and set aside, which skews the failure rates for its period."
    return issues_frame(), issues_frame(Issue(message, file, table_name=name, severity=WARNING) for file in mostly_bad)


def _row_counts(draft: Draft, tables: Tables) -> Iterator[dict[str, Any]]:
    for name, read in draft.inputs.tables.items():
        used = dict(tables[name][FILE].value_counts().rows())
        for label in dict.fromkeys(part.label for part in read.parts):
            parts, unlisted = [part for part in read.parts if part.label == label], draft.left_out[name, label]
            rows_read, rows_used = sum(part.rows_read for part in parts) - unlisted, used.get(label, 0)
            yield {
                "table_name": name,
                "file": label,
                "sha256": parts[0].sha256,
                "rows_read": rows_read,
                "rows_used": rows_used,
                "rows_set_aside": rows_read - rows_used,
                "rows_left_out": sum(part.rows_left_out for part in parts) + unlisted,
            }
