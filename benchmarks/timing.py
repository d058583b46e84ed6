"""CPU time, and the line that reports a comparison."""

import time
from collections.abc import Callable
from typing import TypeVar

from threadpoolctl import threadpool_limits

Result = TypeVar("Result")


def cpu_seconds(work: Callable[[], Result], repeats: int = 3) -> tuple[float, Result]:
    """The least CPU time of several runs on one thread, and what the work returns."""
    times = []
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.process_time()
            result = work()
            times.append(time.process_time() - start)
    return min(times), result


def duration(seconds: float) -> str:
    size, unit = next(pair for pair in ((1, "s"), (1e-3, "ms"), (0, "µs")) if seconds >= pair[0])
    return f"{seconds / (size or 1e-6):.3g} {unit}"


def against_goal(holds: bool, goal: str) -> str:
    return f"({'reaches' if holds else 'MISSES'} {goal})"


def report(work: str, ours: float, theirs: float, peer: str, goal: float, check: str) -> None:
    """The times are seconds a point."""
    ratio = theirs / ours
    print(
        f"{work}: {duration(ours)} against {duration(theirs)} of {peer}, {ratio:,.1f}× "
        f"{against_goal(ratio >= goal, f'{goal:,g}×')}; {check}",
        flush=True,
    )
