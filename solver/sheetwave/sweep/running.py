"""The tasks that are with Dask. Nothing here blocks for long, whatever happens to the workers."""

import asyncio
import itertools
import pickle
import queue
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from distributed import Client, Future, KilledWorker
from distributed.comm import CommClosedError

from sheetwave.errors import SweepStopped
from sheetwave.sweep.solving import describe_exception
from sheetwave.sweep.workers.sandbox import CallFailed, SandboxLost, SolverUnavailable
from sheetwave.sweep.workers.tasks import perform

LOST = object()

_WAIT_SECONDS = 0.25
# Results beyond these stay on the workers, so that a slow disk does not fill the driver's memory.
_FETCHED_RESULTS = 24


class RunningTasks:
    def __init__(self, client: Client, run: str) -> None:
        self._client, self._run = client, run
        self._loop: Any = client.loop
        self._numbers = itertools.count()
        self._tasks: dict[int, tuple[Any, Future]] = {}
        self._landed: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
        self._room = asyncio.Semaphore(_FETCHED_RESULTS)

    def __len__(self) -> int:
        return len(self._tasks)

    def submit(self, tag: Any, function: Callable[..., Any], *arguments: Any) -> None:
        number = next(self._numbers)
        message = pickle.dumps((function, arguments), pickle.HIGHEST_PROTOCOL)
        key = f"sheetwave-{self._run}-{number}"
        future = self._client.submit(perform, message, key=key, priority=-number)
        self._tasks[number] = (tag, future)
        self._loop.add_callback(self._fetch, number, future)

    def collect(self) -> list[tuple[Any, Any]]:
        """The tag and result of each task that has ended; the result is LOST if its worker was."""
        landed = []
        with suppress(queue.Empty):
            landed.append(self._landed.get(timeout=_WAIT_SECONDS))
            while len(landed) < _FETCHED_RESULTS:
                landed.append(self._landed.get_nowait())
        results = []
        for number, result in landed:
            tag, future = self._tasks.pop(number)
            future.release()
            self._loop.add_callback(self._room.release)
            results.append((tag, _interpret(result)))
        return results

    def abandon(self) -> None:
        for _, future in self._tasks.values():
            future.release()
        self._tasks.clear()

    async def _fetch(self, number: int, future: Future) -> None:
        # Waits without fetching. `distributed.wait` would ask the default client, not this one.
        await future.exception()
        await self._room.acquire()
        try:
            result = await future
        except (Exception, asyncio.CancelledError) as error:
            result = error
        self._landed.put((number, result))


def _interpret(result: Any) -> Any:
    # Also a result that could not be fetched, as its node was cut off.
    if isinstance(result, KilledWorker | SandboxLost | CommClosedError | TimeoutError):
        return LOST
    if isinstance(result, SolverUnavailable | CallFailed):
        raise SweepStopped(str(result))
    if isinstance(result, BaseException):
        raise SweepStopped(f"Dask could not run a task: {describe_exception(result)}") from result
    return result
