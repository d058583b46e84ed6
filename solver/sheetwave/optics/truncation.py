"""Where each wave's sums end: the orders asked for, raised to what the edge basis needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, cast

import numpy as np

from sheetwave._core import WINDOW_START
from sheetwave.geometry.lattice import direct_vectors
from sheetwave.geometry.overlap import distance_to_edges
from sheetwave.geometry.segments import visible_segments
from sheetwave.geometry.shapes import Disk, Lattice, Polygon, Shape, Stripe
from sheetwave.optics.problem import Layer, Problem, Sheet
from sheetwave.optics.structure import SheetShapes, Structure
from sheetwave.optics.waves import Wave, mixed_wavelengths
from sheetwave.values import FloatArray, IntArray, Integers

# The tail takes a patch's neighbourhood for uniform. That holds for A to about 1e-4 if the nearest
# permittivity step is this many times 1 / cutoff away.
_CLEARANCE = 12
# The tail's kernel is interpolated where a layer is this many decay lengths thick.
_OPAQUE = 6
# By lattice dimension: the most orders that are added unasked, and the most that are summed singly.
_MOST_RAISED = {1: 120, 2: 8}
_MOST_FAR = {1: 8000, 2: 32}
# Interpolation still gives A to about 1e-5 where a thin layer asks for this many times more.
_FAR_SHORTFALL = 16
# By lattice dimension: the default basis, and the most that it is raised to for a wide patch.
_BASIS = {1: (32, 128), 2: (10, 18)}
_TINY = 1e-30


@dataclass(frozen=True)
class Truncation:
    """The orders (m, n) + shift run from -orders to orders, which centres them on k = 0. The far
    cutoff is 2^level times the cutoff. `is_conical` and `bloch` are set only if the tail depends on
    them. `truncations_of` gives each member one entry a point; `at_point` makes them numbers."""

    orders: int
    basis: int = 0
    shift: tuple[int, int] = (0, 0)
    level: int = 0
    is_conical: bool = False
    bloch: tuple[float, float] = (0.0, 0.0)


def order_spacing(lattice: Lattice) -> float:
    """The cutoff is (orders + ½) times this, the radius of a circle inside the kept orders."""
    return 2 * math.pi / float(max(lattice.periods))


def default_basis_of(structure: Structure) -> int:
    return _BASIS[structure.lattice.dimensions][0]


def asked_for(
    problem: Problem, structure: Structure, is_generated: bool
) -> tuple[Integers, Integers]:
    """Orders and basis."""
    numerics = problem.numerics
    orders = 0 if numerics.orders is None else numerics.orders
    basis = default_basis_of(structure) if numerics.basis is None else numerics.basis
    if is_generated:
        orders = orders if numerics.harmonic_orders is None else numerics.harmonic_orders
        basis = basis if numerics.harmonic_basis is None else numerics.harmonic_basis
    return 0 if structure.is_uniform else orders, basis if structure.edge_sheets else 0


def truncations_of(problem: Problem, structure: Structure, wave: Wave) -> Any:
    """A `Truncation` of arrays."""
    asked = asked_for(problem, structure, wave.incident is None)
    orders, basis = (np.full(problem.points, number, dtype=np.int64) for number in asked)
    members: dict[str, Any] = {"orders": orders, "basis": basis}
    if not structure.edge_sheets:
        return Truncation(**members)
    lattice = structure.lattice
    members["orders"] = orders = np.maximum(orders, least_orders_of(problem, structure, wave))
    is_given = problem.numerics.basis is not None or (
        wave.incident is None and problem.numerics.harmonic_basis is not None
    )
    if not is_given:
        default, most = _BASIS[lattice.dimensions]
        # In steps, so that a sweep shares few truncations.
        wanted = default * np.ceil(2 * (1.1 * least_basis_of(structure, wave) + 2) / default) // 2
        members["basis"] = np.clip(wanted, default, most).astype(np.int64)
    shift = np.round(wave.bloch @ direct_vectors(lattice).T / (2 * math.pi)).astype(np.int64)
    level = far_level(lattice, orders, far_orders_needed(problem, structure, wave))
    members |= {"shift": tuple(shift.T), "level": level.astype(np.int64)}
    if lattice.dimensions == 1:
        return Truncation(**members, is_conical=wave.bloch[:, 1] != 0)  # type: ignore[arg-type]
    return Truncation(**members, bloch=tuple(wave.bloch.T))


def far_level(lattice: Lattice, orders: IntArray, needed: FloatArray) -> FloatArray:
    """How often the cutoff is doubled to reach the far orders that are needed."""
    ratio = np.fmin(needed, _MOST_FAR[lattice.dimensions]) / (orders + 0.5)
    return np.ceil(np.log2(np.maximum(ratio, 1)))


def least_orders_of(problem: Problem, structure: Structure, wave: Wave) -> IntArray:
    """Every order that travels in some medium must lie where the window is 1, and the stack's
    orders should resolve what lies near a patch."""
    densest = np.sqrt(np.nan_to_num(wave.permittivity.real.max(axis=1), posinf=0).clip(0))
    travelling = 1.1 * densest * wave.wavenumber / WINDOW_START / order_spacing(structure.lattice)
    resolving = problem.numerics.raised_share * raised_orders(problem, structure)
    return np.ceil(np.maximum(travelling - 0.5, resolving)).astype(np.int64)


def least_basis_of(structure: Structure, wave: Wave) -> FloatArray:
    """With fewer functions, the current cannot follow the light's phase across a patch."""
    spans = [_span(shape) for _, sheet in structure.edge_sheets for shape in sheet.shapes]
    return np.maximum(wave.wavenumber, np.hypot(*wave.bloch.T)) * max(spans) / 2


def _span(shape: Shape) -> float:
    """The length that the basis divides: a disk's functions are radial."""
    return max(sides_of(shape)) / (2 if isinstance(shape, Disk) else 1)


def sides_of(shape: Shape) -> list[float]:
    if isinstance(shape, Stripe):
        return [float(shape.width)]
    if isinstance(shape, Disk):
        return [float(shape.diameter)]
    if isinstance(shape, Polygon):
        return list(np.ptp(np.array(shape.vertices), axis=0))
    return [float(side) for side in shape.size]


def raised_orders(problem: Problem, structure: Structure) -> FloatArray:
    most = _MOST_RAISED[structure.lattice.dimensions]
    return np.minimum(np.ceil(resolving_orders(problem, structure)), most)


def resolving_orders(problem: Problem, structure: Structure) -> FloatArray:
    """The orders that tell the patches from the nearest thing that the tail does not know: a
    permittivity step, a sheet of the Fourier method, or a continuous nonlinear sheet."""
    depths = np.cumsum([np.zeros(problem.points), *layer_thicknesses(problem, structure)], axis=0)
    nearest = np.full(problem.points, np.inf)
    for _, sheet in structure.edge_sheets:
        distances = coarse(np.abs(depths - depths[sheet.interface]))
        for index, layer in enumerate(structure.layers):
            if layer.shapes:
                lateral = _distance_to_steps(sheet.shapes, layer.shapes, structure.lattice)
                vertical = np.minimum(distances[index], distances[index + 1])
                nearest = np.minimum(nearest, np.hypot(lateral, vertical))
        for other in structure.sheets:
            if other.method == "fourier" or _is_continuous_source(problem, other):
                nearest = np.minimum(nearest, distances[other.interface])
    with np.errstate(divide="ignore"):
        return _CLEARANCE / nearest / order_spacing(structure.lattice)


def far_orders_needed(problem: Problem, structure: Structure, wave: Wave) -> FloatArray:
    """From here on the tail's kernel is that of two half spaces, and has no pole nearby."""
    start = np.zeros(problem.points)
    for interface in {sheet.interface for _, sheet in structure.edge_sheets}:
        upper, lower = (
            wave.permittivity[:, beside] for beside in structure.media_beside(interface)
        )
        largest = np.abs(np.hstack([upper, lower])).max(axis=1)
        upper, lower = upper[:, :, None], lower[:, None]
        # The square of a surface plasmon's index, which has no bound where ε₁ + ε₂ vanishes.
        plasmon = np.abs(upper * lower) / np.maximum(np.abs(upper + lower), _TINY)
        start = np.maximum(start, 2 * np.sqrt(np.maximum(largest, plasmon.max(axis=(1, 2)))))
        continuous = [
            index
            for index, other in enumerate(structure.sheets)
            if (other.method, other.interface) == ("uniform", interface)
        ]
        conductance = np.abs(wave.conductance[:, continuous].sum(axis=1))
        # A continuous sheet's own plasmon lies near (ε₁ + ε₂) / σ.
        start = np.maximum(start, 4 * largest * (conductance > 0) / np.maximum(conductance, _TINY))
    spacing = WINDOW_START * order_spacing(structure.lattice)
    return np.maximum(start * wave.wavenumber / spacing, opaque_orders(problem, structure))


def opaque_orders(problem: Problem, structure: Structure) -> FloatArray:
    """The far orders beyond which the tail does not cross the layers next to a patch."""
    interfaces = {sheet.interface for _, sheet in structure.edge_sheets}
    start = np.zeros(problem.points)
    for index, thickness in enumerate(layer_thicknesses(problem, structure)):
        # A patch's own field crosses a layer twice, but that of another sheet only once.
        crossings = 1 if min(interfaces) <= index < max(interfaces) else 2
        if interfaces & {index, index + 1}:
            start = np.maximum(start, 2 * _OPAQUE / crossings / coarse(thickness))
    return start / (WINDOW_START * order_spacing(structure.lattice))


def is_too_thin(problem: Problem, structure: Structure) -> np.ndarray:
    most = _FAR_SHORTFALL * _MOST_FAR[structure.lattice.dimensions]
    return opaque_orders(problem, structure) > most


def thickness_keys(problem: Problem, structure: Structure) -> list[FloatArray]:
    """Points that differ only in their thicknesses, and agree in these, have one truncation."""
    return [raised_orders(problem, structure), opaque_orders(problem, structure)]


def layer_thicknesses(problem: Problem, structure: Structure) -> list[FloatArray]:
    layers = (cast(Layer, problem.stack[layer.place]) for layer in structure.layers)
    return [np.full(problem.points, layer.thickness) for layer in layers]


def coarse(length: FloatArray) -> FloatArray:
    """Rounded down to a power of two, so that the heights of a sweep share few truncations."""
    mantissa, exponent = np.frexp(length)
    return np.ldexp(np.sign(mantissa) / 2, exponent)


def _is_continuous_source(problem: Problem, sheet: SheetShapes) -> bool:
    if sheet.method != "uniform" or not problem.mixing:
        return False
    material = cast(Sheet, problem.stack[sheet.place]).material
    try:
        return material.nonlinear_conductance(mixed_wavelengths(problem)) is not None
    except ValueError:  # it has a tensor, but not at one of these points, which then fails alone
        return True


@lru_cache(maxsize=256)
def _distance_to_steps(
    patches: tuple[Shape, ...], shapes: tuple[Shape, ...], lattice: Lattice
) -> float:
    """In the plane, from the patches to the nearest edge of the shapes; 0 if one lies on it."""
    if lattice.dimensions == 2:
        return distance_to_edges(patches, shapes, lattice)
    period = float(lattice.periods[0])
    segments = visible_segments(cast("Sequence[Stripe]", shapes), period)
    distances = [
        abs(math.remainder(start - ribbon.center, period)) - ribbon.width / 2
        for ribbon in cast("Sequence[Stripe]", patches)
        for start, _, _ in (segments if len(segments) > 1 else [])
    ]
    return max(0.0, float(min(distances, default=math.inf)))
