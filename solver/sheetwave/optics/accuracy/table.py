"""One point solved at a series of truncations, for people to read."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sheetwave.optics.accuracy.caveats import default_basis, memory_estimate
from sheetwave.optics.accuracy.deviation import changes, harmonic_floor
from sheetwave.optics.accuracy.ladders import RUNGS, TRUNCATIONS, ladders_of, truncated
from sheetwave.optics.accuracy.search import MEMORY_LIMIT
from sheetwave.optics.outputs import is_generated
from sheetwave.optics.problem import Numerics, Problem
from sheetwave.optics.solve import solve_truncated
from sheetwave.optics.structure import by_structure
from sheetwave.values import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Series:
    """The results as the truncation `name` runs through `rungs`, with the others held. `own` is the
    index of the problem's own value. `pump_error` and `harmonic_error` compare with the last rung.
    """

    name: str
    rungs: IntArray
    own: int
    values: dict[str, FloatArray]
    pump_error: FloatArray
    harmonic_error: FloatArray | None
    seconds: FloatArray

    @property
    def is_at_limit(self) -> bool:
        return self.own == len(self.rungs) - 1

    @property
    def own_error(self) -> float:
        """With no rung above it, the own value can only be compared with the one below."""
        row = min(self.own, len(self.rungs) - 2)
        errors = [self.pump_error] + ([] if self.harmonic_error is None else [self.harmonic_error])
        return max(float(error[row]) for error in errors) if row >= 0 else np.nan


def series_of(problem: Problem, further: int) -> Iterator[Series]:
    """A series for each truncation that matters, to `further` rungs above the problem's own value.
    The problem has one point and no tolerance."""
    _, problem, structure = next(by_structure(replace(problem, outputs=frozenset())))
    floor = harmonic_floor(problem, structure)
    numerics = problem.numerics
    own = {
        "orders": int(numerics.orders or 0),
        "basis": int(numerics.basis or default_basis(problem)),
    }
    for name, setting in TRUNCATIONS.items():
        if setting.is_generated:
            given = getattr(numerics, name)
            own[name] = own[setting.kind] if given is None else given
    free = Numerics(sheets=numerics.sheets, tolerance=1e-3)
    for ladder in ladders_of(replace(problem, numerics=free), structure):
        name, kind = ladder.name, TRUNCATIONS[ladder.name].kind
        known = RUNGS[kind, structure.lattice.dimensions][ladder.lowest[0] :]
        # A coarse truncation is followed at least to where error control would start.
        apart = [rung for rung in known if not 0.85 * own[name] <= rung <= 1.15 * own[name]]
        begin = max(own[name], ladder.rungs[ladder.first[0]] - 1)
        count = sum(rung <= begin for rung in apart) + further
        limit = getattr(numerics, f"max_{kind}")
        rungs = [own[name]]
        for rung in apart[:count]:
            size = memory_estimate(truncated(problem, own | {name: rung}))
            if rung < own[name] or (size <= MEMORY_LIMIT if limit is None else rung <= limit):
                rungs.append(rung)
        yield _solve_series(problem, own, name, sorted(rungs), floor)


def _solve_series(
    problem: Problem, own: dict[str, int], name: str, rungs: list[int], floor: FloatArray
) -> Series:
    results, seconds = [], []
    for rung in rungs:
        start = time.process_time()
        results.append(solve_truncated(truncated(problem, own | {name: rung})))
        seconds.append(time.process_time() - start)
    values = {key: np.concatenate([result[key] for result in results]) for key in results[0]}

    def error(harmonic: bool) -> FloatArray:
        part = {k: v for k, v in values.items() if is_generated(k) == harmonic}
        finest = {key: np.full(len(rungs), value[-1]) for key, value in part.items()}
        return np.abs(changes(finest, part, floor)).max(axis=1)

    errors = error(False), error(True) if problem.mixing else None
    return Series(name, np.array(rungs), rungs.index(own[name]), values, *errors, np.array(seconds))
