"""Columns that were recognised by a header's likeness alone, and that an earlier release passed over.

A project that ran must still run, so a fault in one leaves the whole column out, with a caution.
"""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from data_contracts.issues import WARNING, Caution, Issue
from data_contracts.rules import FAULT
from transforms.reading.cells import RAW
from transforms.reading.parts import Part, ReadInputs


def without_faulty_guesses(inputs: ReadInputs, reasons: pl.DataFrame) -> ReadInputs | None:
    """None if none of the reasons to stop is about a guess."""
    first = reasons.unique(["file", "column_name"], keep="first", maintain_order=True).rows(named=True)
    guessed = {(part.label, name) for read in inputs.tables.values() for part in read.parts for name in part.guesses}
    faults = {key: Issue(**row) for row in first if (key := (row["file"], row["column_name"])) in guessed}
    if not faults:
        return None

    def cleared(part: Part) -> Part:
        gone = sorted(name for name in part.guesses if (part.label, name) in faults)
        rows = part.rows.drop([prefix + name for name in gone for prefix in ("", FAULT, RAW)], strict=False)
        failed = (*part.failed_guesses, *(faults[part.label, name] for name in gone))
        return replace(part, rows=rows, guesses=part.guesses - set(gone), failed_guesses=failed)

    tables = {
        name: replace(
            read,
            parts=list(map(cleared, read.parts)),
            currencies=[mark for mark in read.currencies if (mark.file, mark.column_name) not in faults],
        )
        for name, read in inputs.tables.items()
    }
    return replace(inputs, tables=tables)


def failed_guesses(inputs: ReadInputs) -> Iterator[tuple[Issue, Caution]]:
    for fault in (each for read in inputs.tables.values() for part in read.parts for each in part.failed_guesses):
        warning = replace(fault, message=f"{fault.message} The whole column is left out.", severity=WARNING)
        advice = 'Defaults stand in for it. Correct it, or map its header to "ignore" if it means something else.'
        yield warning, Caution("column_not_read", f"{warning} {advice}")
