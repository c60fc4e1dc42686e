"""The example models that ship with the package."""

from pathlib import Path

from planner.company.names import suggest
from planner.errors import Fault, InputError

_PACKAGE = Path(__file__).resolve().parents[1]


def example_files(name: str) -> dict[str, str]:
    """The text of each file of an example, by file name."""
    # A wheel carries them inside the package, a checkout beside it.
    home = _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parent / "models"
    examples = sorted(folder.name for folder in home.iterdir() if folder.is_dir())
    if name not in examples:
        cause = f"is '{name}', which is no example"
        raise InputError([Fault(("--example",), cause, suggest(name, examples))])
    files = (x for x in sorted((home / name).iterdir()) if x.suffix in (".yaml", ".csv", ".md"))
    return {file.name: file.read_text("utf-8") for file in files if not file.name.startswith(".")}
