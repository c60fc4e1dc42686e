"""The calibrated model as a file, which keeps the selections and comments of the one before."""

import re
import textwrap
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations
from pathlib import Path

from planner.calibration.draft import MOST_COVERAGE, drafted
from planner.calibration.estimates import Estimates
from planner.calibration.kept_options import KEY as OPTIONS_KEY
from planner.company.company import Company, paths_in
from planner.company.estimates import ASSUMED, agree, pair_at, path_of
from planner.company.names import listing
from planner.company.stated import Stated, entries
from planner.errors import Fault, InputError
from planner.files.document import Document, Notes
from planner.files.model import MODEL_WORKBOOK, read_model, read_stated
from planner.files.pointers import rebase
from planner.files.text import file_error
from planner.files.yaml.writing import inline, yaml_text

_HEADING = (
    "Written by planner calibrate. No data gives the values marked as assumed: replace them.\n"
    "Whatever you change, add or remove is your selection, and stays when you calibrate again.\n"
)
_OWN_NOTE = re.compile(
    rf"(?:^|(?<=; ))(?:indicated|{ASSUMED}) (.+?)(?: ± [^;\s]+)?(?:; |$)", re.MULTILINE
)
_WARNINGS = "calibration_warnings"
_AMOUNTS = ("capital", "premium", "reserves", "fixed_expenses", "min_premium", "max_premium")


@dataclass(frozen=True)
class Calibrated:
    text: str
    company: Company
    warnings: list[str]


def calibrated(
    estimates: Estimates,
    previous: Document | None,
    changes: Mapping[str, object],
    file: Path,
    options: Sequence[str] = (),
) -> Calibrated:
    """`options` are those that the model is to keep."""
    before, comments = (previous.stated, _users_notes(previous)) if previous else ({}, {})
    before = {key: x for key, x in before.items() if key != OPTIONS_KEY}

    def read(stated: Stated) -> Company:
        try:
            return read_model(yaml_text(stated, {}), file, {})
        except InputError as error:
            raise _at_the_selection(error, file, previous) from None

    stated = drafted(estimates, before, changes, read)
    stated.pop(_WARNINGS, None)
    company = read(stated)
    doubts = [*estimates.notes, *_remarks(estimates, company)]
    news = [*_selections(company), *_changes_since(before, estimates, company)]
    if added := {key: list(x) for key, x in ((OPTIONS_KEY, options), (_WARNINGS, doubts)) if x}:
        known = stated.pop("estimates")
        company = read(stated := stated | added | {"estimates": known})
    notes = dict(comments)
    for path, note in _own_notes(stated).items():
        above, line_break, beside = comments.get(path, "").rpartition("\n")
        notes[path] = above + line_break + "; ".join(filter(None, [note, beside]))
    notes[()] = _HEADING + comments.get((), "")
    records, returns = estimates.records, estimates.market.source
    source = f"From {records.source} at the end of {records.year}{returns and f', and {returns}'}."
    wrapped = (line for text in (source, *news) for line in textwrap.wrap(text, 98))
    notes["estimates",] = "".join(f"{line}\n" for line in wrapped)
    return Calibrated(yaml_text(stated, notes), company, [*doubts, *news])


def earlier_options(model: Path) -> list[str]:
    """Those that a model keeps. One that cannot be read is refused later, if it matters."""
    with suppress(InputError):
        if isinstance(options := read_stated(model).stated.get(OPTIONS_KEY), list):
            return list(map(str, options))
    return []


def earlier_model(
    estimates: Estimates, model: Path, chosen: Path | None, afresh: bool
) -> Document | None:
    """The model whose selections are kept: the `chosen` one, or else that being replaced."""
    if (workbook := model.with_name(MODEL_WORKBOOK)).exists():
        remedy = f"Choose another folder, and add --selections {workbook} to keep what it selects."
        raise file_error(workbook, "A workbook is not written over", remedy)
    if chosen is None and not model.exists():
        return None
    try:
        previous = read_stated(chosen or model)
        _check_is_earlier(previous, estimates)
    except InputError:
        if afresh and chosen is None:
            return None
        raise
    if chosen is not None:
        rebase(previous.stated, Path(previous.file), model)
    return previous


def _check_is_earlier(previous: Document, estimates: Estimates) -> None:
    """Refuse all but a calibration of the same company: no other shows its selections."""
    known, file = entries(previous.stated, "estimates"), Path(previous.file)
    remedy = "Its selections cannot be kept. Choose another folder, or replace it with --force."
    if not any("indicated" in estimate for estimate in known.values()):
        raise file_error(file, "This model was not written by planner calibrate", remedy)
    name = known.get("name", {}).get("indicated", "")
    if not agree(name, estimates.records.name):
        raise file_error(file, f"This model is of {name or 'another company'}", remedy)


def _own_notes(stated: Stated) -> Notes:
    """The comments that show each indicated value beside it, even after the user types over it."""
    notes = {}
    for address, estimate in entries(stated, "estimates").items():
        value, path = estimate.get("indicated"), path_of(stated, address)
        if path is None or not isinstance(value, str) or path in (("name",), ("units",)):
            continue
        if path[0] == "correlations" and (pair := pair_at(stated, path)):
            path = (path[0], *pair[:2])
        word = ASSUMED if str(estimate.get("source")).startswith(ASSUMED) else "indicated"
        error = f" ± {estimate['standard_error']}" if "standard_error" in estimate else ""
        notes[path] = f"{word} {inline(value)}{error}"
    return notes


def _users_notes(previous: Document) -> Notes:
    """The user's comments without calibration's, matched by value: 10.0% may now be 10%."""
    notes, written = {}, _own_notes(previous.stated)
    for path, note in previous.notes.items():
        own = _OWN_NOTE.match(written.get(path, ""))
        for found in list(_OWN_NOTE.finditer(note))[::-1]:
            if own and agree(found[1], own[1]):
                note = note[: found.start()] + note[found.end() :]
        note = note if path else note.replace(_HEADING.rstrip(), "", 1)
        if note.strip():
            notes[path] = note.lstrip("\n")
    return notes


def _selections(company: Company) -> Iterator[str]:
    table = company.estimates
    if kept := list(table.index[table.selected]):
        yield f"Your selections stand in place of the indicated {listing(kept, most=8)}."


def _remarks(estimates: Estimates, company: Company) -> Iterator[str]:
    table = company.estimates
    kept = table.index[table.selected]
    given = {
        n: {x.split()[0] for x in line.experience.adjusted_by}
        for n, line in estimates.lines.items()
    }
    for one, other in permutations(("--rate-changes", "--trend")):
        if names := [
            name for name, options in given.items() if one in options and other not in options
        ]:
            yield (
                f"{one} is given without {other} for {listing(names)}. That is right only if "
                "the other is 0: otherwise the loss ratio is biased."
            )
    coverage = "limits.tvar.coverage"
    if coverage not in kept and table.value.get(coverage) == MOST_COVERAGE:
        yield f"{coverage} is assumed at {MOST_COVERAGE}, below today's: the plan may add risk."
    if others := [name for name in company.lines if name not in estimates.lines]:
        yield f"The data says nothing of {listing(others)}, so what the model states is kept."


def _changes_since(before: Stated, estimates: Estimates, company: Company) -> Iterator[str]:
    """Warnings of options dropped and of amounts outdated since the earlier calibration."""
    sources = {x: str(old.get("source")) for x, old in entries(before, "estimates").items()}
    for name, line in estimates.lines.items():
        given = [option.split()[0] for option in line.experience.adjusted_by]
        options = re.findall(r"; ((--[\w-]+)[^;]*)", sources.get(f"lines.{name}.loss_ratio", ""))
        if lost := [option for option, flag in options if flag not in given]:
            yield (
                f"{name} was last calibrated with {listing(lost)}, and is now without. "
                "Give it again if it still holds."
            )
    if sources:
        yield from _other_keys(sources, company)
    earned = (sources.get(f"lines.{name}.premium", "") for name in estimates.lines)
    years = {year for source in earned for year in re.findall(r"^earned in (\d+)", source)}
    table, year = company.estimates, estimates.records.year
    amounts = [x for x in table.index[table.selected] if paths_in(company, x)[0][-1] in _AMOUNTS]
    if amounts and (earlier := sorted(years - {str(year)})):
        yield (
            f"The valuation year has moved from {earlier[-1]} to {year}, but your selected amounts "
            f"have not: bring {listing(amounts, most=8)} up to date."
        )


def _other_keys(before: Collection[str], company: Company) -> Iterator[str]:
    """The kinds of key that an earlier calibration did not write, or that this one does not."""

    def kinds(addresses: Iterable[str]) -> set[str]:
        return {x.rpartition(".")[2] for x in addresses if not x.startswith("correlations.")}

    old, new = kinds(before), kinds(company.estimates.index)
    if added := sorted(new - old):
        yield f"This calibration also writes {listing(added)}, which the last did not. Review them."
    if dropped := sorted(old - new):
        yield f"This calibration no longer writes {listing(dropped)}. To keep any, state it."


def _at_the_selection(error: InputError, file: Path, previous: Document | None) -> InputError:
    """The error with its faults placed in the earlier model: the new file is not written."""

    def placed(fault: Fault) -> Fault:
        if fault.file != str(file):
            return fault
        fault = replace(fault, file=None, line=None)
        return previous.locate(fault) if previous and fault.path in previous.places else fault

    return InputError(map(placed, error.faults))
