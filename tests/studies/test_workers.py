"""The same results from any workers, and no finished work lost."""

import json
import logging
import os
import pickle
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import distributed
import numpy as np
import pandas as pd
import psutil
import pytest

import planner
from planner.planning.workspace import Workspace
from planner.studies.parallel.checkpoint import Checkpoint
from planner.studies.parallel.dask_pool import _Aligned
from planner.studies.parallel.executor import executor_for
from planner.studies.resampling import Resampler
from planner.studies.stability import run_stability
from tests.commands import MODELS, ROOT, run_json

TEXTBOOK = MODELS / "textbook"


@pytest.fixture(scope="module")
def company():
    draws = np.random.default_rng(0).normal(size=(20_000, 5))
    values = [0.69, 0.58, 0.74, 0.042, 0.08] + draws * [0.08, 0.26, 0.18, 0.05, 0.17]
    table = pd.DataFrame(values, columns=["Motor", "Property", "Liability", "Bonds", "Equities"])
    keys = {"risk_model": "scenarios", "scenarios": table, "limits.ruin_probability": None}
    return planner.load(TEXTBOOK, keys)


@contextmanager
def at_progress(message, act):
    class Watcher(logging.Handler):
        def emit(self, record):
            if record.getMessage() == message:
                act()

    log, watcher = logging.getLogger("planner"), Watcher()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(watcher)
    try:
        yield
    finally:
        log.removeHandler(watcher)
        log.setLevel(level)


def assert_same(one, other):
    for key in ("decisions", "prices"):
        pd.testing.assert_frame_equal(getattr(one, key), getattr(other, key), rtol=1e-10)


@pytest.mark.slow
def test_local_workers_give_the_same_frontier(company, monkeypatch):
    """As they are started where they cannot be forked. The command line's test forks them."""
    monkeypatch.setattr("planner.studies.parallel.local_pool.can_fork", lambda: False)
    alone, shared = (planner.frontier(company, 8, workers=count) for count in (1, 2))
    pd.testing.assert_frame_equal(alone.table, shared.table, rtol=1e-10)
    assert planner.allocate(shared.points[3]).total == pytest.approx(100)


@pytest.mark.slow
def test_without_fork_other_processes_do_the_work_of_a_script_that_has_no_guard(tmp_path):
    """A pool that broke would leave the work to the script, with the same results."""
    (script := tmp_path / "script.py").write_text("""
import json, os, numpy, planner.studies.parallel.local_pool as pool
from planner.studies.parallel.executor import Executor
from planner.studies.parallel.tasks import Shared
pool.can_fork = lambda: False
def task(table, k):
    return os.getpid(), isinstance(table, numpy.memmap), int(table[:k].sum())
with Executor(Shared(numpy.arange(1000), []), lambda: "study", workers=2) as executor:
    print(json.dumps([os.getpid(), executor.run("Sums", task, [10, 100, 1000], list)]))
""")
    (scratch := tmp_path / "scratch é").mkdir()
    settings = os.environ | {"TMPDIR": str(scratch), "PYTHONPATH": str(ROOT)}
    run = subprocess.run([sys.executable, script], env=settings, capture_output=True, timeout=120)
    assert (run.returncode, run.stderr) == (0, b"")
    own, results = json.loads(run.stdout)  # one document, so no worker ran the script again
    processes, are_mapped, sums = zip(*results, strict=True)
    assert own not in processes and all(are_mapped)
    assert sums == (45, 4950, 499_500)
    assert not list(scratch.iterdir())


@pytest.mark.slow
def test_forked_workers_give_the_same_answers_after_highs_has_run():
    options = [MODELS / "coastal", "capital", "--value", 190, "--value", 210]
    options += ["--set", "scenarios.count=2000", "--set", "limits.ruin_probability=null"]
    command = [sys.executable, "-m", "planner", "sweep", *map(str, options), "--json"]
    output = subprocess.check_output([*command, "--workers", "2"], cwd=ROOT, timeout=120)
    assert json.loads(output) == run_json("sweep", *options, "--workers", 1)


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process of its own, on loopback."""
    file, dask = (
        tmp_path / "scheduler.json",
        [sys.executable, "-m", "distributed.cli.dask_scheduler"],
    )
    common = [
        "--scheduler-file",
        file,
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    worker = [*dask[:2], "distributed.cli.dask_worker", *common, "--nthreads", "1", "--no-nanny"]
    commands = [[*dask, *common, "--port", "0"], *[[*worker, "--local-directory", tmp_path]] * 2]
    processes = [subprocess.Popen(x, cwd=ROOT, stderr=subprocess.DEVNULL) for x in commands]
    try:
        with distributed.Client(
            scheduler_file=str(file), timeout=60, set_as_default=False
        ) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.external
def test_a_scheduler_gives_the_same_results_also_when_a_worker_is_killed(company, cluster):
    client, workers = cluster
    address, local = client.scheduler.address, planner.stability(company, 24, workers=1)
    with at_progress("Stability: 12 of 24", workers[0].kill):
        assert_same(planner.stability(company, 24, scheduler=address), local)
    assert workers[0].poll() is not None and len(client.nthreads()) == 1
    there, here = (run_json("stress", TEXTBOOK, *x) for x in (["--scheduler", address], []))
    assert there == here


@pytest.mark.external
def test_scenarios_reach_each_worker_once_though_the_memory_manager_runs(company, cluster):
    client, _ = cluster
    with executor_for(Workspace(company), None, client.scheduler.address) as executor:
        for _ in range(3):
            run_stability(executor, 8)
            client.amm.run_once()
            time.sleep(0.5)  # for the workers to drop what it tells them to
    fetched = client.run(lambda dask_worker: dask_worker.state.transfer_incoming_count_total)
    assert sorted(fetched.values()) == [0, 1]  # one has them from the client, and the other from it
    assert all(client.run(lambda dask_worker: dask_worker.state.executed_count > 1).values())


@pytest.mark.slow
@pytest.mark.parametrize("forks", [True, False])
def test_workers_end_when_their_study_is_killed(forks, tmp_path):
    script = f"""
import logging, planner, planner.studies.parallel.local_pool as pool
logging.basicConfig(level="INFO", format="%(message)s")
if not {forks}:
    pool.can_fork = lambda: False
planner.stability(planner.load({str(TEXTBOOK)!r}), 20_000, workers=2)
"""
    (scratch := tmp_path / "scratch").mkdir()
    options = {"cwd": ROOT, "env": os.environ | {"TMPDIR": str(scratch)}, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, **options) as run:
        said = ""
        while not (line := run.stderr.readline()).startswith("Stability: 20 "):
            said += line
            assert line, said
        workers = psutil.Process(run.pid).children(recursive=True)
        run.kill()
    # One that has ended stays listed until the system collects it.
    _, listed = psutil.wait_procs(workers, timeout=5)
    alive = [x for x in listed if x.is_running() and x.status() != psutil.STATUS_ZOMBIE]
    for worker in alive:
        worker.kill()
    assert len(workers) >= 2 and not alive
    assert os.name == "nt" or not list(scratch.iterdir())  # Windows keeps a file that is mapped


@pytest.mark.slow
def test_an_interrupted_study_gives_what_it_has_and_goes_on_from_there(company, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    with at_progress("Stability: 7 of 10", interrupt), pytest.raises(planner.Interrupted) as stop:
        planner.stability(company, 10, workers=1)
    assert stop.value.partial.draws == 7
    made, changes = [], Resampler.changes
    monkeypatch.setattr(Resampler, "changes", lambda x, k: made.append(k) or changes(x, k))
    planner.stability(company.with_changes({"capital": 99}), 2, workers=1)
    resumed = planner.stability(company, 10, workers=1)
    assert made == [0, 1, 7, 8, 9]
    assert_same(resumed, planner.stability(company, 10, workers=1))
    assert len(made) == 15


def kept_file(tmp_path):
    (file,) = (tmp_path / "cache").rglob("unfinished/*")
    return file


def test_damage_to_a_checkpoint_costs_at_most_the_records_that_it_touches(tmp_path):
    results, kept = {f"task {k}": bytes([k, 10, 32]) for k in range(3)}, Checkpoint(lambda: "study")
    for task, result in results.items():
        kept.add(task, result)
    assert kept.save()
    file = kept_file(tmp_path)
    whole = file.read_bytes()

    def intact(content):
        file.write_bytes(content)
        read = Checkpoint(lambda: "study")
        found = {task: x for task in results if (x := read.get(task)) is not None}
        assert found.items() <= results.items()
        return len(found)

    assert intact(whole) == 3
    for i in range(0, len(whole), 11):
        assert intact(whole[:i] + bytes([whole[i] ^ 1]) + whole[i + 1 :]) == 2
        assert intact(whole[:i]) == 3 * (i + 1) // len(whole)
    assert intact(np.random.default_rng(0).bytes(5000)) == 0


def test_work_is_kept_after_a_torn_record_and_never_for_another_study(tmp_path):
    def add(task):
        kept = Checkpoint(lambda: "study")
        kept.add(task, b"result")
        assert kept.save()

    add("torn")
    file = kept_file(tmp_path)
    file.write_bytes(file.read_bytes()[:-5])
    add("later")
    read = Checkpoint(lambda: "study")
    assert (read.get("torn"), read.get("later")) == (None, b"result")
    Checkpoint(lambda: "another")._file.write_bytes(file.read_bytes())
    assert Checkpoint(lambda: "another").get("later") is None


@pytest.mark.slow
@pytest.mark.parametrize("damage", ["altered", "unreadable"])
def test_a_study_does_again_what_its_checkpoint_has_lost(damage, tmp_path, monkeypatch):
    def interrupt():
        raise KeyboardInterrupt

    company, add = planner.load(TEXTBOOK), Checkpoint.add
    with monkeypatch.context() as patch:
        if damage == "unreadable":  # intact, but as another version of a library might write it
            patch.setattr(Checkpoint, "add", lambda x, task, result: add(x, task, result[:-9]))
        with at_progress("Stability: 3 of 4", interrupt), pytest.raises(planner.Interrupted):
            planner.stability(company, 4, workers=1)
    if damage == "altered":
        content = bytearray((file := kept_file(tmp_path)).read_bytes())
        content[len(content) // 2] ^= 1
        file.write_bytes(content)
    made, changes = [], Resampler.changes
    monkeypatch.setattr(Resampler, "changes", lambda x, k: made.append(k) or changes(x, k))
    resumed = planner.stability(company, 4, workers=1)
    assert made == {"altered": [1, 3], "unreadable": [0, 1, 2, 3]}[damage]
    assert_same(resumed, planner.stability(company, 4, workers=1))


def test_finished_work_is_not_used_once_the_solver_has_changed(monkeypatch):
    kept = Checkpoint(lambda: "a study")
    kept.add("task", b"result")
    assert kept.save()
    assert Checkpoint(lambda: "a study").get("task") == b"result"
    stat = Path.stat

    def newer(path, **options):
        return stat(ROOT if path.parent.name == "solver" else path, **options)

    monkeypatch.setattr(Path, "stat", newer)
    assert Checkpoint(lambda: "a study").get("task") is None
    kept.discard()


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs a process group")
def test_ctrl_c_stops_the_workers_and_prints_the_finished_part():
    command = [sys.executable, "-m", "planner", "stability", TEXTBOOK, "--json", "--draws", "20000"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": ROOT}
    with subprocess.Popen(
        [*command, "--workers", "2"],
        start_new_session=True,
        # Tests run as a background job ignore Ctrl-C, and the command would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **pipes,
    ) as process:
        while not process.stderr.readline().startswith("Stability: "):
            assert process.poll() is None
        time.sleep(1)
        os.killpg(process.pid, signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    document = json.loads(output)
    assert (process.returncode, document["status"]) == (130, "interrupted")
    assert 0 < document["draws"] < 20_000 and "Traceback" not in errors
    assert "Finished work is kept" in errors


def test_scenarios_that_arrive_at_an_odd_address_are_aligned():
    table, buffers = np.arange(12.0).reshape(4, 3), []
    sent = pickle.dumps(_Aligned(table, []), 5, buffer_callback=buffers.append)
    odd = [memoryview(bytearray(b"." + x.raw()))[1:] for x in buffers]
    assert [x.nbytes for x in odd] == [table.nbytes]
    received = pickle.loads(sent, buffers=odd).subject
    assert received.flags.aligned
    assert received.tolist() == table.tolist()
