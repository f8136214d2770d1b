"""The `fleetcost` command. Exit codes: 0 done, 1 the data was refused or the run failed, 2 wrong usage."""

import gc
import re
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pipelines.adding.request import Request
from pipelines.commands.terminal import explained
from pipelines.examples import EXAMPLES, MAIN_EXAMPLE

app = typer.Typer(
    help="Life-cycle cost, spares and availability for fleets of repairable equipment.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

LOOPBACK = "127.0.0.1"
OBJECTS_BETWEEN_COLLECTIONS = 50_000
"""The libraries make a million that last. At Python's usual 700, looking through them for garbage is a fifth of starting up."""
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The project folder.", exists=True, file_okay=False)]
NewFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder to create.", file_okay=False)]
Port = Annotated[int, typer.Option(min=1, max=65535, help="The dashboard's port.")]
Host = Annotated[str, typer.Option(help="The dashboard's address. Any but loopback shows it to others, with no login.")]
PublicName = Annotated[
    str | None, typer.Option(metavar="NAME", help="The host name by which a proxy offers the dashboard.")
]
Editable = Annotated[bool, typer.Option("--editable", help="Let visitors keep scenarios and add data.")]
BehindLogin = Annotated[
    bool, typer.Option("--behind-login", help="Say that a login stands in front, which --editable needs off loopback.")
]
Workers = Annotated[
    int | None, typer.Option(min=1, max=1024, help="Local processes to use. Default: one for each core.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to use in their place.")]


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"fleetcost {version('fleetcost')}")
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
) -> None:
    pass


@app.command()
def demo(folder: NewFolder = Path("fleetcost-demo")) -> None:
    """Create the main example, run it and print its headline results."""
    with explained():
        from pipelines.commands import create, running

        create.example_for_demo(folder, MAIN_EXAMPLE)
        running.run(folder)


@app.command()
def init(
    folder: NewFolder,
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"Start from one of: {', '.join(EXAMPLES)}.")
    ] = None,
    excel: Annotated[bool, typer.Option("--excel", help="One Excel template in place of the CSV files.")] = False,
) -> None:
    """Start a project with blank templates and commented settings, or from an example."""
    if example is not None and example not in EXAMPLES:
        raise typer.BadParameter(f"choose one of {', '.join(EXAMPLES)}", param_hint="--example")
    if example and excel:
        raise typer.BadParameter("it makes a blank template, so it does not go with --example", param_hint="--excel")
    with explained():
        from pipelines.commands import create

        create.init(folder, example, excel)


def _pairs(flag: str, texts: list[str] | None, at_last: bool = False) -> tuple[tuple[str, str], ...]:
    """A header may hold an equals sign, and a column's name cannot."""
    split = [text.rpartition("=") if at_last else text.partition("=") for text in texts or ()]
    if not all(left and sign for left, sign, _ in split):
        raise typer.BadParameter("write it as two names with = between them", param_hint=flag)
    return tuple((left.strip(), right.strip()) for left, _, right in split)


def _text_option(metavar: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words, show_default=False)


@app.command()
def add(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The project folder, old or new.", file_okay=False)],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The export.", exists=True, dir_okay=False)],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Add it without asking.")] = False,
    table: Annotated[str | None, _text_option("NAME", "The table that it feeds, in place of the guess.")] = None,
    layout: Annotated[str | None, _text_option("NAME", "A layout such as sap_mb51, or none.")] = None,
    sheet: Annotated[str | None, _text_option("NAME", "The sheet of a workbook, or the file in a zip.")] = None,
    name: Annotated[str | None, _text_option("SOURCE", "The source to join, or the name of a new one.")] = None,
    column: Annotated[list[str] | None, _text_option("HEADER=COLUMN", "What a header means, or ignore.")] = None,
    fill: Annotated[list[str] | None, _text_option("COLUMN=VALUE", "The value where the file has none.")] = None,
    keep: Annotated[list[str] | None, _text_option("HEADER=VALUE", "Read only such rows.")] = None,
    drop: Annotated[list[str] | None, _text_option("HEADER=VALUE", "Leave out such rows.")] = None,
    only_listed: Annotated[
        bool, typer.Option("--only-listed", help="Leave out rows about things outside the study.")
    ] = False,
    add_up: Annotated[bool, typer.Option("--sum", help="Add up the rows for one key, such as bins.")] = False,
    month_cells: Annotated[str | None, _text_option("UNIT", "Under months: hours, km, miles or cycles.")] = None,
    date_order: Annotated[str | None, _text_option("ORDER", "day_first or month_first.")] = None,
    decimal_mark: Annotated[str | None, _text_option("MARK", "point or comma.")] = None,
    encoding: Annotated[str | None, _text_option("NAME", "For text that is not Unicode, such as cp1251.")] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Move its source's earlier exports to DIR/replaced.")
    ] = False,
) -> None:
    """Show how an export would be read, then copy it in, give it a source and draft the missing tables."""
    if name is not None and not re.fullmatch(r"\w[\w-]*", name):
        raise typer.BadParameter("use letters, digits, - and _", param_hint="--name")
    conventions = {"date_order": date_order, "decimal_mark": decimal_mark, "encoding": encoding}
    request = Request(
        *(folder, file, table, layout, sheet, name, month_cells),
        columns=_pairs("--column", column, at_last=True),
        fill=_pairs("--fill", fill),
        keep=_pairs("--keep", keep),
        drop=_pairs("--drop", drop),
        only_listed=only_listed,
        sum=add_up,
        replace=replace,
        conventions={key: value for key, value in conventions.items() if value},
    )
    with explained():
        from pipelines.commands import adding

        adding.add(request, yes)


@app.command()
def check(folder: Folder) -> None:
    """Read and validate the files. Changes nothing."""
    with explained():
        from pipelines.commands import checking

        checking.check(folder)


@app.command()
def run(folder: Folder, workers: Workers = None, scheduler: Scheduler = None) -> None:
    """Read, validate, compute and publish, then print a summary."""
    with explained():
        from pipelines.commands import running

        running.run(folder, workers, scheduler)


@app.command()
def sql(
    folder: Folder,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="One SELECT statement.")],
    output: Annotated[Format, typer.Option("--format", help="How to print the rows.")] = Format.table,
) -> None:
    """Query the results, read-only."""
    with explained():
        from pipelines.commands import querying

        querying.sql(folder, query, output)


@app.command()
def export(
    folder: Folder,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Ends in .xlsx or .html.", dir_okay=False)],
    scenario: Annotated[
        str, typer.Option(metavar="NAME", help="The one to lead with. A workbook's tables hold all.")
    ] = "baseline",
) -> None:
    """Write the results as an Excel workbook, or as a brief with charts that opens offline."""
    if file.suffix.lower() not in (".xlsx", ".html"):
        raise typer.BadParameter("it must end in .xlsx or .html", param_hint="FILE")
    with explained():
        from pipelines.commands import exporting

        exporting.export(folder, file, scenario)


@app.command()
def dashboard(
    folder: Folder,
    port: Port = 8501,
    host: Host = LOOPBACK,
    public_name: PublicName = None,
    editable: Editable = False,
    behind_login: BehindLogin = False,
) -> None:
    """Serve the dashboard until Ctrl-C."""
    with explained():
        from pipelines.commands import serving

        serving.dashboard(folder, serving.Address(host, port, public_name, editable, behind_login))


@app.command()
def serve(
    folder: Folder,
    port: Port = 8501,
    dagster_port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The port of Dagster's page. Default: 3000, or any free one.")
    ] = None,
    host: Host = LOOPBACK,
    public_name: PublicName = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    editable: Editable = False,
    behind_login: BehindLogin = False,
) -> None:
    """Serve the dashboard, and recompute as files arrive and on a schedule, until Ctrl-C."""
    with explained():
        from pipelines.commands import serving

        address = serving.Address(host, port, public_name, editable, behind_login)
        serving.serve(folder, address, dagster_port, workers, scheduler)


def main() -> None:
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    app(prog_name="fleetcost")
