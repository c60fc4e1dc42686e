"""How run.py sets up a checkout and hands over to a command."""

import os
import signal
import subprocess
import sys

import pytest

import run


def installs(monkeypatch, folder, pip_settings="", failing=()):
    """The tools that set-up asks to install Planner, in order. None of them is run."""
    tools = []

    def call(command, **_):
        if "-e" in command:
            tools.append(command[2])
            return int(command[2] in failing)
        return 0

    monkeypatch.setattr(run, "VENV", folder)
    monkeypatch.setattr(subprocess, "call", call)
    monkeypatch.setattr(subprocess, "check_output", lambda *_, **__: pip_settings.encode())
    run.set_up("")
    return tools


@pytest.mark.parametrize(
    ("pip_settings", "failing", "tools"),
    [
        ("global.timeout='60'", [], ["uv"]),
        ("", ["uv"], ["uv", "pip"]),
        ("global.index-url='https://mirror.invalid/simple'", [], ["pip"]),
        (":env:.no-index='1'", [], ["pip"]),
    ],
)
def test_pip_installs_where_uv_fails_or_would_miss_its_settings(
    pip_settings, failing, tools, monkeypatch, tmp_path
):
    assert installs(monkeypatch, tmp_path, pip_settings, failing) == tools
    assert installs(monkeypatch, tmp_path) == []


def test_a_set_up_that_failed_is_tried_again(monkeypatch, tmp_path):
    with pytest.raises(SystemExit, match="Could not install"):
        installs(monkeypatch, tmp_path, failing=["uv", "pip"])
    assert installs(monkeypatch, tmp_path) == ["uv"]


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a process group")
def test_after_ctrl_c_the_command_has_time_to_finish():
    command = """
import signal, sys, time
signal.signal(signal.SIGINT, lambda *_: (time.sleep(1), sys.exit(130)))
print(flush=True)
for _ in range(600):
    time.sleep(0.1)  # a signal that comes just before a sleep waits for its end
"""
    script = f"import run, sys; sys.exit(run.hand_over([sys.executable, '-c', {command!r}]))"
    options = {"cwd": run.ROOT, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", script], **options) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(30) == 130
