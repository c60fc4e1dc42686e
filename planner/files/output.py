"""Writing files: whole or not at all, and never over an input."""

import os
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from planner.errors import InputError
from planner.files.text import file_error


def write_files(
    folder: Path, texts: Mapping[str, str | bytes], overwrite: bool, inputs: Iterable[Path]
) -> None:
    """Write all the files or none. Even `overwrite` never replaces one of `inputs`."""
    contents = {folder / name: x.encode() if isinstance(x, str) else x for name, x in texts.items()}
    drafts = {path: folder / f".planner-{os.urandom(8).hex()}.tmp" for path in contents}
    refuse_inputs(inputs, *contents)
    refuse_unwritable(*contents)
    try:
        for path, content in contents.items():
            _refuse_loss(path, content, overwrite)
        folder.mkdir(parents=True, exist_ok=True)
        for path, draft in drafts.items():
            with draft.open("xb") as file:
                with suppress(OSError):  # there may be no old file, or no permissions on this disk
                    shutil.copymode(path, draft)
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())  # some disks say only now that they are full
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise cannot_write(folder, error) from None
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def refuse_inputs(inputs: Iterable[Path], *outputs: Path) -> None:
    """Refuse an output that is also an input, even by way of a link."""
    for path in inputs:
        for out in outputs:
            with suppress(OSError):
                if path.samefile(out):
                    raise file_error(out, "This file is read as input", "Choose another to write.")


def refuse_unwritable(*outputs: Path) -> None:
    """Refuse a file that a spreadsheet has open. Windows locks it, and elsewhere a file says so."""
    for out in filter(os.path.isfile, outputs):
        for mark in (out.with_name(f"~${out.name}"), out.with_name(f".~lock.{out.name}#")):
            if os.path.exists(mark):  # noqa: PTH110 - exists raises on too long a name
                remedy = f"Close it. If it is closed, delete {mark.name}."
                raise file_error(out, "This file is open in a spreadsheet", remedy)
        try:
            out.open("r+b").close()
        except PermissionError:
            remedy = "Close it if it is open in Excel, or choose another place."
            raise file_error(out, "This file is locked or read-only", remedy) from None


def cannot_write(place: Path, error: OSError) -> InputError:
    remedy = "Make room on the disk, close the file if it is open, or choose another folder."
    return file_error(place, f"Cannot write there: {error.strerror}", remedy)


def _refuse_loss(path: Path, content: bytes, overwrite: bool) -> None:
    if not path.exists():
        return
    if not path.is_file():
        raise file_error(path, "This is a folder, a device or a pipe", "Name an ordinary file.")
    if not overwrite and (path.stat().st_size != len(content) or path.read_bytes() != content):
        remedy = "Choose another place, or add --force to replace it."
        raise file_error(path, "The file exists already", remedy)
