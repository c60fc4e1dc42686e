"""Every file is written whole or not at all, and never over an input."""

import errno
import json
import os
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import planner
from tests.calibration.test_triangles import KNOWN, PREMIUMS
from tests.commands import run, run_json
from tests.companies import simple

LINES = "name,premium,max_premium,loss_ratio,loss_cv\nMotor,100,150,0.65,0.1\n"
QUICK = "--points 2 --draws 2 --workers 1"
OWN_LINES = (
    "--set lines=../lines.csv --set correlations=null --set estimates=null --set stresses=null"
)
WRITERS = {
    f"init out {OWN_LINES}": "model.yaml",
    f"init out {OWN_LINES} --excel": "model.xlsx",
    "convert model.yaml --out out/a.yaml": "a.yaml",
    "convert model.yaml --out out/a.xlsx": "a.xlsx",
    "split model.yaml Motor --part A=50%:12% --part B=50%:12% --out out/a.yaml": "a.yaml",
    "export model.yaml --out out/a.mps": "a.mps",
    f"report model.yaml {QUICK} --out out/a.html": "a.html",
    f"report model.yaml {QUICK} --out out/a.xlsx": "a.xlsx",
    "calibrate --triangles Motor.csv --premiums premiums.csv --tail 1 --set risk_free=3% "
    "--out out": "experience.csv",
}
each_writer = pytest.mark.parametrize(
    ("command", "out"),
    [([*x.split(), "--force"], Path("out", name)) for x, name in WRITERS.items()],
    ids=[f"{x.split()[0]} {name}" for x, name in WRITERS.items()],
)


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keys = simple(lines="lines.csv", limits={"premium_to_capital": 3})
    Path("model.yaml").write_text(json.dumps(keys))
    Path("lines.csv").write_text(LINES)
    Path("Motor.csv").write_text(KNOWN.to_csv())
    Path("premiums.csv").write_text(PREMIUMS)
    Path("out").mkdir()


def files():
    found = (x for x in Path().rglob("*") if x.is_file() and x.parts[0] != "cache")
    return {x: hash(x.read_bytes()) for x in found}


@contextmanager
def room_for(size):
    """The system itself then fails a write part of the way through."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def failing(error, after=0):
    calls = iter(range(after))

    def fail(_):
        if next(calls, None) is None:
            raise error

    return fail


@pytest.mark.slow_after(1)
@each_writer
def test_a_full_disk_leaves_the_old_file_and_nothing_else(command, out, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    out.write_text("old")
    before = files()
    with room_for(100):
        result = run(*command, "--json")
    assert (result.exit_code, files()) == (2, before)
    assert "room" in result.stderr and os.strerror(errno.EFBIG) in result.stderr
    assert json.loads(result.stdout)["status"] == "invalid"


@pytest.mark.slow_after(1)
@each_writer
def test_ctrl_c_while_writing_leaves_the_old_file_and_nothing_else(command, out, monkeypatch):
    out.write_text("old")
    before = files()
    monkeypatch.setattr(os, "fsync", failing(KeyboardInterrupt()))
    assert run_json(*command, status=130)["status"] == "interrupted"
    assert files() == before


# On Windows only an administrator can make a symbolic link.
LINKS = [Path.hardlink_to] if os.name == "nt" else [Path.symlink_to, Path.hardlink_to]


@pytest.mark.slow_after(1)
@each_writer
@pytest.mark.parametrize("link", LINKS)
def test_no_link_gets_an_input_written_over(command, out, link):
    link(out, Path("premiums.csv" if "calibrate" in command else "lines.csv").absolute())
    before, result = files(), run(*command)
    assert (result.exit_code, files()) == (2, before)
    assert "is read as input" in result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("command", ["init out --example schedule-p", [*WRITERS][-1]])
def test_no_file_of_several_is_written_unless_all_fit(command, monkeypatch):
    before, full = files(), OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    monkeypatch.setattr(os, "fsync", failing(full, after=1))
    assert "Make room on the disk" in run_json(*command.split(), status=2)["message"]
    assert files() == before


@pytest.mark.slow
def test_a_report_from_python_is_guarded_alike(monkeypatch):
    run_json("convert", "model.yaml", "--out", "book.xlsx")
    Path("old.html").write_text("old")
    before, company = files(), planner.load("book.xlsx").with_changes({"capital": 110})
    book = Path("book.xlsx").absolute()
    with monkeypatch.context() as elsewhere, pytest.raises(planner.InputError, match="as input"):
        elsewhere.chdir("out")
        planner.write_report(company, book, force=True)
    monkeypatch.setattr(os, "fsync", failing(OSError(errno.ENOSPC, "No space left")))
    with pytest.raises(planner.InputError, match="No space left"):
        planner.write_report(company, "old.html", points=2, draws=2, workers=1, force=True)
    assert files() == before


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such permissions")
def test_a_private_file_stays_private_when_it_is_replaced():
    (out := Path("out/a.yaml")).touch(0o600)
    run_json("convert", "model.yaml", "--out", out, "--force")
    assert (out.stat().st_mode & 0o777, planner.load(out).capital) == (0o600, 100)
