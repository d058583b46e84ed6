"""Telling the user how a run goes: a bar on a terminal, plain lines in a log."""

import sys
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sized
from contextlib import ExitStack, suppress
from datetime import timedelta
from types import TracebackType
from typing import Any, Self, TypeVar

_SETTLING_SECONDS, _RATE_WINDOW_SECONDS = 5.0, 60.0
_FIRST_LINE_SECONDS, _LONGEST_PAUSE_SECONDS = 2.0, 120.0
_QUIET_SECONDS = 3.0
_Block = TypeVar("_Block", bound=Sized)


def say(line: str) -> None:
    # A log on a full disk, or a closed terminal, must not end the sweep.
    with suppress(OSError):
        print(line, file=sys.stderr, flush=True)


def describe_rate(rate: float) -> str:
    return f"{rate:,.0f} points/s" if rate >= 100 else f"{rate:.3g} points/s"


def describe_progress(done: int, total: int, rate: float, failed: int = 0, note: str = "") -> str:
    parts = [f"{done:,}/{total:,} points"]
    if rate:
        parts.append(describe_rate(rate))
    if rate and done < total:
        parts.append(f"{timedelta(seconds=round((total - done) / rate))} left")
    if failed:
        parts.append(f"{failed:,} failed")
    return ", ".join([*parts, note] if note else parts)


class Progress:
    """Keeps `state`, the arguments of `describe_progress`, up to date for others to read."""

    def __init__(self, label: str, total: int, state: dict[str, Any]) -> None:
        self._label, self._state = label, state
        state.update(done=0, total=total, rate=0.0, failed=0, note="")
        self._history = deque([(time.monotonic(), 0)])
        self._pause = _FIRST_LINE_SECONDS
        self._next_line = time.monotonic() + self._pause
        self._bar: Any = None

    def __enter__(self) -> Self:
        if sys.stderr.isatty():
            from rich import console, progress

            self._bar = progress.Progress(
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TextColumn("{task.fields[text]}", markup=False),
                console=console.Console(stderr=True),
                refresh_per_second=4,
            )
            self._task = self._bar.add_task(self._label, total=self._state["total"], text="")
            self._bar.start()
        else:
            say(f"{self._label}: {self._state['total']:,} points to solve")
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._state["note"] = ""
        self._show()
        if self._bar:
            self._bar.stop()

    def start_from(self, done: int, since: float) -> None:
        self._state["done"], self._history[0] = done, (since, 0)

    def advance(self, done: int, failed: int, note: str) -> None:
        now, state = time.monotonic(), self._state
        if done:
            self._history.append((now, state["done"] + done))
        elif not state["done"] and note:  # time in the queue says nothing of the rate
            self._history[0] = (now, 0)
        while len(self._history) > 2 and now - self._history[1][0] > _RATE_WINDOW_SECONDS:
            self._history.popleft()
        since, then = self._history[0]
        state.update(done=state["done"] + done, failed=state["failed"] + failed, note=note)
        # The first blocks are single points that waited for the solver to load.
        if now - since > _SETTLING_SECONDS or state["done"] > state["total"] / 100:
            state["rate"] = (state["done"] - then) / max(now - since, 1e-9)
        if self._bar or now >= self._next_line:
            self._show()
            self._pause = min(1.3 * self._pause, _LONGEST_PAUSE_SECONDS)
            self._next_line = now + self._pause

    def _show(self) -> None:
        text = describe_progress(**self._state)
        if self._bar:
            self._bar.update(self._task, completed=self._state["done"], text=text)
        else:
            say(f"{self._label}: {text}")


def shown(blocks: Iterable[_Block], label: str, total: int, is_wanted: bool) -> Iterator[_Block]:
    """The blocks, with their progress once the work has turned out to be long."""
    started, done, progress = time.monotonic(), 0, None
    with ExitStack() as stack:
        for block in blocks:
            if is_wanted and not progress and time.monotonic() - started > _QUIET_SECONDS:
                progress = stack.enter_context(Progress(label, total, {}))
                progress.start_from(done, started)
            yield block
            done += len(block)
            if progress:
                progress.advance(len(block), 0, "")
