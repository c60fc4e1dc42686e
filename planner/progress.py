"""Progress, cancellation and the time limit of the work in hand.

They are held in a context variable, so each thread has its own, and no search has to pass them on.
"""

import logging
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from threading import Event

from planner.errors import SolverError

Progress = Callable[[str], None]


@dataclass(frozen=True)
class _Monitor:
    progress: Progress = logging.getLogger("planner").info
    cancel: Event | None = None
    deadline: float = math.inf


_monitor = ContextVar("monitor", default=_Monitor())  # noqa: B039 (it is frozen)


class OutOfTimeError(Exception):
    """The time limit has passed. It is no SolverError, which a search takes for a failed trial."""


def monitored(progress: Progress | None, cancel: Event | None) -> AbstractContextManager[None]:
    """A block that reports to `progress`, and raises CancelledError soon after `cancel` is set."""
    outer = _monitor.get()
    progress = progress or outer.progress
    return _under(replace(outer, progress=progress, cancel=cancel or outer.cancel))


def during(stage: str) -> AbstractContextManager[None]:
    """A block whose messages begin with the name of its stage."""
    outer = _monitor.get().progress
    report_progress(stage)
    return monitored(lambda message: outer(f"{stage}. {message}"), None)


def quietly() -> AbstractContextManager[None]:
    """A block that reports no progress."""
    return monitored(lambda _: None, None)


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """A block that raises SolverError once it has taken so long. None lifts any outer limit."""
    try:
        with _under(replace(_monitor.get(), deadline=time.monotonic() + (seconds or math.inf))):
            yield
    except OutOfTimeError:
        raise SolverError(
            f"The time_limit of {seconds:g} seconds ran out before a plan was found and checked. "
            "Raise it, or use fewer scenarios or yes/no decisions."
        ) from None


def report_progress(message: str) -> None:
    _unless_cancelled().progress(message)


def seconds_left() -> float:
    """The time until the limit. Raises OutOfTimeError if there is none."""
    if (left := _unless_cancelled().deadline - time.monotonic()) <= 0:
        raise OutOfTimeError
    return left


def _unless_cancelled() -> _Monitor:
    monitor = _monitor.get()
    if monitor.cancel is not None and monitor.cancel.is_set():
        raise CancelledError
    return monitor


@contextmanager
def _under(monitor: _Monitor) -> Iterator[None]:
    token = _monitor.set(monitor)
    try:
        yield
    finally:
        _monitor.reset(token)
