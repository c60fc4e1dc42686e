"""The example models that ship with the package."""

from pathlib import Path

from planner.company.names import suggest
from planner.errors import Fault, InputError

_PACKAGE = Path(__file__).resolve().parents[1]


def example_names() -> list[str]:
    return sorted(folder.name for folder in _home().iterdir() if folder.is_dir())


def example_folder(name: str) -> Path:
    if name not in (examples := example_names()):
        cause = f"is '{name}', which is no example"
        raise InputError([Fault(("--example",), cause, suggest(name, examples))])
    return _home() / name


def example_files(name: str) -> dict[str, str]:
    """The text of each file of an example, by file name."""
    found = sorted(example_folder(name).iterdir())
    files = (x for x in found if x.suffix in (".yaml", ".csv", ".md"))
    return {file.name: file.read_text("utf-8") for file in files if not file.name.startswith(".")}


def _home() -> Path:
    """A wheel carries the examples inside the package, and a checkout beside it."""
    return _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parent / "models"
