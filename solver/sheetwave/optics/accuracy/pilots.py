"""Choosing a map's truncation at a few pilot points, from which `carried` takes it to the rest."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from sheetwave.errors import InputError
from sheetwave.optics.accuracy.carried import FEW_ORDERS, with_few_orders
from sheetwave.optics.accuracy.cost import is_affordable
from sheetwave.optics.accuracy.deviation import largest_change
from sheetwave.optics.accuracy.ladders import TRUNCATIONS
from sheetwave.optics.accuracy.rungs import Rungs, by_method, rungs_of
from sheetwave.optics.accuracy.search import search_to_tolerance
from sheetwave.optics.outputs import Values, take_points
from sheetwave.optics.problem import Carried, Method, Problem
from sheetwave.optics.solve import solve_truncated
from sheetwave.values import FloatArray, IntArray, take

# The pilots' true error may be this share of the tolerance.
_SHARE = 0.5
_FEWEST_PILOTS, _MOST_RAISES, _MOST_LOWERINGS = 4, 6, 5
# The error is taken as this many times what the pilots suggest, and within these shares of a step.
_SAFETY, _WEIGHTS = 2.5, (0.25, 1.5)
# A point that rises is on a resonance, and so unlike the pilots.
_LEAST_WEIGHT_ABOVE = 0.5


def choose_at_pilots(pilots: Problem) -> tuple[Carried, ...]:
    """One choice for each basis that enough of the pilots use."""
    kinds: dict[Method, list[Problem]] = {}
    for _, part, method in by_method(pilots):
        kinds.setdefault(method, []).append(part)
    enough = (kind for kind in kinds.items() if sum(p.points for p in kind[1]) >= _FEWEST_PILOTS)
    return tuple(carried for kind in enough for carried in _choices(*kind))


def _choices(preferred: Method, parts: list[Problem]) -> Iterator[Carried]:
    tolerance = min(float(np.min(part.numerics.tolerance)) for part in parts)  # type: ignore[arg-type]
    exact = [
        search_to_tolerance(
            replace(part, numerics=replace(part.numerics, tolerance=tolerance / 2))
        )[0]
        for part in parts
    ]
    if not all((values["error"] <= tolerance).all() for values in exact):
        return
    if preferred == "fitted" and parts[0].numerics.method == "auto":
        # On weak gratings a few plane waves do, and they cost less than the least fitted basis.
        few = [with_few_orders(part)[0] for part in parts]
        kept = [
            (take(p, at), take_points(v, at))
            for p, v, at in zip(parts, exact, few, strict=True)
            if len(at)
        ]
        with suppress(InputError):
            count = sum(map(len, few))
            if count >= _FEWEST_PILOTS and (found := _choose(preferred, "edge", kept, tolerance)):
                yield found
                if count == sum(part.points for part in parts):
                    return
    if found := _choose(preferred, preferred, list(zip(parts, exact, strict=True)), tolerance):
        yield found


def _choose(
    preferred: Method, method: Method, pilots: list[tuple[Problem, Values]], tolerance: float
) -> Carried | None:
    """Each of `pilots` comes with its converged values."""
    most_orders = np.inf if method == preferred else FEW_ORDERS
    parts = [rungs for part, _ in pilots if (rungs := rungs_of(part, method, most_orders))]
    if len(parts) < len(pilots) or len({one.key for one in parts}) > 1:
        return None
    trials = _Trials(parts, [values for _, values in pilots], most_orders)
    if (chosen := _least_that_serves(trials, _SHARE * tolerance)) is None:
        return None
    chosen = _with_room_below(trials, chosen, tolerance)
    weight = _weight(trials, chosen, tolerance)
    above = max(_weight(trials, chosen + 1, tolerance), _LEAST_WEIGHT_ABOVE)
    least = _usual(trials.errors(chosen))
    return Carried(preferred, parts[0].key, tuple(chosen.tolist()), weight, above, least)


class _Trials:
    """The pilots at any rungs. Each truncation is solved once; one beyond reach is wrong by 1."""

    def __init__(self, parts: list[Rungs], exact: list[Values], most_orders: float) -> None:
        self.parts, self._exact, self._most_orders = parts, exact, most_orders
        self._known: dict[tuple[Rungs, bytes], Values | None] = {}

    def errors(self, chosen: IntArray) -> FloatArray:
        return self._changes(self._exact, [self._at(one, one.levels(chosen)) for one in self.parts])

    def steps(self, chosen: IntArray) -> FloatArray:
        """From the rung below."""
        here = [self._at(one, one.levels(chosen)) for one in self.parts]
        below = [self._at(one, one.below(one.levels(chosen))) for one in self.parts]
        return np.maximum(self._changes(here, below), 1e-300)

    def _at(self, part: Rungs, levels: IntArray) -> Values | None:
        if (key := (part, levels.tobytes())) not in self._known:
            problem = part.at(levels)
            is_near = part.orders(levels).max() <= self._most_orders and is_affordable(problem)
            self._known[key] = solve_truncated(problem) if is_near else None
        return self._known[key]

    def _changes(self, new: Sequence[Values | None], old: Sequence[Values | None]) -> FloatArray:
        return np.concatenate(
            [
                largest_change(a, b, one.floor) if a and b else np.ones(one.problem.points)
                for one, a, b in zip(self.parts, new, old, strict=True)
            ]
        )


def _least_that_serves(trials: _Trials, allowed: float) -> IntArray | None:
    chosen = trials.parts[0].first
    for _ in range(_MOST_RAISES):
        if _usual(trials.errors(chosen)) <= allowed:
            break
        chosen += 1
    else:
        return None
    for step in np.eye(len(chosen), dtype=np.int64):
        for _ in range(_MOST_LOWERINGS):
            lower = chosen - step
            is_same = all((one.levels(lower) == one.levels(chosen)).all() for one in trials.parts)
            if is_same or _usual(trials.errors(lower)) > allowed:
                break
            chosen = lower
    return chosen


def _weight(trials: _Trials, chosen: IntArray, tolerance: float) -> float:
    """The error as a share of the step from the rung below."""
    true, steps = trials.errors(chosen), trials.steps(chosen)
    worst = (true / steps)[true > tolerance].max(initial=0)
    return float(np.clip(_SAFETY * max(true.sum() / steps.sum(), worst), *_WEIGHTS))


def _with_room_below(trials: _Trials, chosen: IntArray, tolerance: float) -> IntArray:
    """More edge functions cost far less than a third solve, so they rise while that spares some
    pilot one."""

    def rising(rungs: IntArray) -> int:
        estimates = _weight(trials, rungs, tolerance) * trials.steps(rungs)
        return int(np.count_nonzero(estimates > tolerance))

    ladders = trials.parts[0].ladders
    is_cheap = [TRUNCATIONS[ladder.name].kind == "basis" for ladder in ladders]
    steps = np.eye(len(chosen), dtype=np.int64)[is_cheap]
    while len(steps) and rising(chosen):
        best = min([*(chosen + steps), chosen + steps.sum(axis=0)], key=rising)
        if rising(best) >= rising(chosen):
            break
        chosen = best
    return chosen


def _usual(errors: FloatArray) -> float:
    """A pilot on a resonance must not set the pace for all; the watch finds such points."""
    return float(np.quantile(errors, 0.9, method="higher"))
