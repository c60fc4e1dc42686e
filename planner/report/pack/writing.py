"""Writing a board pack to a file."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from planner.company.company import Company, inputs_of
from planner.errors import InfeasibleError
from planner.files.output import cannot_write, refuse_inputs, refuse_unwritable, write_files
from planner.files.text import file_error
from planner.planning.workspace import Workspace
from planner.report.pack.page import page_text
from planner.report.pack.workbook import workbook_bytes
from planner.studies.board import BoardPack, board_pack

_WRITERS: dict[str, Callable[[BoardPack], str | bytes]] = {
    ".html": page_text,
    ".xlsx": workbook_bytes,
}


def write_report(
    company: Company,
    out: str | os.PathLike[str],
    *,
    points: int = 11,
    draws: int = 200,
    method: str = "euler",
    current: bool = False,
    sections: Iterable[str] | None = None,
    force: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> None:
    """Write the board pack: the decision, and every study behind it.

    Args:
        company: The company to plan.
        out: The file to write. It ends in .html for a page, or in .xlsx for a workbook.
        points: How many plans are on each frontier.
        draws: How many times to plan again, for stability.
        method: The method of allocation behind the targets.
        current: Whether capital and targets are for today's book, and not the plan.
        sections: The sections to have besides the decision and the appendix, by default all.
            Others are not worked out. docs/board-pack.md lists the names.
        force: Whether to replace a file that exists. The model's own files are never replaced.
        workers: How many processes to use. By default every core, where that helps.
        scheduler: The address of a Dask scheduler to do the work.

    Raises:
        InputError: `out` cannot be written, or an option or the model is at fault.
        InfeasibleError: No plan meets every limit. Any nearest plan's pack is written first.
        UnboundedError: The objective has no optimum.
        SolverError: The solver gave no plan that could be checked.
    """
    options = {"points": points, "draws": draws, "method": method, "current": current}
    where = {"workers": workers, "scheduler": scheduler}
    write_pack(company, Path(out), force, (), **options, sections=sections, **where)


def write_pack(
    company: Company, out: Path, force: bool, settings: Sequence[str], **options: Any
) -> BoardPack:
    """Make, write and return the pack. It lists the settings, which the model's file lacks."""
    _check_out(company, out, force)
    pack = board_pack(Workspace(company), **options)
    pack = replace(pack, provenance=pack.provenance | {"changed_with_--set": "; ".join(settings)})
    content = _WRITERS[out.suffix.lower()](pack)
    write_files(out.parent, {out.name: content}, force, inputs_of(company))
    if error := pack.no_plan:
        message = f"{error}\nThe pack for the nearest plan is in {out}."
        raise InfeasibleError(message, error.conflict, error.cures, error.nearest)
    return pack


def _check_out(company: Company, out: Path, force: bool) -> None:
    """Refuse a file that cannot be written, before studies that may take minutes."""
    refuse_inputs(inputs_of(company), out)
    refuse_unwritable(out)
    if out.suffix.lower() not in _WRITERS:
        remedy = "End it in .html or .xlsx."
        raise file_error(out, "A board pack is not written in this form", remedy)
    try:
        is_folder, exists = out.is_dir(), out.exists()
        folder = next(x for x in out.absolute().parents if x.exists())
    except OSError as error:
        raise cannot_write(out, error) from None
    if is_folder:
        raise file_error(out, "This is a folder", "Name a file.")
    if exists and not force:
        remedy = "Choose another place, or add --force to replace it."
        raise file_error(out, "The file exists already", remedy)
    if not (folder.is_dir() and os.access(folder, os.W_OK | os.X_OK)):
        raise file_error(folder, "This is no folder that can be written to", "Choose another.")
