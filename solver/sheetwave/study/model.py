"""A loaded study. Workers unpickle it, so this module needs neither pydantic nor pint."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sheetwave.optics.problem import Problem
from sheetwave.study.deferred import resolve

Overrides: TypeAlias = Sequence[str] | Mapping[str, object]
Sharing: TypeAlias = Literal["inner", "source", "geometry"]

_MOST_CORNER_AXES = 10


@dataclass(frozen=True, eq=False)
class Axis:
    """`sharing` says what must be computed anew along it: at `inner` nothing of the modes, at
    `source` the modes, and at `geometry` the Fourier coefficients too."""

    name: str
    values: NDArray[Any]
    unit: str
    quantity: str
    sharing: Sharing


@dataclass(frozen=True)
class Refine:
    """What is None is left to the refinement."""

    along: str
    budget: int | None = None
    rounds: int | None = None
    tolerance: float | None = None


@dataclass(frozen=True, eq=False)
class Study:
    """`origin` names the study in messages, and its paths are relative to `base_dir`."""

    name: str
    description: str
    origin: str
    base_dir: Path
    axes: tuple[Axis, ...]
    process: str | None
    refine: Refine | None
    caveats: tuple[str, ...]
    _template: Problem = field(repr=False)
    _definition: dict[str, Any] = field(repr=False)
    _files: dict[str, str] = field(repr=False)
    _settings: dict[str, str] = field(repr=False)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    def problem(self, coordinates: Mapping[str, ArrayLike]) -> Problem:
        """The problem at these points. Each axis has one value or one a point, in its own unit."""
        arrays = {axis.name: np.asarray(coordinates[axis.name]) for axis in self.axes}
        values = {name: array if array.ndim else array.item() for name, array in arrays.items()}
        return resolve(self._template, values)

    def coordinates(self, indices: ArrayLike) -> dict[str, NDArray[Any]]:
        """The coordinates of grid points, which are numbered with the last axis fastest."""
        places = np.unravel_index(np.asarray(indices), self.shape) if self.axes else ()
        return {axis.name: axis.values[at] for axis, at in zip(self.axes, places, strict=True)}

    def corners(self) -> dict[str, NDArray[Any]]:
        """The coordinates of the points at which every axis is at its least or its greatest."""
        # Beyond ten axes, each further one goes with one of the first ten.
        numbers = np.arange(2 ** min(len(self.axes), _MOST_CORNER_AXES))
        return {
            axis.name: np.where(
                numbers >> (index % _MOST_CORNER_AXES) & 1, axis.values.max(), axis.values.min()
            )
            for index, axis in enumerate(self.axes)
        }

    def document(self) -> dict[str, Any]:
        """The study as JSON data, with the text of every file that it read."""
        return {
            "study": deepcopy(self._definition),
            "files": dict(self._files),
            "base_dir": str(self.base_dir),
            "origin": self.origin,
        }

    @staticmethod
    def from_document(document: Mapping[str, Any]) -> "Study":
        """The study of `document()`. It reads no file and runs no code."""
        from sheetwave.study.load import load_document

        return load_document(document)

    def differences(self, other: "Study") -> list[str]:
        """A line for each setting or table that would give other values at the same coordinates."""
        mine, theirs = self._settings, other._settings
        return [
            f"{key}: {mine.get(key, 'not given')} -> {theirs.get(key, 'not given')}"
            for key in mine | theirs
            if mine.get(key) != theirs.get(key)
        ]

    def with_numerics(self, numerics: Overrides) -> "Study":
        """The study with these keys of `numerics` changed, and the same orders in its outputs."""
        from sheetwave.study.load import load_document
        from sheetwave.study.overrides import read_overrides

        changes = {
            f"numerics.{key.removeprefix('numerics.')}": value
            for key, value in read_overrides(numerics).items()
        }
        changed = load_document(self.document(), changes)
        template = replace(changed._template, reported_orders=self._template.reported_orders)
        return replace(changed, _template=template)


def load_study(
    source: str | PathLike[str] | Mapping[str, Any] | Study, overrides: Overrides = ()
) -> Study:
    """A study from a file, a bundled name or a mapping. Raises InputError, and runs no code.

    `overrides` are texts such as "sweep.height.count=11", or a mapping from such keys to values.
    """
    if isinstance(source, Study) and not overrides:
        return source
    from sheetwave.study import load

    if isinstance(source, Study):
        return load.load_document(source.document(), overrides)
    if isinstance(source, Mapping):
        return load.load_mapping(source, overrides)
    return load.load_file(source, overrides)
