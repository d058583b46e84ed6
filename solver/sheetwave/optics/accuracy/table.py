"""One point solved at a series of truncations, for people to read."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sheetwave.optics.accuracy.caveats import default_basis
from sheetwave.optics.accuracy.cost import is_affordable
from sheetwave.optics.accuracy.deviation import changes, harmonic_floor
from sheetwave.optics.accuracy.ladders import RUNGS, TRUNCATIONS, ladders_of, truncated
from sheetwave.optics.outputs import is_generated, total_powers
from sheetwave.optics.problem import Numerics, Problem
from sheetwave.optics.slicing import has_slopes, sliced
from sheetwave.optics.solve import solve_truncated
from sheetwave.optics.structure import structure_of
from sheetwave.values import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class Series:
    """The results as the truncation `name` runs through `rungs`, with the others held. `in_use` is
    the index of the problem's own value. `pump_error` and `harmonic_error` compare with the last
    rung.
    """

    name: str
    rungs: IntArray
    in_use: int
    values: dict[str, FloatArray]
    pump_error: FloatArray
    harmonic_error: FloatArray | None
    seconds: FloatArray

    @property
    def is_at_limit(self) -> bool:
        return self.in_use == len(self.rungs) - 1

    @property
    def error_in_use(self) -> float:
        """With no rung above it, the value in use can only be compared with the one below."""
        row = min(self.in_use, len(self.rungs) - 2)
        errors = [self.pump_error] + ([] if self.harmonic_error is None else [self.harmonic_error])
        return max(float(error[row]) for error in errors) if row >= 0 else np.nan


def series_of(problem: Problem, further: int) -> Iterator[Series]:
    """A series for each truncation that matters, to `further` rungs above the problem's own value.
    The problem has one point and no tolerance."""
    problem = replace(problem, outputs=frozenset())
    numerics, structure = problem.numerics, structure_of(problem)
    floor = harmonic_floor(sliced(problem), structure)
    used = {name: getattr(numerics, name) for name in ("level", "slices", "phases")}
    if not structure.is_fitted:
        used |= {"orders": numerics.orders or 0, "basis": numerics.basis or default_basis(problem)}
        for name, setting in TRUNCATIONS.items():
            if setting.is_generated:
                given = getattr(numerics, name)
                used[name] = used[setting.kind] if given is None else given
    used = {name: int(value) for name, value in used.items() if value is not None}
    free = Numerics(sheets=numerics.sheets, tolerance=1e-3, method=numerics.method)
    # Each truncation is varied alone, so the staircase's must not take the orders with it.
    free = replace(free, max_orders=RUNGS["orders", 1][-1] if has_slopes(problem) else None)
    for ladder in ladders_of(
        replace(problem, numerics=free), structure_of(replace(problem, numerics=free))
    ):
        name, kind = ladder.name, TRUNCATIONS[ladder.name].kind
        known = RUNGS[kind, structure.lattice.dimensions][ladder.lowest[0] :]
        # A coarse truncation is followed at least to where error control would start.
        spread = 0 if kind == "level" else 0.15
        apart = [rung for rung in known if abs(rung - used[name]) > spread * used[name]]
        begin = max(used[name], ladder.rungs[ladder.first[0]] - 1)
        count = sum(rung <= begin for rung in apart) + further
        limit = getattr(numerics, f"max_{kind}", None)
        rungs = [used[name]]
        for rung in apart[:count]:
            is_allowed = (
                is_affordable(truncated(problem, used | {name: rung}))
                if limit is None
                else rung <= limit
            )
            if rung < used[name] or is_allowed:
                rungs.append(rung)
        yield _solve_series(problem, used, name, sorted(rungs), floor)


def _solve_series(
    problem: Problem, used: dict[str, int], name: str, rungs: list[int], floor: FloatArray
) -> Series:
    results, seconds = [], []
    for rung in rungs:
        start = time.process_time()
        results.append(solve_truncated(truncated(problem, used | {name: rung})))
        seconds.append(time.process_time() - start)
    powers = [*total_powers(results[0], generated=False), *total_powers(results[0], generated=True)]
    values = {key: np.concatenate([result[key] for result in results]) for key in powers}

    def error(harmonic: bool) -> FloatArray:
        part = {k: v for k, v in values.items() if is_generated(k) == harmonic}
        finest = {key: np.full(len(rungs), value[-1]) for key, value in part.items()}
        return np.abs(changes(finest, part, floor)).max(axis=1)

    errors = error(False), error(True) if problem.mixing else None
    return Series(
        name, np.array(rungs), rungs.index(used[name]), values, *errors, np.array(seconds)
    )
