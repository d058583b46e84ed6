"""All of a problem's truncations as one ladder."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sheetwave.optics.accuracy.deviation import harmonic_floor
from sheetwave.optics.accuracy.ladders import TRUNCATIONS, Ladder, ladders_of, truncated
from sheetwave.optics.accuracy.methods import prefers_fitted, with_method
from sheetwave.optics.accuracy.no_answer import has_critical_corner, sheets_on_metal
from sheetwave.optics.problem import Method, Problem, asks_for_plane_waves
from sheetwave.optics.structure import by_geometry, structure_of
from sheetwave.optics.waves import waves_of
from sheetwave.values import FloatArray, IntArray, take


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
        """The chosen rungs, or those that a point needs at least, as (ladders, points). Each has a
        rung below it to compare with, but the orders beside an edge basis: their tail is summed,
        so that the least are nearly exact."""
        has_edges = any(TRUNCATIONS[one.name].kind == "basis" for one in self.ladders)
        levels = []
        for one, level in zip(self.ladders, chosen, strict=True):
            is_summed = has_edges and TRUNCATIONS[one.name].kind == "orders"
            least = one.lowest if is_summed else one.trusted
            levels.append(np.minimum(np.maximum(level, least), len(one.rungs) - 1))
        return np.array(levels)

    def below(self, levels: IntArray) -> IntArray:
        return np.maximum(levels - 1, [one.lowest for one in self.ladders])

    def above(self, levels: IntArray) -> IntArray:
        return np.minimum(levels + 1, [[len(one.rungs) - 1] for one in self.ladders])

    def at(self, levels: IntArray) -> Problem:
        pairs = zip(self.ladders, levels, strict=True)
        return truncated(self.problem, {one.name: one.rungs[level] for one, level in pairs})

    def orders(self, levels: IntArray) -> IntArray:
        """The most plane-wave orders that any wave of each point has."""
        pairs = zip(self.ladders, levels, strict=True)
        orders = [one.rungs[at] for one, at in pairs if TRUNCATIONS[one.name].kind == "orders"]
        return np.max([0 * levels[0], *orders], axis=0)

    def least_error(self, levels: IntArray) -> FloatArray:
        pairs = zip(self.ladders, levels, strict=True)
        floors = (one.floor_at(level) for one, level in pairs)
        return sum(floors, np.full(self.problem.points, 1e-12))


def rungs_of(problem: Problem, method: Method) -> Rungs | None:
    """None where only the full search can be trusted, or where nothing is truncated."""
    problem = with_method(problem, method)
    structure = structure_of(problem)
    ladders = ladders_of(problem, structure)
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
