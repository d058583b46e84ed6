"""From the user's stack to plain layers: slopes become staircases, and repeats are written out."""

from dataclasses import replace

import numpy as np

from sheetwave import limits
from sheetwave.errors import InputError
from sheetwave.geometry.staircase import slice_shape
from sheetwave.materials.graphene import Graphene
from sheetwave.materials.nonlinear import NonlinearBulk, NonlinearSheet
from sheetwave.optics.problem import Layer, Problem, Sheet
from sheetwave.values import Integers, find, where

# For pictures and estimates, before the tolerance has chosen.
_TYPICAL_SLICES = 24
# So few copies are solved faster one by one.
_FEW_REPEATS = 4


def has_slopes(problem: Problem) -> bool:
    return any(isinstance(part, Layer) and part.bottoms for part in problem.stack)


def sliced(problem: Problem) -> Problem:
    """The problem with upright walls, and only those repeats that the core takes as they are."""
    problem = unrolled(problem, keep_long=True)
    if not has_slopes(problem):
        return problem
    slices = _TYPICAL_SLICES if problem.numerics.slices is None else problem.numerics.slices
    stack: list[Layer | Sheet] = []
    for part in problem.stack:
        stack += staircase(part, slices) if isinstance(part, Layer) and part.bottoms else [part]
    return replace(problem, stack=tuple(stack))


def unrolled(problem: Problem, keep_long: bool = False) -> Problem:
    """The points must share their counts."""
    if not any(isinstance(part, Layer) and part.span for part in problem.stack):
        return problem
    stack: list[Layer | Sheet] = []
    for part in problem.stack:
        if not (isinstance(part, Layer) and part.span):
            stack.append(part)
            continue
        group, count = stack[-part.span :], int(np.ravel(part.repeats)[0])
        if keep_long and count > _FEW_REPEATS and _can_be_doubled(problem, group):
            stack.append(replace(part, repeats=count))
            continue
        if len(stack) + (count - 1) * len(group) > limits.LAYERS:
            raise InputError(
                f"stack[{part.entry}].repeat: {count:,} copies must be written out here, which "
                f"gives more than the limit of {limits.LAYERS} layers. That is so for near "
                "fields, and for a group that "
                "generates, has slopes or lies in a stack with patterned sheets; use fewer"
            )
        stack[-part.span :] = group * count
    return replace(problem, stack=tuple(stack))


def _can_be_doubled(problem: Problem, group: list[Layer | Sheet]) -> bool:
    """The edge basis needs every layer, and a source the field in every copy."""
    if any(isinstance(part, Sheet) and (part.shapes or part.holes) for part in problem.stack):
        return False
    if any(isinstance(part, Layer) and part.bottoms for part in group):
        return False
    sheets = (part.material for part in group if isinstance(part, Sheet))
    generates = any(find(tuple(group), NonlinearBulk | NonlinearSheet)) or (
        len(problem.mixing) == 3 and any(any(find(sheet, Graphene)) for sheet in sheets)
    )
    return not (problem.mixing and generates)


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
