"""Values that are known only once the coordinates of the points are.

A study holds its problem as a tree (see `sheetwave.values`) with these in place of the swept
numbers. Their functions are pickled by name, so they live in modules that need only NumPy.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sheetwave.materials.bulk import Constant
from sheetwave.optics.problem import Layer, Sheet
from sheetwave.values import Complexes, Integers, OneOf, Reals, find, substitute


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


def one_of(name: Any, names: tuple[str, ...], *options: Any) -> Any:
    """The option of each point's name."""
    indices = _index_of(name, names)
    return (
        options[indices.flat[0]] if np.all(indices == indices.flat[0]) else OneOf(indices, options)
    )


def number_of(name: Any, names: tuple[str, ...], *options: Complexes) -> Complexes:
    """As `one_of`, for numbers, which may differ between the points of one solution."""
    indices = _index_of(name, names)
    return sum(option * (indices == index) for index, option in enumerate(options)) + 0j


def _index_of(name: Any, names: tuple[str, ...]) -> np.ndarray:
    order = np.argsort(names)
    return np.asarray(order[np.searchsorted(np.array(names)[order], name)])


def part_along(psi: Reals, axis: str) -> Reals:
    """Of a linear polarisation, along s or p."""
    part = np.cos(psi) if axis == "s" else np.sin(psi)
    return part * (np.abs(part) > 1e-15)


def over_wavenumber(k: Reals, wavelength: Reals) -> Reals:
    return k * wavelength / (2 * np.pi)


def index_squared(n: Complexes, k: Reals) -> Complexes:
    return (n + 1j * k) ** 2


def joined(*groups: tuple[Layer | Sheet, ...]) -> tuple[Layer | Sheet, ...]:
    return tuple(entry for group in groups for entry in group)


def repeated(
    group: tuple[Layer | Sheet, ...], count: Integers, entry: int
) -> tuple[Layer | Sheet, ...]:
    """The group, and the mark that repeats it, whose material and thickness mean nothing."""
    return (
        (*group, Layer(Constant(1.0), 1.0, entry=entry, span=len(group), repeats=count))
        if group
        else ()
    )


def on_reference(
    stack: tuple[Layer | Sheet, ...], base: tuple[Layer | Sheet, ...]
) -> tuple[Layer | Sheet, ...]:
    """The stack's sheets on top of `base`, unless that has its own. Those of a group count once."""
    if any(isinstance(part, Sheet) for part in base):
        return base
    return (*(part for part in stack if isinstance(part, Sheet)), *base)
