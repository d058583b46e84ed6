"""Layers with slanted or curved walls, as staircases."""

from dataclasses import replace

import numpy as np

from sheetwave.geometry.staircase import slice_shape
from sheetwave.optics.problem import Layer, Problem, Sheet
from sheetwave.values import Integers, where

# For pictures and estimates, before the tolerance has chosen.
_TYPICAL_SLICES = 24


def has_slopes(problem: Problem) -> bool:
    return any(isinstance(part, Layer) and part.bottoms for part in problem.stack)


def sliced(problem: Problem) -> Problem:
    """The problem with upright walls only."""
    if not has_slopes(problem):
        return problem
    slices = _TYPICAL_SLICES if problem.numerics.slices is None else problem.numerics.slices
    stack: list[Layer | Sheet] = []
    for part in problem.stack:
        stack += staircase(part, slices) if isinstance(part, Layer) and part.bottoms else [part]
    return replace(problem, stack=tuple(stack))


def staircase(layer: Layer, slices: Integers) -> tuple[Layer, ...]:
    """Where the count differs between points, those with fewer get slices of no thickness."""
    counts = [int(count) for count in np.unique(slices)]
    stairs = [_slices(layer, count, counts[-1]) for count in counts]
    merged = stairs[0]
    for count, stair in zip(counts[1:], stairs[1:], strict=True):
        merged = where(np.asarray(slices) == count, stair, merged)
    return merged


def _slices(layer: Layer, count: int, length: int) -> tuple[Layer, ...]:
    pairs = zip(layer.shapes, layer.bottoms, strict=True)
    columns = [slice_shape(top, bottom, count, layer.profile) for top, bottom in pairs]
    return tuple(
        replace(
            layer,
            thickness=layer.thickness / count if index < count else 0.0,
            shapes=tuple(column[min(index, count - 1)] for column in columns),
            bottoms=(),
        )
        for index in range(length)
    )
