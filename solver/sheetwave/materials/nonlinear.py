"""Nonlinear tensors. A component's name lists the source's axis, then each field's."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from sheetwave.errors import InputError
from sheetwave.materials.base import BulkMaterial, SheetMaterial
from sheetwave.materials.curves import Curve
from sheetwave.materials.sheets import film_conductance
from sheetwave.values import ComplexArray, Complexes, FloatArray, Reals

Pattern: TypeAlias = tuple[tuple[str, float], ...]

# A difference of frequencies below this share of them is rounding error.
_NO_FREQUENCY = 1e-9

D3H: Pattern = (("xxx", 1), ("xyy", -1), ("yxy", -1), ("yyx", -1))
# Symmetric in its three fields, so that one field gives (E·E) E.
ISOTROPIC: Pattern = (
    ("xxxx", 1),
    ("yyyy", 1),
    *((name, 1 / 3) for name in ("xxyy", "xyxy", "xyyx", "yyxx", "yxyx", "yxxy")),
)


def generated_wavelength(wavelengths: tuple[FloatArray, ...]) -> FloatArray:
    """From those of the mixed fields, each negative where the field enters conjugated."""
    terms = [1 / wavelength for wavelength in np.broadcast_arrays(*wavelengths)]
    total = np.sum(terms, axis=0)
    if np.any(total <= _NO_FREQUENCY * np.abs(terms).max(axis=0)):
        raise InputError(
            "the generated frequency is not positive at every point; give the pump that is "
            "subtracted the longer wavelength"
        )
    return 1 / total


def pattern_tensor(pattern: Pattern, axes: str = "xy") -> FloatArray:
    tensor = np.zeros((len(axes),) * len(pattern[0][0]))
    for name, weight in pattern:
        tensor[tuple(axes.index(letter) for letter in name)] = weight
    return tensor


@dataclass(frozen=True)
class Dispersive:
    """A coefficient tabulated against the wavelength of the pump or of the generated wave."""

    curve: Curve
    axis: Literal["pump", "harmonic"]


@dataclass(frozen=True)
class Term:
    """`coefficient` times `pattern`, in SI units."""

    pattern: Pattern
    coefficient: Complexes | Dispersive

    def at(self, wavelengths: tuple[FloatArray, ...], axes: str = "xy") -> ComplexArray:
        generated, value = generated_wavelength(wavelengths), self.coefficient
        if isinstance(value, Dispersive):
            value = value.curve(np.abs(wavelengths[0]) if value.axis == "pump" else generated)
        values = value + np.zeros(generated.shape, dtype=complex)
        return np.multiply.outer(values, pattern_tensor(self.pattern, axes))


@dataclass(frozen=True)
class NonlinearSheet:
    """The sheet `linear` with a tensor, the sum of `terms` in the crystal's frame.

    With a `thickness` the terms are bulk susceptibilities χ⁽ⁿ⁾, and without one sheet conductances
    σ⁽ⁿ⁾. `armchair` turns the crystal's x axis towards the structure's y axis.
    """

    linear: SheetMaterial
    terms: tuple[Term, ...]
    thickness: Reals | None = None
    armchair: Reals = 0.0

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        return self.linear.conductance(wavelength)

    def nonlinear_conductance(self, wavelengths: tuple[FloatArray, ...]) -> ComplexArray | None:
        rank = len(self.terms[0].pattern[0][0])
        if len(wavelengths) != rank - 1:
            return self.linear.nonlinear_conductance(wavelengths)
        tensor = np.sum([term.at(wavelengths) for term in self.terms], axis=0)
        if self.thickness is not None:
            scale = film_conductance(1.0, self.thickness, generated_wavelength(wavelengths))
            tensor *= scale.reshape(scale.shape + (1,) * rank)
        return turned(tensor, self.armchair, rank)


@dataclass(frozen=True)
class NonlinearBulk:
    """The material `linear` with a susceptibility χ⁽ⁿ⁾, the sum of `terms`, which `rotation` turns
    from x towards y."""

    linear: BulkMaterial
    terms: tuple[Term, ...]
    rotation: Reals = 0.0

    def permittivity(self, wavelength: FloatArray) -> ComplexArray:
        return self.linear.permittivity(wavelength)

    def susceptibility(self, wavelengths: tuple[FloatArray, ...]) -> ComplexArray | None:
        """As `SheetMaterial.nonlinear_conductance`, with shape (points, 3, ..., 3) and z up."""
        terms = [term for term in self.terms if len(term.pattern[0][0]) == len(wavelengths) + 1]
        if not terms:
            return None
        tensor = np.sum([term.at(wavelengths, "xyz") for term in terms], axis=0)
        return turned(tensor, self.rotation, len(wavelengths) + 1)


def turned(tensor: ComplexArray, angle: Reals, rank: int) -> ComplexArray:
    """The tensor of each point, turned about z from x towards y."""
    if not np.any(angle):
        return tensor
    both = np.array([np.cos(angle), np.sin(angle)])
    both[np.abs(both) < 1e-15] = 0  # so that a right angle keeps the mirrors
    cos, sin = both.reshape(both.shape + (1,) * (rank - 1))
    for axis in range(-rank, 0):
        x, y, *z = np.moveaxis(tensor, axis, 0)
        tensor = np.stack([cos * x - sin * y, sin * x + cos * y, *z], axis=axis)
    return tensor
