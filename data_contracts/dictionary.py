"""The data dictionary in `docs/`. Run `python -m data_contracts.dictionary docs` after changing a declaration."""

import json
import sys
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path

from data_contracts.ddl import SCHEMAS, SQL_TYPES
from data_contracts.inputs import INPUT_TABLES
from data_contracts.recipes import RECIPES
from data_contracts.results import RESULT_TABLES
from data_contracts.schema import Column, Field
from data_contracts.settings.declarations import SETTINGS
from data_contracts.settings.scenarios import CHANGE_KEYS, SCENARIO_KEYS, SWEEP_KEYS
from data_contracts.settings.sources import KEYS
from data_contracts.templates import required_for

_NOTICE = "<!-- Generated from the declarations by `python -m data_contracts.dictionary docs`. -->"


def _grid(header: str, rows: Iterable[Iterable[str]]) -> str:
    lines = [header.split(", "), ["---"] * len(header.split(", ")), *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _facts(field: Field) -> list[str]:
    default = json.dumps(field.default) if isinstance(field.default, bool | tuple) else field.default
    listed = f"listed in {' or '.join(field.references)}" if isinstance(field, Column) and field.references else ""
    meaning = field.meaning + (f" ({field.symbol})" if field.symbol else "")
    return [field.unit or field.kind, "" if default is None else f"`{default}`", field.allowed() or listed, meaning]


def _inputs() -> Iterator[str]:
    yield "# Input tables"
    yield (
        "Required columns are in bold. A symbol in brackets is the column's name in its source report. "
        "[Your files](files.md) covers formats, headers and what happens to bad rows."
    )
    for table in INPUT_TABLES.values():
        yield f"## {table.name}"
        notes = [table.meaning, f"Required for {required_for(table)}." if table.required else ""]
        notes += [f"One row for each {_code(table.key)}." if table.key else ""]
        notes += [f"It needs one of {_code(group)}." for group in table.needs_one_of]
        notes += [f"Also known as: {', '.join(table.aliases)}." if table.aliases else ""]
        yield " ".join(note for note in notes if note)
        rows = (
            [
                f"**{each.name}**" if each.required else each.name,
                *_facts(each),
                ", ".join(each.aliases + each.late_aliases),
            ]
            for each in table.columns
        )
        yield _grid("Column, Unit or type, Default, Allowed, Meaning, Other headers", rows)


def _settings() -> Iterator[str]:
    yield "# Settings"
    yield (
        "These go in `fleetcost.toml`, and all are optional. A `[scenarios.NAME]` section overrides any that is not "
        "marked † (as in `spares.backorder_limit = 0.02`), and the settings with no override are the scenario "
        "`baseline`. Defaults with a symbol in brackets are those of the source report, except that money starts at 0. "
        "`fleetcost init` writes 1 for the time and damage factors, so that a new project's hours count as entered."
    )
    for section, names in groupby(SETTINGS, key=lambda name: name.partition(".")[0]):
        yield f"## [{section}]"
        settings = (SETTINGS[name] for name in names)
        rows = ([each.name + ("" if each.per_scenario else " †"), *_facts(each)] for each in settings)
        yield _grid("Setting, Unit or type, Default, Allowed, Meaning", rows)
    for heading, words, keys in (
        ("[scenarios.NAME]", "Besides settings, a [scenario](scenarios.md) may have these.", SCENARIO_KEYS),
        (
            "[[scenarios.NAME.changes]]",
            "Each has one of `set`, `scale`, `remove`, `add` and `file`, or the first two.",
            CHANGE_KEYS,
        ),
        ("[scenarios.NAME.sweep]", "It has a `setting`; or a `table`, with `set` or `scale`.", SWEEP_KEYS),
        ("[sources.NAME]", "A [source](sources.md) says how files of any name become a table.", KEYS),
    ):
        yield f"## {heading}"
        yield words
        yield _grid("Key, Example, Meaning", ([name, f"`{key.example}`", key.meaning] for name, key in keys.items()))


def _results() -> Iterator[str]:
    yield "# Result tables"
    yield (
        "These are in the schema `main` of `warehouse.duckdb`. The schema `inputs` holds the cleaned "
        "[input tables](inputs.md), each with `source_file` and `source_row`; and `scenario_inputs` the fleet's, with "
        "`scenario`, for each scenario that changes any. The schema `history` holds "
        f"{_code(SCHEMAS['history'])} for every run kept, each with its `run_id`."
    )
    for table in RESULT_TABLES.values():
        yield f"## {table.name}"
        yield table.meaning + (" A view." if table.query else "")
        rows = ([each.name, SQL_TYPES[each.kind], each.unit, each.meaning] for each in table.columns)
        yield _grid("Column, Type, Unit, Meaning", rows)


def _recipes() -> Iterator[str]:
    yield "# SQL recipes"
    yield (
        'Run one with `fleetcost sql DIR "QUERY"` (add `--format csv` or `--format json` for every row, unrounded), in the '
        "dashboard's SQL page, or in any DuckDB client that opens `warehouse.duckdb` read-only. Most tables hold every "
        "scenario, so filter on `scenario` before you sum. [Result tables](results.md) lists the columns. "
        "`--format csv` is for programs and keeps text exactly; for a spreadsheet, use `fleetcost export` or the "
        "dashboard's downloads, which keep text from being read as a formula."
    )
    for title, query in RECIPES.items():
        yield f"## {title}\n\n```sql{query}\n```"


def pages() -> dict[str, str]:
    sections = {"inputs.md": _inputs(), "settings.md": _settings(), "results.md": _results(), "sql.md": _recipes()}
    return {name: "\n\n".join([_NOTICE, *parts]) + "\n" for name, parts in sections.items()}


if __name__ == "__main__":
    for name, page in pages().items():
        Path(sys.argv[1], name).write_text(page, encoding="utf-8", newline="\n")
