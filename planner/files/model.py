"""Loading a Company from a model file."""

import copy
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from planner.ceilings import MODEL_BYTES
from planner.company.company import Company, with_inputs, with_warnings
from planner.company.correlations import riskiness
from planner.company.stated import Stated, entries, section
from planner.company.tables.data import UNREADABLE, Data
from planner.company.tables.peers import BETA, MARKET_VALUE
from planner.company.tables.scenario_table import PROBABILITY
from planner.errors import Fault, InputError
from planner.errors import Path as KeyPath
from planner.files.changes import StatedChanges, resolve_tables, state_changes
from planner.files.document import Document
from planner.files.excel.cell_keys import entry_sections
from planner.files.excel.reading import read_workbook
from planner.files.excel.workbook import Workbook, is_workbook
from planner.files.pointers import is_pointer, mapped_source
from planner.files.tables.frames import read_frame, read_losses
from planner.files.tables.scenarios import read_scenarios
from planner.files.tables.source import TableSource
from planner.files.text import file_error, noting_inputs, read_text
from planner.files.yaml.reading import read_document

MODEL_FILES = MODEL_FILE, MODEL_WORKBOOK = "model.yaml", "model.xlsx"
_LOSS_TABLES = ("event_loss_table", "period_loss_table")
_READERS: dict[str, Callable[[TableSource, list[str], list[str]], Data]] = {
    "scenarios": read_scenarios,
    "peers": read_frame,
    "catastrophes": read_losses,
}
_OPTIONS = {"method": "--method", "limit": "--limit", "parts": "--part", "values": "--value"}
_OPTIONS |= {key: f"--{key}" for key in ("points", "draws", "free", "workers", "scheduler")}
_OPTIONS |= {key: f"--{key}" for key in ("year", "actions", "floor", "paths", "stress")}
_OPTIONS["sections"] = "--section"


def load(path: str | os.PathLike[str], changes: Mapping[str, object] | None = None) -> Company:
    """Read a company from a model in YAML or a workbook.

    Args:
        path: The model's file, or a folder that holds a model.yaml or a model.xlsx.
        changes: Values that replace the file's, by address, as with `--set`. None removes a key.

    Returns:
        The validated company, with every table that the model names read in.

    Raises:
        InputError: With every fault found, each at its file and line, or its sheet and cell.
    """
    with opened(path, changes or {}) as company:
        return company


@contextmanager
def opened(path: str | os.PathLike[str], changes: StatedChanges) -> Iterator[Company]:
    """Yield the company in a file, and add the file's places to any fault raised meanwhile."""
    with noting_inputs() as inputs:
        document = _read(model_file(path))
        with _locating(document):
            company = _company(document, changes)
    with _locating(document):
        yield with_inputs(company, inputs)


def model_file(path: str | os.PathLike[str]) -> Path:
    if not os.path.isdir(folder := Path(path)):  # noqa: PTH112 - is_dir raises on too long a name
        return folder
    found = [name for name in MODEL_FILES if (folder / name).exists()]
    if len(found) != 1:
        cause = "holds both {} and {}" if found else "holds neither {} nor {}"
        raise file_error(
            folder, f"The folder {cause.format(*MODEL_FILES)}", "Name the model's file."
        )
    return folder / found[0]


def read_stated(path: str | os.PathLike[str], changes: StatedChanges | None = None) -> Document:
    """A model's keys and notes as they are written, with the names of its tables in their place.

    No value is checked. Tables are read only where a change needs the names in them.
    """
    document = _read(model_file(path))
    with _locating(document):
        if changes:
            state_changes(document, changes)
        if document.faults:
            raise InputError([])
    return document


def read_model(text: str, file: Path, changes: StatedChanges) -> Company:
    """The company in a text that is about to be written to `file`."""
    return company_in(read_document(text, file), changes)


def company_in(document: Document, changes: StatedChanges) -> Company:
    with _locating(document := copy.deepcopy(document)):
        return _company(document, changes)


def _read(file: Path) -> Document:
    if is_workbook(file):
        return read_workbook(Workbook(file))
    return read_document(read_text(file, MODEL_BYTES), file)


def _company(document: Document, changes: StatedChanges) -> Company:
    resolve_tables(document, changes)
    _read_frames(document)
    company = Company(**document.stated)
    if document.faults:
        raise InputError([])
    return with_warnings(company, document.warnings)


@contextmanager
def _locating(document: Document) -> Iterator[None]:
    """Raise the faults found in reading the file with those in an error, in order of place."""
    try:
        yield
    except InputError as error:
        read = [document.locate(fault) for fault in document.faults]
        seen = {(fault.path, fault.file, fault.line) for fault in read}
        found = (_located(document, fault) for fault in error.faults)
        faults = [*read, *(x for x in found if (x.path, x.file, x.line) not in seen)]
        faults.sort(key=lambda x: (x.file != document.file, x.file, x.sheet or "", x.line or 0))
        raise InputError(faults) from None


def _located(document: Document, fault: Fault) -> Fault:
    key = fault.path[0] if fault.path else ""
    if key in _OPTIONS and key not in document.stated:
        return replace(fault, file=_OPTIONS[key])
    fault = document.locate(fault)
    is_from_table = fault.file not in (document.file, "--set") and "which means" in fault.cause
    if is_from_table and key in (*entry_sections(), "correlations"):
        hint = "If the whole table is in per cent, state percent: true beside its file."
        return replace(fault, remedy=f"{fault.remedy} {hint}")
    return fault


def _read_frames(document: Document) -> None:
    """Replace each file name of scenarios, peers or losses with its table."""
    stated, names = document.stated, list(riskiness(document.stated))

    def read(holder: Stated, path: KeyPath, headers: list[str]) -> None:
        if is_pointer(written := holder.get(key := path[-1])):
            try:
                options = {"file": written} if isinstance(written, str) else section(holder, key)
                source = mapped_source(options, path, Path(document.file))
                holder[key] = _READERS[path[0]](source, headers, document.warnings)
            except InputError as error:
                document.faults.extend(error.faults)
                holder[key] = UNREADABLE

    scenarios = section(stated, "scenarios")
    if is_pointer(scenarios.get("file")) and "table" not in scenarios:
        scenarios["table"] = scenarios.pop("file")
    read(scenarios, ("scenarios", "table"), [*names, PROBABILITY])
    read(stated, ("peers",), [BETA, MARKET_VALUE, *names])
    for name, peril in entries(stated, "catastrophes").items():
        for key in _LOSS_TABLES:
            read(peril, ("catastrophes", name, key), names)
