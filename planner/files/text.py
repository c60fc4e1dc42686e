"""Opening users' files, and reading whole texts."""

import codecs
import gzip
import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from planner.ceilings import TEXT_BYTES, Ceiling
from planner.errors import Fault, InputError, Place

GZIP = b"\x1f\x8b"

_CHUNK = 1 << 22
_inputs: ContextVar[list[Path] | None] = ContextVar("inputs", default=None)
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def file_error(path: Path, cause: str, remedy: str, line: int | None = None) -> InputError:
    return InputError([Fault((), cause, remedy, str(path), line)])


@contextmanager
def noting_inputs() -> Iterator[list[Path]]:
    """Every file that is read meanwhile, so that none of them is written over."""
    token = _inputs.set(inputs := list[Path]())
    try:
        yield inputs
    finally:
        _inputs.reset(token)


@contextmanager
def reading(path: Path, ceiling: Ceiling | None = None) -> Iterator[None]:
    """Every user's file is opened within this. A pipe would wait, and a device never end."""
    try:
        if not stat.S_ISREG((status := _status(path)).st_mode):
            raise file_error(path, "This is a folder, a device or a pipe", "Name an ordinary file.")
        if ceiling is not None:
            ceiling.check(status.st_size, Place(str(path)))
        if (inputs := _inputs.get()) is not None:
            inputs.append(path.absolute())
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise file_error(path, "The compressed file is damaged", "Fetch it again.") from None
    except FileNotFoundError:
        raise file_error(path, "There is no such file", "Check the path.") from None
    except OSError as error:
        raise file_error(path, f"Cannot read it: {error.strerror}", "Check the path.") from None


def _status(path: Path) -> os.stat_result:
    try:
        return path.stat()
    except ValueError:  # a character that no file's name can hold
        raise FileNotFoundError from None


def read_text(path: Path, ceiling: Ceiling = TEXT_BYTES) -> str:
    """Text in UTF-8, as a byte-order mark says, or else in Windows-1252; gzipped or not."""
    with reading(path, ceiling):
        raw = path.read_bytes()
    return decoded(gunzipped(path, ceiling) if raw.startswith(GZIP) else raw, path)


def gunzipped(path: Path, ceiling: Ceiling = TEXT_BYTES) -> bytes:
    """It is measured first, since the size that a gzip file states need not be true."""
    with reading(path), gzip.open(path) as file:
        while file.read(_CHUNK):
            ceiling.check(file.tell(), Place(str(path)))
        file.rewind()
        return file.read()


def decoded(raw: bytes, path: Path) -> str:
    marked = [encoding for mark, encoding in _MARKS.items() if raw.startswith(mark)]
    for encoding in marked[:1] or ["utf-8-sig", "cp1252"]:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    raise file_error(path, "This is not a text file", "Save it as UTF-8 text: YAML or CSV.")
