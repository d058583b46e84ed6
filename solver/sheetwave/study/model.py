"""A loaded study. Workers unpickle it, so this module needs neither pydantic nor pint."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sheetwave.optics.problem import Carried, Problem
from sheetwave.study.deferred import resolve
from sheetwave.units import SPECTRAL

Sharing: TypeAlias = Literal["inner", "source", "geometry"]

_MOST_CORNER_AXES = 10


class Column(NamedTuple):
    values: NDArray[Any]
    unit: str


class AxisValues(NamedTuple):
    """The values of a `$name`. `dimension` is the axis of the sweep along which they run. For
    values that are names, `options` holds what each stands for."""

    values: NDArray[Any]
    unit: str
    dimension: str = ""
    options: dict[str, Any] | None = None


@dataclass(frozen=True, eq=False)
class Axis:
    """`sharing` says what must be computed anew along it: at `inner` nothing of the modes, at
    `source` the modes, and at `geometry` the Fourier coefficients too. An axis with `columns`
    counts the rows of a table or the samples. Points along one that `is_interpolated` are
    filled."""

    name: str
    values: NDArray[Any]
    unit: str
    quantity: str
    sharing: Sharing
    columns: dict[str, Column] = field(default_factory=dict)
    is_interpolated: bool = False

    def describe(self, value: Any) -> str:
        return str(value) if isinstance(value, str) else f"{value:g} {self.unit}".removesuffix(" 1")


def with_columns(axes: Sequence[Axis], coordinates: Mapping[str, Any]) -> dict[str, Any]:
    """The coordinates, and the columns' values in those rows unless they are given."""
    looked_up = {
        name: column.values[coordinates[axis.name]]
        for axis in axes
        for name, column in axis.columns.items()
        if name not in coordinates
    }
    return {**coordinates, **looked_up}


@dataclass(frozen=True)
class Refine:
    """What is None is left to the refinement."""

    along: str
    budget: int | None = None
    rounds: int | None = None
    tolerance: float | None = None


@dataclass(frozen=True)
class Fingerprint:
    """The text of each setting by its key. Those at their `defaults` serve only for messages."""

    settings: dict[str, str]
    defaults: dict[str, str] = field(compare=False)
    # The settings of each named choice. One may be added without making it another study.
    choices: dict[str, dict[str, str]] = field(default_factory=dict)

    def shown(self, key: str) -> str:
        return self.settings.get(key) or self.defaults.get(key, "not given")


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
    plot: dict[str, Any]  # the study's own settings for its picture
    caveats: tuple[str, ...]
    readings: dict[str, str]  # for each file of material data, what was read from it
    fingerprint: Fingerprint = field(repr=False)
    _template: Problem = field(repr=False)
    _definition: dict[str, Any] = field(repr=False)
    _files: dict[str, str] = field(repr=False)
    _n_first: bool = field(repr=False)
    # The points of a large map at which the truncation is searched.
    pilots: dict[str, NDArray[Any]] = field(default_factory=dict, repr=False)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    def problem(self, coordinates: Mapping[str, ArrayLike]) -> Problem:
        """The problem at these points. Each axis has one value or one a point, in its own unit."""
        arrays = {
            name: np.asarray(given) for name, given in with_columns(self.axes, coordinates).items()
        }
        values = {name: array if array.ndim else array.item() for name, array in arrays.items()}
        problem = resolve(self._template, values)
        count = max((array.size for array in arrays.values() if array.ndim), default=1)
        if problem.points == count:
            return problem
        # The points agree in all their choices, which has left no array to count them by.
        return replace(
            problem, numerics=replace(problem.numerics, eta=np.full(count, problem.numerics.eta))
        )

    def carrying(self, carried: tuple[Carried, ...]) -> "Study":
        numerics = replace(self._template.numerics, carried=carried)
        return replace(self, _template=replace(self._template, numerics=numerics), pilots={})

    @property
    def spectral_axes(self) -> list[str]:
        """The names of the axes of wavelength, photon energy or frequency."""
        colours = [quantity for quantity, _ in SPECTRAL.values()]
        return [axis.name for axis in self.axes if axis.quantity in colours]

    def middle(self) -> dict[str, Any]:
        """The middle value of every axis."""
        return {axis.name: axis.values[len(axis.values) // 2].item() for axis in self.axes}

    def first_point(self) -> Problem:
        """The problem at the first value of every axis."""
        return self.problem({axis.name: axis.values[0] for axis in self.axes})

    def coordinates(self, indices: ArrayLike) -> dict[str, NDArray[Any]]:
        """The coordinates of grid points, which are numbered with the last axis fastest."""
        places = np.unravel_index(np.asarray(indices), self.shape) if self.axes else ()
        return {axis.name: axis.values[at] for axis, at in zip(self.axes, places, strict=True)}

    def corners(self) -> dict[str, NDArray[Any]]:
        """The coordinates of the points at which every axis is at its least or its greatest."""
        # Beyond ten axes, each further one goes with one of the first ten.
        numbers = np.arange(2 ** min(len(self.axes), _MOST_CORNER_AXES))
        ends = [_ends(axis) for axis in self.axes]
        rounds = np.arange(max(map(len, ends), default=0) // 2 or 1)[:, None]
        return {
            axis.name: end[
                (2 * rounds + (numbers >> (index % _MOST_CORNER_AXES) & 1)).ravel() % len(end)
            ]
            for index, (axis, end) in enumerate(zip(self.axes, ends, strict=True))
        }

    def document(self) -> dict[str, Any]:
        """The study as JSON data, with the text of every file that it read."""
        return {
            "study": deepcopy(self._definition),
            "files": dict(self._files),
            "base_dir": str(self.base_dir),
            "origin": self.origin,
        } | ({"compares_columns": True} if self._files and not self._n_first else {})

    def differences(self, other: "Study") -> list[str]:
        """A line for each setting or table that would give other values at the same coordinates."""
        mine, theirs = self.fingerprint, other.fingerprint
        return [
            f"{key}: {mine.shown(key)} -> {theirs.shown(key)}"
            for key in mine.settings | theirs.settings
            if mine.settings.get(key) != theirs.settings.get(key)
        ] + [
            f"{key}: {mine.choices[name].get(key, 'not given')} -> "
            f"{theirs.choices[name].get(key, 'not given')}"
            for name in mine.choices
            for key in (mine.choices[name] | theirs.choices[name] if name in theirs.choices else ())
            if mine.choices[name].get(key) != theirs.choices[name].get(key)
        ]


def _ends(axis: Axis) -> NDArray[Any]:
    """An even number of values: all names, or those at which the axis or a column is extreme."""
    if axis.values.dtype.kind == "U":
        return np.repeat(axis.values, 2)
    numeric = [column.values for column in axis.columns.values() if column.values.dtype.kind != "U"]
    return axis.values[
        [end for values in numeric or [axis.values] for end in (values.argmin(), values.argmax())]
    ]
