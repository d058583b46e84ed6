"""Quantities that may differ between the points of a block.

A block is described by a tree of frozen dataclasses and tuples. Every NumPy array in that tree has
one entry a point; a plain number holds for all points. Data of any other length, such as a
material's table, therefore lives in an object that is not a dataclass.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from functools import cache
from operator import attrgetter, is_
from types import UnionType
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
IntArray: TypeAlias = NDArray[np.int64]
Reals: TypeAlias = float | FloatArray
Complexes: TypeAlias = complex | ComplexArray
Integers: TypeAlias = int | IntArray

Tree = TypeVar("Tree")


def parts_of(tree: object) -> tuple[Any, ...]:
    """The items of a tuple or the fields of a dataclass. Anything else is a leaf, and has none."""
    return _reader_of(type(tree))(tree)  # type: ignore[arg-type]


@cache
def _reader_of(kind: type) -> Callable[[Any], tuple[Any, ...]]:
    if issubclass(kind, tuple):
        return tuple
    names = [field.name for field in fields(kind)] if is_dataclass(kind) else []
    if len(names) > 1:
        return attrgetter(*names)
    return (lambda tree: (getattr(tree, names[0]),)) if names else lambda _: ()


def with_parts(tree: Any, parts: Iterable[Any]) -> Any:
    """A tuple or dataclass like `tree`, made of these parts in place of `parts_of(tree)`."""
    return tuple(parts) if isinstance(tree, tuple) else type(tree)(*parts)


def find(tree: object, kind: type | UnionType) -> Iterator[Any]:
    """Every instance of `kind` in the tree. The search does not go on inside one."""
    waiting = [tree]
    while waiting:
        if isinstance(node := waiting.pop(), kind):
            yield node
        else:
            waiting += parts_of(node)[::-1]


def substitute(tree: Any, kind: type | UnionType, function: Callable[[Any], Any]) -> Any:
    """The tree with `function(node)` in place of each node that `find` yields."""
    if isinstance(tree, kind):
        return function(tree)
    if not (parts := parts_of(tree)):
        return tree
    replaced = [substitute(part, kind, function) for part in parts]
    return tree if all(map(is_, parts, replaced)) else with_parts(tree, replaced)


def arrays_in(tree: object) -> Iterator[NDArray[Any]]:
    """Every per-point array of the tree."""
    return find(tree, np.ndarray)


def take(tree: Tree, indices: IntArray | slice) -> Tree:
    """The tree with only the chosen points."""
    return substitute(tree, np.ndarray, lambda array: array[indices])


def at_point(tree: Tree, index: int) -> Tree:
    """The tree at one point. It holds plain numbers only, so it can be hashed."""
    return substitute(tree, np.ndarray, lambda array: array[index].item())


def where(chosen: NDArray[np.bool_], first: Any, second: Any) -> Any:
    """Of two trees of one form, the first at the chosen points and the second elsewhere."""
    if first is second:
        return first
    if not (parts := parts_of(first)):
        return first if np.array_equal(first, second) else np.where(chosen, first, second)
    pairs = zip(parts, parts_of(second), strict=True)
    return with_parts(first, [where(chosen, *pair) for pair in pairs])


@dataclass(frozen=True)
class OneOf:
    """Stands for `options[index]`, where that differs between the points."""

    index: IntArray
    options: tuple[Any, ...]


def choices_in(tree: object) -> Iterator[IntArray]:
    for choice in find(tree, OneOf):
        yield choice.index
        yield from choices_in(choice.options)


def decided(tree: Tree) -> Tree:
    """The tree with the choices of its first point."""
    return substitute(
        tree, OneOf, lambda choice: decided(choice.options[np.ravel(choice.index)[0]])
    )
