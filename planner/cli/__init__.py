"""The command line. Each command imports what it needs when it runs, so that help is instant."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

import planner
from planner.cli.allocate import allocate, targets
from planner.cli.backtest import backtest
from planner.cli.calibrate import calibrate
from planner.cli.check import check
from planner.cli.convert import convert
from planner.cli.export import export
from planner.cli.faults import guarded
from planner.cli.init import init
from planner.cli.plan import evaluate, plan
from planner.cli.report import report
from planner.cli.schema import schema
from planner.cli.serve import serve
from planner.cli.split import split
from planner.cli.studies import (
    challenge,
    compare,
    frontier,
    programmes,
    project,
    stability,
    stress,
    sweep,
)
from planner.cli.usage import Command, Commands

app = typer.Typer(
    cls=Commands,
    help="Plan a property and casualty insurer's business mix and investments.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_ON_A_BOOK = (plan, evaluate, allocate, targets, serve)
_STUDIES = (frontier, sweep, programmes, stress, project, challenge, stability, compare, report)
_TOOLS = (split, export, calibrate, backtest, schema)
for command in (init, check, convert, *_ON_A_BOOK, *_STUDIES, *_TOOLS):
    app.command(cls=Command)(guarded(command))


def _show_version(is_asked: bool) -> None:
    if is_asked:
        print(f"planner {planner.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    atexit.register(gc.freeze)  # or the last collection walks through every library, for 0.2 s
    app(prog_name="planner")
