import json
import shutil
import subprocess
import sys

import pytest

from tests.commands import MODELS


@pytest.fixture
def model(tmp_path):
    """A copy of the textbook company, beside which versions can be saved."""
    return shutil.copytree(MODELS / "textbook", tmp_path / "textbook") / "model.yaml"


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Starts `planner serve` in the place of the last one, and gives the page's address."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    running = []

    def stop():
        for process in running:
            process.terminate()
            assert "Traceback" not in process.communicate()[1]
        running.clear()

    def start(*arguments):
        stop()
        command = [sys.executable, "-m", "planner", "serve", *arguments, "--no-browser", "--json"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        running.append(subprocess.Popen(command, **pipes))
        said = json.loads(running[0].stdout.readline())
        assert said.keys() == {"status", "url"} and said["status"] == "serving"
        return said["url"]

    yield start
    stop()
