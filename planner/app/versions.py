"""Named versions, kept in a file of their own, and what can be downloaded of one."""

import copy
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from threading import RLock
from typing import Annotated, Literal

from pydantic import BaseModel, StringConstraints, ValidationError

from planner.app.edits import Edits, settings
from planner.app.figures import by_hand
from planner.app.session import Variant
from planner.errors import Fault, InputError
from planner.files.model import read_stated
from planner.files.output import write_files
from planner.files.pointers import rebase
from planner.files.saving import model_content
from planner.files.text import file_error
from planner.report.pack.page import page_text
from planner.studies.board import board_pack

VersionName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
_IN_USE = RLock()
"""Held for reading too: Windows cannot replace a file that is open."""


class Version(BaseModel):
    note: str = ""
    saved: str = ""
    edits: Edits


class _Saved(BaseModel):
    format: Literal[1] = 1
    versions: dict[VersionName, Version] = {}


@dataclass(frozen=True)
class Versions:
    """The file is read each time, so that two pages on one model keep each other's versions."""

    file: Path

    def read(self) -> dict[str, Version]:
        try:
            with _IN_USE:
                return _Saved.model_validate_json(self.file.read_bytes()).versions
        except FileNotFoundError:
            return {}
        except (ValidationError, OSError):
            remedy = "Mend the file or move it away. It is left as it is."
            raise file_error(self.file, "The saved versions cannot be read", remedy) from None

    def save(self, name: str, version: Version) -> None:
        with _IN_USE:
            if name in (versions := self.read()):
                remedy = "Choose another name, or delete that version."
                raise InputError([Fault((), f"There is a version named {name} already", remedy)])
            now = datetime.now().isoformat(" ", "minutes")
            self._write(versions | {name: version.model_copy(update={"saved": now})})

    def delete(self, name: str) -> None:
        with _IN_USE:
            self._write({other: x for other, x in self.read().items() if other != name})

    def _write(self, versions: dict[str, Version]) -> None:
        text = _Saved(versions=versions).model_dump_json(indent=2) + "\n"
        write_files(self.file.parent, {self.file.name: text}, True, [])


def model_download(variant: Variant) -> str | bytes:
    """The model with the variant's changes. It names its tables in full, to be kept anywhere."""
    file = variant.session.file
    variant.workspace  # noqa: B018 (it refuses edits that are at fault)
    if variant.session.has_changed:
        raise file_error(file, "The model has changed on disk", "Read it again first.")
    document = read_stated(file, variant.changes)
    rebase(stated := copy.deepcopy(document.stated), file, None)
    return model_content(stated, document.notes, file)


def pack_download(variant: Variant) -> str:
    """The pack that `planner report` writes with the same changes, which names any locks."""
    pack = board_pack(variant.workspace)
    changed = {"changed_with_--set": "; ".join(settings(variant.changes))}
    return page_text(
        replace(pack, provenance=pack.provenance | changed, remarks=tuple(by_hand(variant)))
    )
