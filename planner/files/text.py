"""Reading and writing whole text files."""

import codecs
import gzip
import os
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from planner.errors import Fault, InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def file_error(path: Path, cause: str, remedy: str, line: int | None = None) -> InputError:
    return InputError([Fault((), cause, remedy, str(path), line)])


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise file_error(path, "The compressed file is damaged", "Fetch it again.") from None
    except FileNotFoundError:
        raise file_error(path, "There is no such file", "Check the path.") from None
    except OSError as error:
        raise file_error(path, f"Cannot read it: {error.strerror}", "Check the path.") from None


def read_text(path: Path) -> str:
    """Text in UTF-8, as a byte-order mark says, or else in Windows-1252; gzipped or not."""
    with reading(path):
        raw = path.read_bytes()
        raw = gzip.decompress(raw) if raw.startswith(b"\x1f\x8b") else raw
    return decoded(raw, path)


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


def write_files(folder: Path, texts: Mapping[str, str | bytes], overwrite: bool) -> None:
    """Write each file whole or not at all, and lose nothing that was there unless told to."""
    contents = {name: x.encode() if isinstance(x, str) else x for name, x in texts.items()}
    try:
        for name, content in contents.items():
            path = folder / name
            if not overwrite and path.exists() and path.read_bytes() != content:
                remedy = "Choose another place, or add --force to replace it."
                raise file_error(path, "The file exists already", remedy)
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in contents.items():
            draft = folder / f".{name}.{os.getpid()}.tmp"
            try:
                draft.write_bytes(content)
                draft.replace(folder / name)
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        cause = f"Cannot write there: {error.strerror}"
        raise file_error(
            folder, cause, "Close the file if it is open, or choose another folder."
        ) from None
