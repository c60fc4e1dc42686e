"""Long work in a thread, sent to the page as it goes, one JSON document to a line."""

import asyncio
import json
import logging
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from threading import Event, Thread

from planner.app.grids import Json
from planner.errors import Fault, InputError, PlannerError
from planner.progress import monitored

Job = Callable[[], Iterator[Json]]


async def streamed(job: Job) -> AsyncIterator[str]:
    """The job's progress and results. The job is cancelled as soon as the page stops listening."""
    loop, cancel = asyncio.get_running_loop(), Event()
    lines = asyncio.Queue[str | None]()

    def send(document: Json | None) -> None:
        line = None if document is None else json.dumps(document, allow_nan=False) + "\n"
        with suppress(RuntimeError):  # the server has stopped
            loop.call_soon_threadsafe(lines.put_nowait, line)

    def work() -> None:
        try:
            with monitored(lambda message: send({"progress": message}), cancel):
                for document in job():
                    send(document)
            send({"done": True})
        except CancelledError:
            pass
        except PlannerError as error:
            send({"faults": faults_of(error)})
        except Exception as error:
            logging.getLogger("planner").exception("The page's request failed")
            message = f"Planner failed with {error!r}. The terminal has the details."
            send({"faults": [{"message": message}]})
        finally:
            send(None)

    Thread(target=work, daemon=True).start()
    try:
        while (line := await lines.get()) is not None:
            yield line
    finally:
        cancel.set()


def faults_of(error: PlannerError) -> list[Json]:
    """Each message, with the addresses of the cells that it may be about."""
    if not isinstance(error, InputError):
        return [{"message": str(error)}]
    return [{"addresses": _cells(fault), "message": str(fault)} for fault in error.faults]


def _cells(fault: Fault) -> list[str]:
    """A later year's fault names the cell in its cause, and a name may hold spaces."""
    if fault.path[:2] != ("horizon", "changes") or fault.path[3:]:
        return [fault.address]
    words = fault.cause.removeprefix("gives a model in which ").split(" ")
    return [f"{fault.address}.set.{' '.join(words[:k])}" for k in range(1, len(words))]
