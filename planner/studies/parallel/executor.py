"""Getting a study's tasks done: here, on this machine's cores, or on a scheduler's workers."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from types import TracebackType
from typing import Any, Generic, Self, TypeVar

from planner.company.company import keys_of, stated_of
from planner.company.tables.data import Data
from planner.errors import Fault, InputError, Interrupted
from planner.planning.workspace import Workspace
from planner.progress import report_progress
from planner.studies.parallel.checkpoint import Checkpoint
from planner.studies.parallel.dask_pool import DaskPool
from planner.studies.parallel.fingerprint import fingerprint, hash_of
from planner.studies.parallel.local_pool import LocalPool, can_fork
from planner.studies.parallel.tasks import Shared, Task

S = TypeVar("S")
Item = TypeVar("Item")
Done = TypeVar("Done")
Whole = TypeVar("Whole")

_STARTING_SECONDS = {True: 0.25, False: 4.0}
"""Work that will take less than this is done before other processes would be of use, by
whether they can be forked."""


class Executor(Generic[S]):
    """A runner of tasks. If it is left by an error, it keeps finished ones for a later run."""

    def __init__(
        self,
        shared: Shared,
        identify: Callable[[], str],
        workers: int | None = None,
        scheduler: str | None = None,
        usual_seconds: float = 0.0,
    ) -> None:
        if workers is not None and (workers < 1 or scheduler):
            cause = "cannot go with a scheduler" if scheduler else f"is {workers}"
            raise InputError([Fault(("workers",), cause, "Leave it out, or give 1 or more alone.")])
        self.subject: S = shared.subject
        self._usual_seconds = usual_seconds
        self._shared, self._workers, self._scheduler = shared, workers, scheduler
        self._checkpoint, self._pool = Checkpoint(identify), self._new_pool() if scheduler else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, _: TracebackType | None) -> None:
        if error is None:
            self._checkpoint.discard()
        elif isinstance(error, KeyboardInterrupt) and self._checkpoint.save():
            error.add_note("Finished work is kept: run the same again to go on from here.")
        if self._pool is not None:
            self._pool.close()

    def run(
        self,
        label: str,
        function: Callable[[S, Item], Done],
        items: Sequence[Item],
        gather: Callable[[list[Done]], Whole],
    ) -> Whole:
        """What `gather` makes of each item's result. An interruption carries it for those done."""
        tasks, done = [Task(function, item) for item in items], dict[int, Done]()
        try:
            for i, result in self._results(tasks):
                done[i] = result
                report_progress(f"{label}: {len(done)} of {len(tasks)}")
        except KeyboardInterrupt:
            partial = gather([done[i] for i in sorted(done)]) if done else None
            message = f"{label}: stopped after {len(done)} of {len(tasks)}."
            raise Interrupted(message, partial) from None
        return gather([done[i] for i in sorted(done)])

    def _results(self, tasks: list[Task]) -> Iterator[tuple[int, Any]]:
        kept = self._kept(tasks)
        yield from kept.items()
        left = {i: task for i, task in enumerate(tasks) if i not in kept}
        began, count, patience = time.monotonic(), 0, _STARTING_SECONDS[can_fork()]
        while left:
            each = (time.monotonic() - began) / count if count else self._usual_seconds
            ahead = each * len(left)
            if self._pool is None and len(left) > 1 and (self._workers or ahead > patience):
                self._pool = self._new_pool()
            for i, packed in self._pool.results(dict(left)) if self._pool else ():
                result = self._shared.unpacked(packed)
                self._checkpoint.add(left.pop(i).key, packed)
                yield i, result
            if left:
                task, count = left.pop(i := min(left)), count + 1
                result = task.function(self.subject, task.item)
                self._checkpoint.add(task.key, self._shared.packed(result))
                yield i, result

    def _kept(self, tasks: list[Task]) -> dict[int, Any]:
        """The results of an earlier run, but for any that can no longer be read."""
        kept = {}
        for i, task in enumerate(tasks):
            if (packed := self._checkpoint.get(task.key)) is not None:
                with suppress(Exception):  # unpickling raises anything, as after a pandas upgrade
                    kept[i] = self._shared.unpacked(packed)
        return kept

    def _new_pool(self) -> DaskPool | LocalPool | None:
        from loky import cpu_count

        if self._scheduler:
            return DaskPool(self._shared, self._scheduler)
        workers = self._workers or cpu_count()
        return LocalPool(self._shared, workers) if workers > 1 else None


def executor_for(
    workspace: Workspace, workers: int | None, scheduler: str | None
) -> Executor[Workspace]:
    """An executor whose tasks share the workspace. Its baseline is made first, and timed."""
    company, began = workspace.company, time.monotonic()
    workspace.baseline()
    shared = Shared(workspace, list(_tables(stated_of(company))))
    seconds = time.monotonic() - began

    def identify() -> str:
        """The fingerprint, and the order of the names, which it leaves out and results have."""
        keys = keys_of(company)
        return hash_of([fingerprint(company), [*keys.lines, *keys.assets, *keys.reinsurance]])

    return Executor(shared, identify, workers, scheduler, seconds)


def _tables(stated: object) -> Iterator[Data]:
    if isinstance(stated, Data):
        yield stated
    for value in stated.values() if isinstance(stated, dict) else ():
        yield from _tables(value)
