"""Every public name, one to a line. `python -m tests.surface` adds the new ones to `surface.txt`, and removes none."""

import inspect
from dataclasses import fields
from pathlib import Path

import typer

from dashboards.app import PAGES
from data_contracts.ddl import SCHEMAS, SQL_TYPES
from data_contracts.settings.declarations import SETTINGS
from pipelines import api, automation
from pipelines.cli import app
from pipelines.examples import EXAMPLES

RELEASED = Path(__file__).with_name("surface.txt")


def _python():
    for function in (
        *filter(inspect.isfunction, (getattr(api, name) for name in api.__all__)),
        automation.project_definitions,
    ):
        for at, each in enumerate(inspect.signature(function).parameters.values()):
            place = f"position {at}" if each.kind <= each.POSITIONAL_OR_KEYWORD else "keyword"
            default = "" if each.default is each.empty else f" = {each.default!r}"
            yield f"function {function.__module__}.{function.__name__} {each.name} ({place}){default}"
    yield from (f"attribute pipelines.api.Issue.{field.name}" for field in fields(api.Issue))
    yield from (f"attribute pipelines.api.Refusal.{name}" for name in vars(api.Refusal()))


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        for at, each in enumerate(command.params):
            spellings = each.opts if each.opts[0].startswith("-") else [f"argument {at}"]
            yield from (f"command {name} {word}{' required' * each.required}" for word in spellings)
    yield from (f"example {name}" for name in EXAMPLES)
    yield from (f"page {path}" for path in PAGES)


def _declarations():
    for name, setting in SETTINGS.items():
        yield f"setting {name} {setting.kind}"
        yield from (f"setting {name} = {choice}" for choice in setting.choices)
    for schema, tables in SCHEMAS.items():
        for table in tables.values():
            for column in table.columns:
                name = f"column {schema}.{table.name}.{column.name}"
                yield f"{name} {SQL_TYPES[column.kind]}"
                yield from (f"{name} = {choice}" for choice in column.choices)


def current():
    return {*_python(), *_commands(), *_declarations()}


def released():
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(released() | current())), encoding="utf-8", newline="\n")
