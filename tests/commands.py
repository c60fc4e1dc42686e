"""Running the command line in the test's own process."""

import json
import os
import shlex
from pathlib import Path

from typer.testing import CliRunner

from planner.cli import app

ROOT = Path(__file__).resolve().parents[1]
MODELS = ROOT / "models"
RELEASED_COASTAL = ROOT / "tests" / "released" / "format-1" / "coastal" / "model.yaml"
"""The example with a single layer, which never changes."""


def arguments_of(command):
    """Those of a command line that Planner printed for this platform's shell."""
    if os.name == "nt":
        return [word.strip('"') for word in shlex.split(command, posix=False)[1:]]
    return shlex.split(command)[1:]


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def run_json(*arguments, status=0):
    result = run(*arguments, "--json")
    assert result.exit_code == status, result.stderr

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(result.stdout, parse_constant=refuse)
