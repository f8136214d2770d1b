"""`init`, and the first half of `demo`. Neither ever overwrites a file."""

from pathlib import Path

from data_contracts.inputs import FLEET_TABLES, INPUT_TABLES
from data_contracts.issues import Issue, Refusal
from data_contracts.settings.values import SETTINGS_FILE
from data_contracts.templates import blank_table, commented_settings
from pipelines.commands.terminal import command, say
from pipelines.examples import example_files


def _write(folder: Path, files: dict[str, bytes]) -> None:
    inputs = folder / "inputs"
    if any((folder / name).exists() for name in files) or (inputs.is_dir() and any(inputs.iterdir())):
        raise Refusal(Issue(f"{folder} already holds a project, and nothing is overwritten. Name another folder."))
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def init(folder: Path, example: str | None, excel: bool) -> None:
    if example:
        _write(folder, example_files(example))
        say(f"Created the {example} example in {folder}. Its README.md says what it shows.")
        say(f"Next: {command('run', folder)}")
        return
    if excel:
        from data_contracts.excel_template import excel_template

        tables = {"inputs/tables.xlsx": excel_template()}
    else:
        tables = {f"inputs/{name}.csv": blank_table(table).encode() for name, table in FLEET_TABLES.items()}
        tables |= {
            f"study-templates/{name}.csv": blank_table(INPUT_TABLES[name]).encode()
            for name in INPUT_TABLES.keys() - FLEET_TABLES
        }
    _write(folder, tables | {SETTINGS_FILE: commented_settings().encode()})
    required = ", ".join(name for name, table in FLEET_TABLES.items() if table.required)
    say(f"Created {folder}. In {folder / 'inputs'}, fill in {required}, or put your own exports in their place.")
    say("The other tables are optional, and may stay blank.")
    say(f"Next: {command('check', folder)}")


def example_for_demo(folder: Path, example: str) -> None:
    """The demo can be run again on the folder that it made."""
    files, readme = example_files(example), folder / "README.md"
    if not (readme.is_file() and readme.read_bytes() == files["README.md"]):
        _write(folder, files)
        say(f"Created the {example} example in {folder}. Part of its data is made up: see its README.md.")
