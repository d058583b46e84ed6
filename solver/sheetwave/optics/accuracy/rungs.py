"""All of a problem's truncations as one ladder."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sheetwave.optics.accuracy.deviation import harmonic_floor
from sheetwave.optics.accuracy.ladders import TRUNCATIONS, Ladder, ladders_of, truncated
from sheetwave.optics.accuracy.methods import prefers_fitted, with_method
from sheetwave.optics.accuracy.no_answer import has_critical_corner, sheets_on_metal
from sheetwave.optics.problem import Method, Problem, asks_for_plane_waves
from sheetwave.optics.structure import by_geometry, structure_of
from sheetwave.optics.waves import waves_of
from sheetwave.values import FloatArray, IntArray, take

# About one rung.
_ROUGH_SHARE = 0.68


@dataclass(frozen=True, eq=False)
class Rungs:
    """Of points of one geometry, in one basis. `floor` is the `harmonic_floor`."""

    problem: Problem
    ladders: list[Ladder]
    floor: FloatArray

    @property
    def key(self) -> tuple[str, ...]:
        return self.problem.numerics.method, *(ladder.name for ladder in self.ladders)

    @property
    def first(self) -> IntArray:
        """For each ladder, the rung at which the search of a middling point starts."""
        return np.array([np.median(one.first) for one in self.ladders], dtype=np.int64)

    def levels(self, chosen: IntArray) -> IntArray:
        """The chosen rungs, or those that a point needs at least, as (ladders, points)."""
        levels = []
        for one, level in zip(self.ladders, chosen, strict=True):
            least = one.lowest if self._is_summed(one) else one.trusted
            levels.append(np.minimum(np.maximum(level, least), len(one.rungs) - 1))
        return np.array(levels)

    def below(self, levels: IntArray) -> IntArray:
        least = [np.maximum(one.lowest - self._is_summed(one), 0) for one in self.ladders]
        return np.maximum(levels - 1, least)

    def above(self, levels: IntArray) -> IntArray:
        return np.minimum(levels + 1, [[len(one.rungs) - 1] for one in self.ladders])

    def at(self, levels: IntArray) -> Problem:
        pairs = zip(self.ladders, levels, strict=True)
        problem = truncated(self.problem, {one.name: one.rungs[level] for one, level in pairs})
        if not (is_rough := (levels < [one.lowest for one in self.ladders]).any(axis=0)).any():
            return problem
        share = np.where(is_rough, _ROUGH_SHARE, 1.0)
        return replace(problem, numerics=replace(problem.numerics, raised_share=share))

    def orders(self, levels: IntArray) -> IntArray:
        """The most plane-wave orders that any wave of each point has."""
        pairs = zip(self.ladders, levels, strict=True)
        orders = [one.rungs[at] for one, at in pairs if TRUNCATIONS[one.name].kind == "orders"]
        return np.max([0 * levels[0], *orders], axis=0)

    def least_error(self, levels: IntArray) -> FloatArray:
        pairs = zip(self.ladders, levels, strict=True)
        floors = (one.floor_at(level) for one, level in pairs)
        return sum(floors, np.full(self.problem.points, 1e-12))

    def _is_summed(self, ladder: Ladder) -> bool:
        """The orders beside an edge basis have their tail summed, so that the least that the solver
        allows often do. Their error at a narrow line then shows only beside still fewer."""
        has_edges = any(TRUNCATIONS[one.name].kind == "basis" for one in self.ladders)
        return has_edges and TRUNCATIONS[ladder.name].kind == "orders"


def rungs_of(problem: Problem, method: Method, reach: float = np.inf) -> Rungs | None:
    """None where only the full search can be trusted, or where nothing is truncated."""
    problem = with_method(problem, method)
    structure = structure_of(problem)
    ladders = ladders_of(problem, structure, reach)
    if not ladders or any(one.name in ("slices", "phases") for one in ladders):
        return None
    if structure.is_fitted and (
        any(touches.any() for _, touches in sheets_on_metal(problem, structure))
        or has_critical_corner(structure, waves_of(problem, structure)).any()
    ):
        return None
    return Rungs(problem, ladders, harmonic_floor(problem, structure))


def by_method(problem: Problem) -> Iterator[tuple[IntArray, Problem, Method]]:
    """The points of each geometry and basis."""
    for points, part in by_geometry(problem):
        if part.numerics.method != "auto" or asks_for_plane_waves(part.numerics):
            yield points, part, part.numerics.method
            continue
        is_fitted = prefers_fitted(part)
        methods: tuple[Method, Method] = ("edge", "fitted")
        for method, is_chosen in zip(methods, (~is_fitted, is_fitted), strict=True):
            if len(chosen := np.flatnonzero(is_chosen)):
                yield points[chosen], part if is_chosen.all() else take(part, chosen), method
