"""From a model file to a Company."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path

from planner.company.addresses import apply_changes
from planner.company.company import Company
from planner.company.correlations import riskiness
from planner.company.data import UNREADABLE
from planner.company.names import fold_key
from planner.company.peers import BETA, MARKET_VALUE
from planner.company.perils import COLUMNS as LOSS_COLUMNS
from planner.company.scenario_table import PROBABILITY
from planner.company.stated import Stated, entries, section
from planner.errors import Fault, InputError, Place
from planner.files.document import Document
from planner.files.frames import read_frame
from planner.files.matrix import read_matrix
from planner.files.text import read_text
from planner.files.yaml_tree import read_document

MODEL_FILE = "model.yaml"
_LOSS_TABLES = ("event_loss_table", "period_loss_table")
_OPTIONS = {"method": "--method", "limit": "--limit", "parts": "--part"}
_CHANGED = Place("--set")


def load(path: str | os.PathLike[str], changes: Mapping[str, object] | None = None) -> Company:
    """Read a model file, or the model.yaml in a folder.

    `changes` maps addresses to values that replace the file's, as `--set` does. Bad input raises
    an InputError that holds every fault, each with its file and line.
    """
    with opened(path, changes or {}) as company:
        return company


@contextmanager
def opened(path: str | os.PathLike[str], changes: Mapping[str, object]) -> Iterator[Company]:
    """The company in a file. A fault found while using it gets its file and line too."""
    file = model_file(path)
    document = read_document(read_text(file), file)
    try:
        yield _company(document, file.parent, changes)
    except InputError as error:
        raise _located(document, error) from None


def model_file(path: str | os.PathLike[str]) -> Path:
    return Path(path, MODEL_FILE) if Path(path).is_dir() else Path(path)


def read_stated(
    path: str | os.PathLike[str], changes: Mapping[str, object] | None = None
) -> Document:
    """A model's keys and notes as they are written. No value is checked, and no table is read."""
    file = model_file(path)
    document = read_document(read_text(file), file)
    _change(document, changes or {})
    if document.faults:
        raise _located(document, InputError([]))
    return document


def file_keys(stated: Stated) -> list[tuple[Stated, str]]:
    """Where the model names a table's file."""
    perils = entries(stated, "catastrophes").values()
    places = [(stated, "peers"), (section(stated, "scenarios"), "file")]
    places += [(peril, key) for peril in perils for key in _LOSS_TABLES]
    return [(holder, key) for holder, key in places if isinstance(holder.get(key), str)]


def read_model(text: str, file: Path, changes: Mapping[str, object]) -> Company:
    """The company in a text that is about to be written to `file`."""
    document = read_document(text, file)
    try:
        return _company(document, file.parent, changes)
    except InputError as error:
        raise _located(document, error) from None


def _company(document: Document, folder: Path, changes: Mapping[str, object]) -> Company:
    # One change may name another matrix file, and another may change a pair in that matrix.
    pairs = {a: v for a, v in changes.items() if fold_key(a).startswith("correlations.")}
    _change(document, {a: v for a, v in changes.items() if a not in pairs})
    _read_matrix_file(document, folder)
    _change(document, pairs)
    _read_tables(document, folder)
    company = Company(**document.stated)
    if document.faults:
        raise InputError([])
    return company


def _located(document: Document, error: InputError) -> InputError:
    """The faults found in reading the file and those in the error, in order of their lines."""

    def located(fault: Fault) -> Fault:
        key = fault.path[0] if fault.path else None
        is_option = key in _OPTIONS and key not in document.stated
        return replace(fault, file=_OPTIONS[str(key)]) if is_option else document.locate(fault)

    faults = map(located, [*document.faults, *error.faults])
    return InputError(sorted(faults, key=lambda f: (f.file != document.file, f.file, f.line or 0)))


def _change(document: Document, changes: Mapping[str, object]) -> None:
    faults: list[Fault] = []
    for path in apply_changes(document.stated, changes, faults):
        document.move(path, _CHANGED)
    document.faults.extend(Fault(f.path, f.cause, f.remedy, *_CHANGED) for f in faults)


def _read_matrix_file(document: Document, folder: Path) -> None:
    written = document.stated.get("correlations")
    if isinstance(written, dict) and list(written) == ["file"]:
        written = written["file"]
    if isinstance(written, str) and written:
        try:
            matrix = read_matrix(_beside(folder, written), riskiness(document.stated), document)
        except InputError as error:
            document.faults.extend(error.faults)
            del document.stated["correlations"]
        else:
            document.stated["correlations"] = matrix


def _read_tables(document: Document, folder: Path) -> None:
    """Put the table in place of each file name."""
    stated, names = document.stated, list(riskiness(document.stated))

    def read(written: str, headers: list[str]) -> object:
        try:
            return read_frame(_beside(folder, written), headers)
        except InputError as error:
            document.faults.extend(error.faults)
            return UNREADABLE

    scenarios = section(stated, "scenarios")
    if isinstance(scenarios.get("file"), str) and "table" not in scenarios:
        scenarios["table"] = read(scenarios.pop("file"), [*names, PROBABILITY])
    if isinstance(stated.get("peers"), str):
        stated["peers"] = read(stated["peers"], [BETA, MARKET_VALUE, *names])
    for peril in entries(stated, "catastrophes").values():
        for key in _LOSS_TABLES:
            if isinstance(peril.get(key), str):
                peril[key] = read(
                    peril[key], ["Rate", "Period", "Loss", *names, *chain(*LOSS_COLUMNS.values())]
                )


def _beside(folder: Path, written: str) -> Path:
    return folder / written.replace("\\", "/")
