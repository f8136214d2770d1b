"""Printing. Users' text is never read as markup, and cannot carry terminal escapes."""

import os
import re
import shlex
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import typer
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from data_contracts.issues import Issue, Refusal
from data_contracts.requests import Block, Grid, Said

_WIDTH_WHEN_PIPED = 200


def _console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _WIDTH_WHEN_PIPED
    return console


def plain(text: str) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def say(text: str = "", style: str = "", stderr: bool = False) -> None:
    _console(stderr).print(Text(plain(text), style), soft_wrap=True)


def command(verb: str, folder: Path, *more: str) -> str:
    """A command line that can be pasted into this system's shell."""
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["fleetcost", verb, str(folder), *more])


def show_table(header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Iterable[int] = ()) -> None:
    table, right = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False), set(numeric)
    for at, name in enumerate(header):
        table.add_column(Text(plain(name)), justify="right" if at in right else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    _console().print(table)


def show_issues(issues: Sequence[Issue], total: int, stderr: bool = False) -> None:
    for issue in issues:
        label = Text(f"{issue.severity}: ", "bold red" if issue.severity == "error" else "yellow")
        _console(stderr).print(label + Text(plain(str(issue))), soft_wrap=True)
    if total > len(issues):
        say(f"... and {total - len(issues):,} more.", stderr=stderr)


def show(blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, Said):
            say(block.text, block.style)
        elif isinstance(block, Grid):
            show_table(block.header, block.rows)
        else:
            show_issues(block.first, block.total)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal; a line for each step in a log."""
    console, steps = _console(stderr=True), [""]
    with console.status("Starting") as status:

        def report(step: str) -> None:
            status.update(Text(plain(step)))
            if not console.is_terminal and step != steps[-1]:
                say(f"{step}...", stderr=True)
            steps.append(step)

        yield report


@contextmanager
def explained() -> Iterator[None]:
    """Turn whatever goes wrong into a message and exit code 1. FLEETCOST_DEBUG=1 keeps the traceback."""
    try:
        yield
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Refusal as refusal:
        show_issues(refusal.issues, refusal.total, stderr=True)
        for note in getattr(refusal, "__notes__", ()):
            say(note, stderr=True)
        raise typer.Exit(1) from None
    except Exception as error:
        if os.environ.get("FLEETCOST_DEBUG"):
            raise
        from pipelines.run.failures import explain_failure

        show_issues([explain_failure(error)], 1, stderr=True)
        raise typer.Exit(1) from None
