"""Put a table through its Great Expectations suite, and name each row that fails."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING

import polars as pl

from data_contracts.issues import ERROR
from data_contracts.rules import FAULT, IN_SET, LISTED, NOT_NULL, NULL, Rule, rules_for
from data_contracts.schema import Table
from transforms.frames import FILE, ROW, as_text, issues_frame, row_issues
from transforms.reading.cells import RAW
from transforms.reuse import AFRESH, Reuse
from transforms.validation.draft import suggest

if TYPE_CHECKING:
    from data_contracts.suites import Validator

_POSITION = "position"
_MOST_REMEMBERED_ROWS, _MOST_REMEMBERED = 200, 10_000
_passed: set[Hashable] = set()
"""Questions that Great Expectations has answered with a pass. It takes 25 ms over each, however small."""
_OF_BINS = " If these are bins, add the export with --sum, or give its source sum = true."


@dataclass(frozen=True)
class Checked:
    good: pl.DataFrame
    issues: pl.DataFrame
    expectations: int


@cache
def _validator() -> "Validator":
    from data_contracts.suites import Validator

    return Validator()


def check_contract(
    table: Table, rows: pl.DataFrame, known_ids: Mapping[str, list[str]], reuse: Reuse = AFRESH
) -> Checked:
    if rows.is_empty():
        return Checked(rows, issues_frame(), 0)
    targets = {
        column.name: [each for name in column.references for each in known_ids[name]]
        for column in table.columns
        if column.references and column.name in rows.columns and all(name in known_ids for name in column.references)
    }
    lookups = {LISTED + name: pl.col(name).is_in(ids).fill_null(True) for name, ids in targets.items()}
    numbered = rows.with_columns(**lookups).with_row_index(_POSITION)
    rules = rules_for(table, numbered.columns)
    sample = _one_of_each(numbered, rules)
    failing = reuse.result(partial(_failing_rows, table.name, rules, sample))

    issues, bad = [issues_frame()], [numbered[_POSITION].clear()]
    for rule, found in zip(rules, failing, strict=True):
        if found:
            offending = sample[found].select(rule.columns).unique()
            culprits = numbered.join(offending, on=rule.columns, how="semi", nulls_equal=True, maintain_order="left")
            culprits, message = _explain(
                table, rule, culprits, targets.get(rule.blames, table[rule.blames].choices if rule.blames else ())
            )
            bad.append(culprits[_POSITION])
            issues.append(row_issues(culprits, table.name, rule.blames or None, message, ERROR, table.field_data))
    # A cell that could not be read also looks empty. Its first reason is the real one.
    found_issues = pl.concat(issues).unique(["file", "row_number", "column_name"], keep="first", maintain_order=True)
    # When a row is out of shape, whatever else is wrong with its cells follows from that.
    whole_row = pl.col("column_name").is_null()
    found_issues = found_issues.filter(whole_row | ~whole_row.any().over("file", "row_number"))
    good = rows.filter(~numbered[_POSITION].is_in(pl.concat(bad).implode())) if found_issues.height else rows
    return Checked(good, found_issues, len(rules))


def _question(rule: Rule, sample: pl.DataFrame) -> Hashable:
    """All that the rule's verdict depends on, whatever the column is called. None if that is too much to keep."""
    cells = sample.select(rule.columns)
    if rule.expectation in (NULL, NOT_NULL):
        return rule.expectation, frozenset(cells.to_series().is_null().unique())
    if cells.height > _MOST_REMEMBERED_ROWS:
        return None
    return rule.expectation, repr(rule.options), (tuple if rule.compares_rows else frozenset)(cells.rows())


def _failing_rows(name: str, rules: list[Rule], sample: pl.DataFrame) -> list[list[int]]:
    """For each rule, the positions of the rows that break it."""
    if len(_passed) > _MOST_REMEMBERED:
        _passed.clear()
    questions = [_question(rule, sample) for rule in rules]
    fresh = [at for at, question in enumerate(questions) if question not in _passed]
    found = _validator().failing_rows(name, [rules[at] for at in fresh], sample.to_pandas()) if fresh else []
    failing = dict(zip(fresh, found, strict=True))
    _passed.update(questions[at] for at, rows in failing.items() if questions[at] and not rows)
    return [failing.get(at, []) for at in range(len(rules))]


def _one_of_each(rows: pl.DataFrame, rules: list[Rule]) -> pl.DataFrame:
    """A row for every distinct value of every checked column.

    Equal values get equal verdicts, so this checks millions of records exactly at the cost of a few thousand.
    """
    columns = list(dict.fromkeys(name for rule in rules for name in rule.columns))
    if any(rule.compares_rows for rule in rules):
        return rows.select(columns)
    by_value = {rule.columns[0] for rule in rules if rule.expectation != NOT_NULL}
    kinds = [rows[name] if name in by_value else rows[name].is_null() for name in columns]
    firsts = pl.concat([each.arg_unique() for each in kinds]).unique().sort()
    return rows.select(columns)[firsts]


def _explain(table: Table, rule: Rule, rows: pl.DataFrame, allowed: Collection[str]) -> tuple[pl.DataFrame, pl.Expr]:
    """The rows to report, and what to say of each."""
    name = rule.blames
    if rule.expectation == NULL:
        if rule.columns[0] == FAULT + name:
            rows = rows.with_columns(pl.col(RAW + name).alias(name))
        return rows, pl.col(rule.columns[0])
    if rule.expectation == NOT_NULL:
        return rows, pl.lit("The cell is empty, and a value is required.")
    if rule.compares_rows:
        key = list(rule.columns)
        unread = [pl.col(FAULT + each).is_not_null() for each in key if FAULT + each in rows.columns]
        unnamed = [pl.col(each).is_null() for each in key if table[each].required]
        rows = rows.filter(~pl.any_horizontal(pl.lit(False), *unread, *unnamed))
        values = pl.concat_str([as_text(rows, each) for each in key], separator=", ", ignore_nulls=True)
        first = pl.format("{}, row {}", pl.col(FILE).first().over(key), pl.col(ROW).first().over(key))
        advice = f"Keep one row for each {' and '.join(key)}.{_OF_BINS * (table.name == 'stock')}"
        message = pl.format(f"'{{}}' is a duplicate of {{}}. {advice}", values, first)
        return rows.with_columns(reason=message).filter(~pl.struct(key).is_first_distinct()), pl.col("reason")
    hint = suggest(rows, name, allowed) if rule.expectation == IN_SET else pl.lit("")
    return rows, pl.format("'{}' {}{}", as_text(rows, name), pl.lit(rule.complaint), hint)
