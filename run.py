"""Run Planner from a checkout, setting up .venv with the tested versions on first use.

python run.py plan models/schedule-p    any planner command
python run.py test                      the quick tests; further arguments go to pytest
python run.py test -m ""                every test
python run.py lint                      ruff, mypy and the import contract
python run.py docs                      regenerate the reference of keys and the JSON Schema
"""

import hashlib
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(BIN / "python")
OLDEST_PYTHON = (3, 11)
WHEELS = "Python 3.11 to 3.14 needs no compiler (on an Intel Mac, 3.11 to 3.13)."
QUICK = "not slow and not external"
LINTERS = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]


def set_up(extras: str) -> None:
    """Install the package, unless these very versions are installed already."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = VENV / ("installed-" + hashlib.sha256(recipe + bytes(ROOT)).hexdigest()[:16])
    if stamp.exists() and extras in stamp.read_text():
        return
    print("Installing into .venv, once.", file=sys.stderr)
    if not succeeds(sys.executable, "-m", "venv", str(VENV)):
        sys.exit("Could not create .venv. On Debian or Ubuntu, install python3-venv first.")
    if not install("-e", "." + extras):
        sys.exit(f"Could not install the dependencies: see the message above. {WHEELS}")
    stamp.write_text(extras)


def install(*what: str) -> bool:
    """With uv, which is quicker. With pip if uv fails, or if pip is set to a mirror or a proxy."""
    pip, pinned = [PYTHON, "-m", "pip"], ["install", "-q", "-c", "constraints.txt"]
    # Python compiles the few modules that it imports, unless it is told to keep no bytecode.
    compiles = sys.dont_write_bytecode
    settings = subprocess.check_output([*pip, "config", "list"])
    if not re.search(rb"\.(index-url|no-index|proxy)=", settings):
        uv = [PYTHON, "-m", "uv", "pip", *pinned, "--python", PYTHON]
        uv += ["--compile-bytecode"] if compiles else []
        if succeeds(*pip, *pinned, "uv") and succeeds(*uv, *what):
            return True
        print("Trying pip instead.", file=sys.stderr)
    return succeeds(*pip, *pinned, "--compile" if compiles else "--no-compile", *what)


def succeeds(*command: str) -> bool:
    return subprocess.call(command, cwd=ROOT, stdout=sys.stderr) == 0


def hand_over(command: list[str]) -> int:
    """Run a command that answers Ctrl-C itself. Python would kill it a quarter of a second on."""
    signal.signal(signal.SIGINT, lambda *_: None)  # the command would inherit SIG_IGN
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Planner needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        set_up("[dev]")
        command = [PYTHON, "-m", "pytest", "-n", "auto", "--maxprocesses", "4", "-m", QUICK]
        command += arguments[1:]
        # A process for each core, so each keeps to one thread. The tests' own files are in UTF-8.
        settings = {"OPENBLAS_NUM_THREADS": "1", "PYTHONUTF8": "1"}
        return subprocess.call(command, cwd=ROOT, env=os.environ | settings)
    if arguments == ["lint"]:
        set_up("[dev]")
        codes = [subprocess.call([str(BIN / tool), *rest], cwd=ROOT) for tool, *rest in LINTERS]
        return int(any(codes))
    set_up("")
    if arguments == ["docs"]:
        return subprocess.call([PYTHON, "-m", "docs.generate"], cwd=ROOT)
    return hand_over([PYTHON, "-m", "planner", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
