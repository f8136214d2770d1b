"""The `fleetcost` command. Exit codes: 0 done, 1 the data was refused or the run failed, 2 wrong usage."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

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
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The project folder.", exists=True, file_okay=False)]
NewFolder = Annotated[Path, typer.Argument(metavar="DIR", help="The folder to create.", file_okay=False)]
Port = Annotated[int, typer.Option(min=1, max=65535, help="The dashboard's port.")]
Host = Annotated[str, typer.Option(help="The dashboard's address. Any but loopback shows it to others, with no login.")]
PublicName = Annotated[
    str | None, typer.Option(metavar="NAME", help="The host name by which a proxy offers the dashboard.")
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
def dashboard(folder: Folder, port: Port = 8501, host: Host = LOOPBACK, public_name: PublicName = None) -> None:
    """Serve the dashboard until Ctrl-C."""
    with explained():
        from pipelines.commands import serving

        serving.dashboard(folder, serving.Address(host, port, public_name))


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
) -> None:
    """Serve the dashboard, and recompute as files arrive and on a schedule, until Ctrl-C."""
    with explained():
        from pipelines.commands import serving

        serving.serve(folder, serving.Address(host, port, public_name), dagster_port, workers, scheduler)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    app(prog_name="fleetcost")
