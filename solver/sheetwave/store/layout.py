"""The arrays of a study's result, and how they are cut into chunks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from sheetwave.optics.outputs import Variable, output_coordinates, output_variables
from sheetwave.store.chunks import fill_value
from sheetwave.study import Axis, Study
from sheetwave.values import IntArray

_OUTERMOST_FIRST = ("geometry", "source", "inner")
_BOOKKEEPING_BYTES = 5  # status, run and reason
_CHUNK_POINTS = 2**16
_CHUNK_BYTES = 2**22  # of all variables together
_LARGEST_CHUNK_BYTES = 2**26
# Aimed at; rounding a chunk to whole rows can nearly double it.
_FILES = 4500


@dataclass(frozen=True)
class StoredVariable:
    """`dims` are those beside the sweep's axes."""

    dims: tuple[str, ...]
    dtype: str
    attributes: dict[str, Any]

    @classmethod
    def of(cls, variable: Variable) -> Self:
        return cls(variable.dims, variable.dtype, variable_attributes(variable))

    @property
    def fill(self) -> complex:
        """What a point without a value holds: NaN, or 0 in an integer."""
        return fill_value(np.dtype(self.dtype))


@dataclass(frozen=True)
class Layout:
    """`coordinates` holds the dimensions that variables have beside the axes, such as `m`."""

    axes: tuple[Axis, ...]
    variables: dict[str, StoredVariable]
    coordinates: dict[str, IntArray]

    @classmethod
    def of(cls, study: Study) -> Self:
        problem = study.first_point()
        variables = {name: StoredVariable.of(v) for name, v in output_variables(problem).items()}
        return cls(study.axes, variables, output_coordinates(problem))

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    def trailing_shape(self, name: str) -> tuple[int, ...]:
        return tuple(len(self.coordinates[dim]) for dim in self.variables[name].dims)

    @property
    def point_bytes(self) -> int:
        return _BOOKKEEPING_BYTES + sum(
            np.dtype(variable.dtype).itemsize * math.prod(self.trailing_shape(name))
            for name, variable in self.variables.items()
        )

    @property
    def nbytes(self) -> int:
        """The size of the finished store, without refined points."""
        return self.point_bytes * math.prod(self.shape)

    @property
    def chunk_points(self) -> int:
        """Chunks are few and large, because clusters limit the number of a user's files."""
        usual = min(_CHUNK_POINTS, _CHUNK_BYTES // self.point_bytes)
        for_few_files = math.prod(self.shape) * (len(self.variables) + 3) // _FILES
        return max(1, usual, min(for_few_files, _LARGEST_CHUNK_BYTES // self.point_bytes))

    @property
    def chunks(self) -> tuple[int, ...]:
        """Whole along the axes whose points share the most work."""
        chunks, room = list(self.shape), self.chunk_points
        for index in reversed(solving_order(self.axes)):
            pieces = math.ceil(self.shape[index] / room)
            chunks[index] = math.ceil(self.shape[index] / pieces)
            room //= chunks[index]
        return tuple(chunks)


def solving_order(axes: Sequence[Axis]) -> list[int]:
    """The axes' indices from the slowest to the fastest. A spectrum to fill is solved as one."""
    return sorted(
        range(len(axes)),
        key=lambda i: (axes[i].is_interpolated, _OUTERMOST_FIRST.index(axes[i].sharing)),
    )


def axis_attributes(axis: Axis) -> dict[str, str]:
    return {"units": axis.unit}


def variable_attributes(variable: Variable) -> dict[str, Any]:
    if variable.flags:
        flags = {
            "flag_values": list(range(len(variable.flags))),
            "flag_meanings": " ".join(variable.flags),
        }
        return {"long_name": variable.long_name} | flags
    return {"long_name": variable.long_name, "units": "1"}
