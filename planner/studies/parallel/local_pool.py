"""Tasks on this machine's other cores, which share one copy of the scenarios."""

import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import ExitStack, suppress
from itertools import islice
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import highspy
import threadpoolctl

from planner.progress import seconds_left
from planner.studies.parallel.tasks import Shared, Task, perform

_MOST_ON_WINDOWS = 60
"""Workers. Windows waits on at most 63 handles at once, and the pool needs some itself."""
_shared: Shared
"""In a worker."""


def can_fork() -> bool:
    """Whether a fork is safe: only on Linux, and with no other thread at work."""
    is_alone = threading.active_count() == 1 and not multiprocessing.current_process().daemon
    return sys.platform == "linux" and is_alone


class LocalPool:
    """Forked workers, which start in 0.25 s, or else loky's, which take about 4 s.

    Each watches a pipe that only this process holds open, and so ends with it, even on SIGKILL.
    """

    def __init__(self, shared: Shared, workers: int) -> None:
        if sys.platform == "win32":
            workers = min(workers, _MOST_ON_WINDOWS)
        self._workers, self._closing, self._executor = workers, ExitStack(), None
        with suppress(OSError):  # with no room for workers, the work stays in this process
            ends = multiprocessing.Pipe(duplex=False)
            self._watched, self._held = map(self._closing.enter_context, ends)
            self._executor = (self._forked if can_fork() else self._started)(shared)

    def results(self, tasks: Mapping[int, Task]) -> Iterator[tuple[int, bytes]]:
        """Results as they finish. What is left out, as when a worker dies, is the caller's to do.

        Only as many are handed over as can run, since loky crashes if it is stopped with a queue.
        """
        waiting, running = iter(tasks.items()), dict[Future[bytes], int]()

        def fill() -> None:
            for i, task in islice(waiting, self._workers - len(running)):
                if self._executor is not None:
                    running[self._executor.submit(_perform, task)] = i

        with suppress(BrokenExecutor):
            fill()
            while running:
                seconds_left()  # which stops work that is cancelled
                done = [(running.pop(x), x) for x in wait(running, 0.2, FIRST_COMPLETED).done]
                fill()
                yield from ((i, future.result()) for i, future in done)

    def close(self) -> None:
        self._closing.close()

    def _forked(self, shared: Shared) -> Any:
        highspy.Highs.resetGlobalScheduler(True)  # its threads would be missing in a fork
        others = set(multiprocessing.active_children())
        context = multiprocessing.get_context("fork")
        given = shared, self._watched, self._held
        executor = ProcessPoolExecutor(self._workers, context, _begin_forked, given)
        self._closing.callback(executor.shutdown)
        with warnings.catch_warnings(action="ignore"):  # of the threads of BLAS, which allows it
            executor.submit(int)
        for worker in set(multiprocessing.active_children()) - others:
            self._closing.callback(worker.kill)
        return executor

    def _started(self, shared: Shared) -> Any:
        """Through loky, whose workers need no guard in the user's script."""
        import joblib
        import loky

        folder = tempfile.TemporaryDirectory(prefix="planner-", ignore_cleanup_errors=True)
        file = Path(self._closing.enter_context(folder), "shared")
        joblib.dump(shared, file)
        given = file, self._watched
        executor = loky.ProcessPoolExecutor(
            self._workers, initializer=_begin_started, initargs=given
        )
        self._closing.callback(executor.shutdown, kill_workers=True)
        return executor


def _begin_forked(shared: Shared, watched: Connection, held: Connection) -> None:
    global _shared
    held.close()  # the fork's own copy of that end
    _begin(watched, None)
    _shared = shared
    threadpoolctl.threadpool_limits(1)


def _begin_started(file: Path, watched: Connection) -> None:
    import joblib

    global _shared
    _begin(watched, file.parent)
    _shared = joblib.load(file, mmap_mode="r")
    threadpoolctl.threadpool_limits(1)


def _begin(watched: Connection, folder: Path | None) -> None:
    """Leave Ctrl-C to the study's process. When that is gone, remove its folder and exit."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            watched.recv_bytes()
        if folder is not None:
            shutil.rmtree(folder, ignore_errors=True)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _perform(task: Task) -> bytes:
    return perform(_shared, task)
