"""Other processes that do tasks: on this machine, or behind a Dask scheduler."""

import signal
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import suppress
from functools import lru_cache
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from typing import Any, Protocol

import joblib
from joblib.externals.loky import ProcessPoolExecutor

from planner.errors import Fault, InputError, SolverError
from planner.studies.tasks import Shared, Task, perform

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_PATIENCE, _MOST_ROUNDS = 15, 3


class Pool(Protocol):
    def results(self, tasks: Mapping[int, Task]) -> Iterator[tuple[int, bytes]]:
        """As they finish. What is left out is for the caller to do."""

    def close(self) -> None: ...


class LocalPool:
    """The workers map the scenarios from one file, so they share one copy in memory."""

    def __init__(self, shared: Shared, workers: int) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="planner-", ignore_cleanup_errors=True)
        self._file, self._workers = str(Path(self._folder.name, "shared")), workers
        self._executor = ProcessPoolExecutor(
            workers,
            initializer=signal.signal,
            initargs=(signal.SIGINT, signal.SIG_IGN),
            env=_ONE_THREAD,
        )
        try:
            joblib.dump(shared, self._file)
        except OSError:  # no room, so the work stays in this process
            self.close()

    def results(self, tasks: Mapping[int, Task]) -> Iterator[tuple[int, bytes]]:
        """Only as many are handed over as can run, so that stopping leaves none in a queue."""
        waiting, running = iter(tasks.items()), dict[Future[bytes], int]()

        def fill() -> None:
            for i, task in islice(waiting, self._workers - len(running)):
                running[self._executor.submit(_from_file, self._file, task)] = i

        with suppress(BrokenExecutor):  # a worker was killed, as for want of memory
            if Path(self._file).exists():
                fill()
            while running:
                done = [
                    (running.pop(x), x) for x in wait(running, return_when=FIRST_COMPLETED).done
                ]
                fill()
                yield from ((i, future.result()) for i, future in done)

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)
        self._folder.cleanup()


def _from_file(file: str, task: Task) -> bytes:
    return perform(_loaded(file), task)


@lru_cache(maxsize=1)
def _loaded(file: str) -> Any:
    return joblib.load(file, mmap_mode="r")


class DaskPool:
    """The scheduler gives a dead worker's tasks to another."""

    def __init__(self, shared: Shared, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise _error("needs Dask", "Install Planner with its extra, dask.") from None
        self._dask, self._shared, self._sent = distributed, shared, None
        try:
            self._client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError):
            remedy = "Check the address, such as tcp://HOST:8786, and that the scheduler runs."
            raise _error(f"is {address}, which does not answer", remedy) from None

    def results(self, tasks: Mapping[int, Task]) -> Iterator[tuple[int, bytes]]:
        left = dict(tasks)
        for _ in range(_MOST_ROUNDS):
            self._sent = self._sent or self._send()
            futures = {
                self._client.submit(perform, self._sent, x, pure=False): i for i, x in left.items()
            }
            for future in self._dask.as_completed(futures, loop=self._client.loop):
                with suppress(CancelledError, self._dask.KilledWorker):
                    yield futures[future], future.result()
                    del left[futures[future]]
            if not left:
                return
            self._sent = None  # it was lost with the last worker that held it
        raise SolverError("The scheduler's workers keep dying. Give them more memory.")

    def close(self) -> None:
        self._client.close()

    def _send(self) -> Any:
        try:
            self._client.wait_for_workers(1, timeout=_PATIENCE)
            own, theirs = _version(), self._client.run(_version, on_error="return").values()
        except (TimeoutError, OSError, ImportError):
            remedy = "Start some that have Planner: dask worker ADDRESS --nthreads 1."
            raise _error("has no workers that can plan", remedy) from None
        if any(each != own for each in theirs):
            raise _error(f"has workers without Planner {own}", "Install that version on each.")
        return self._client.scatter(self._shared, broadcast=True, hash=False)


def _version() -> str:
    return version("insurance-planner")


def _error(cause: str, remedy: str) -> InputError:
    return InputError([Fault(("scheduler",), cause, remedy)])
