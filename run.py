"""Run Planner from a checkout, setting up .venv with the tested versions on first use.

python run.py plan models/schedule-p    any planner command
python run.py test                      the quick tests; further arguments go to pytest
python run.py test -m ""                every test
python run.py lint                      ruff, mypy and the import contract
python run.py docs                      regenerate the reference of keys and the JSON Schema
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / "python")
OLDEST_PYTHON = (3, 11)
QUICK = "not slow and not external"
LINTERS = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]


def set_up(extras: str) -> None:
    """Install the package, unless these very versions are installed already."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = VENV / ("installed-" + hashlib.sha256(recipe + bytes(ROOT)).hexdigest()[:16])
    if stamp.exists() and extras in stamp.read_text():
        return
    print("Installing into .venv. This takes a minute or two, once.", file=sys.stderr)
    if subprocess.call([sys.executable, "-m", "venv", str(VENV)], stdout=sys.stderr):
        sys.exit("Could not create .venv. On Debian or Ubuntu, install python3-venv first.")
    install = [PYTHON, "-m", "pip", "install", "-q", "-c", "constraints.txt", "-e", "." + extras]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("Could not install the dependencies: see pip's message above.")
    stamp.write_text(extras)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Planner needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        set_up("[dev]")
        # A process for each core, so each keeps to one thread.
        command = [PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "-m", QUICK]
        command += arguments[1:]
        return subprocess.call(command, cwd=ROOT, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    if arguments == ["lint"]:
        set_up("[dev]")
        codes = [subprocess.call([str(BIN / tool), *rest], cwd=ROOT) for tool, *rest in LINTERS]
        return int(any(codes))
    set_up("")
    if arguments == ["docs"]:
        return subprocess.call([PYTHON, "-m", "docs.generate"], cwd=ROOT)
    return subprocess.call([PYTHON, "-m", "planner", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
