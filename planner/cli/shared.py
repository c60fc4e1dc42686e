"""The options, messages and exit statuses that every command has."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from planner.cli.progress import showing_progress
from planner.errors import Fault, InfeasibleError, InputError, PlannerError, UnboundedError
from planner.report.formats import printable
from planner.report.render.json.plans import JsonDocument, dumps, error_document, plan_document
from planner.report.shell import command_line

if TYPE_CHECKING:
    from planner import Company, Plan
    from planner.report.view import View

ModelArgument = Annotated[
    Path, typer.Argument(help="A model in YAML or a workbook, or a folder that holds one.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="ADDRESS=VALUE",
        help="Change a value, as in lines.Motor.max_premium=150. null removes it. Repeatable.",
    ),
]
YearOption = Annotated[int | None, typer.Option(help="One year of the horizon, from 1.")]
Force = Annotated[bool, typer.Option("--force", help="Replace files that exist already.")]

Workers = Annotated[
    int | None, typer.Option(help="Processes to use. By default every core, where that helps.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to do the work.")
]

_EXIT_STATUS = {InputError: 2, InfeasibleError: 3, UnboundedError: 3}
_OUT_OF_MEMORY = "The memory ran out. Use fewer scenarios or workers, or a larger machine."
_UNTRUSTWORTHY, INTERRUPTED = 4, 130


@contextmanager
def reporting_errors(as_json: bool) -> Iterator[None]:
    try:
        try:
            yield
        except MemoryError:
            raise PlannerError(_OUT_OF_MEMORY) from None
    except PlannerError as error:
        print(printable(str(error)), file=sys.stderr)
        if as_json:
            print(dumps(error_document(error)))
        raise typer.Exit(_EXIT_STATUS.get(type(error), _UNTRUSTWORTHY)) from None
    except KeyboardInterrupt as stop:
        message = interruption(stop)
        if as_json:
            print(dumps({"status": "interrupted", "message": message, "warnings": []}))
        raise typer.Exit(INTERRUPTED) from None


def interruption(stop: KeyboardInterrupt) -> str:
    """Print the message for an interruption, and return it."""
    message = " ".join([str(stop) or "Interrupted.", *getattr(stop, "__notes__", [])])
    print(message, file=sys.stderr)
    return message


@contextmanager
def running(model: Path, settings: list[str] | None, as_json: bool) -> Iterator["Company"]:
    """The company in a model file, with progress shown and errors reported while it is used."""
    from planner.files.model import opened

    with (
        reporting_errors(as_json),
        showing_progress(),
        opened(model, read_settings(settings)) as company,
    ):
        yield company


def read_settings(settings: list[str] | None) -> dict[str, object]:
    from planner.files.yaml.reading import read_value

    changes: dict[str, object] = {}
    faults = []
    for setting in settings or []:
        # A name may hold "=", and so may the text of a label.
        is_label = setting.partition("=")[0].strip() in ("name", "units", "market", "correlations")
        address, equals, value = setting.partition("=") if is_label else setting.rpartition("=")
        if equals:
            changes.pop(address.strip(), None)  # changes apply in the order given
            changes[address.strip()] = read_value(value)
        else:
            faults.append(Fault((setting,), "has no value", "Write ADDRESS=VALUE.", "--set"))
    if faults:
        raise InputError(faults)
    return changes


def show(result: object, as_json: bool, about: JsonDocument | None = None) -> None:
    """Print a result: as JSON, after the keys in `about`, or else as text with its warnings."""
    if as_json:
        from planner.report.render.json.results import document_of

        print(dumps((about or {}) | document_of(result)))
    else:
        from planner.report.sections.by_result import view_of

        _show_view(view_of(result))


def show_plan(plan: "Plan", as_json: bool) -> None:
    """As `show`, which imports every study to tell its results apart, and so starts slower."""
    if as_json:
        print(dumps(plan_document(plan) | {"warnings": list(plan.warnings)}))
    else:
        from planner.report.sections.first_screen import terminal_view

        _show_view(terminal_view(plan))


def conclude(sentence: str, warnings: Iterable[str], as_json: bool, **document: object) -> None:
    """Print what a command did: as the JSON document, or else as the sentence."""
    if as_json:
        print(dumps(document | {"warnings": list(warnings)}))
    else:
        print(printable(sentence))
        _warn(warnings)


def report_written(
    file: Path, warnings: Iterable[str], as_json: bool, remark: str | None = None, **more: object
) -> None:
    """Print that a file was written. By default the remark is what to do with a new model."""
    if remark is None:
        remark = f"Review it, then run: {command_line(['planner', 'plan', str(file)])}"
    sentence = f"Wrote {file}. {remark}".rstrip()
    conclude(sentence, warnings, as_json, status="written", file=str(file), **more)


def _show_view(view: "View") -> None:
    from planner.report.render.terminal import print_view

    print_view(view)
    _warn(view.warnings)


def _warn(warnings: Iterable[str]) -> None:
    sys.stdout.flush()
    for warning in warnings:
        print(f"Warning: {printable(warning)}", file=sys.stderr)
