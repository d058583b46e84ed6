"""Values that are known only once the coordinates of the points are.

A study holds its problem as a tree (see `sheetwave.values`) with these in place of the swept
numbers. Their functions are pickled by name, so they live in modules that need only NumPy.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sheetwave.optics.problem import Layer, Sheet
from sheetwave.values import Complexes, Integers, Reals, find, substitute


@dataclass(frozen=True)
class Coordinate:
    """The value along an axis, in the axis' unit."""

    axis: str


@dataclass(frozen=True)
class Call:
    function: Callable[..., Any]
    arguments: tuple[Any, ...]


def defer(function: Callable[..., Any], *arguments: Any) -> Any:
    """The function's result, or its call if that must wait for coordinates."""
    return Call(function, arguments) if axes_in(arguments) else function(*arguments)


def resolve(tree: Any, coordinates: Mapping[str, Any]) -> Any:
    """The tree with the coordinates filled in and the calls made."""

    def value(node: Coordinate | Call) -> Any:
        if isinstance(node, Coordinate):
            return coordinates[node.axis]
        return node.function(*resolve(node.arguments, coordinates))

    return substitute(tree, Coordinate | Call, value)


def axes_in(tree: Any) -> set[str]:
    """The names of the axes that the tree depends on."""
    return {coordinate.axis for coordinate in find(tree, Coordinate)}


def whole(value: Reals) -> Integers:
    rounded = np.rint(value).astype(np.int64)
    return rounded if rounded.ndim else int(rounded)


def index_squared(n: Complexes, k: Reals) -> Complexes:
    return (n + 1j * k) ** 2


def joined(*groups: tuple[Layer | Sheet, ...]) -> tuple[Layer | Sheet, ...]:
    return tuple(entry for group in groups for entry in group)
