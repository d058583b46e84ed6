"""The light and the materials at each pump's frequency and at the generated one."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import reduce
from typing import cast

import numpy as np

from sheetwave.constants import VACUUM_IMPEDANCE
from sheetwave.errors import InputError
from sheetwave.materials.base import BulkMaterial
from sheetwave.materials.nonlinear import NonlinearBulk, generated_wavelength
from sheetwave.materials.tensors import anisotropy_of, conductance_tensor, permittivity_tensor
from sheetwave.optics.problem import Layer, Problem, Pump, Sheet
from sheetwave.optics.structure import LayerShapes, Structure
from sheetwave.values import ComplexArray, FloatArray, Reals

# The inverse rule and p waves divide by ε. Fields are continuous at ε = 0, so this gives the limit.
_LEAST_PERMITTIVITY = 1e-10
# Nearer to the light cone than this, a pump brings no power.
_GRAZING = 1e-12


@dataclass(frozen=True)
class Wave:
    """Arrays have one row a point. Only a pump has `incident` (the tangential field of a unit
    amplitude), `index` (of the medium it comes from) and `power` (Re E·h* through the plane)."""

    wavenumber: FloatArray
    bloch: FloatArray
    azimuth: FloatArray
    permittivity: ComplexArray
    conductance: ComplexArray
    tensors: tuple[ComplexArray | None, ComplexArray | None]  # as in `WavePlan`
    incident: ComplexArray | None = None
    index: FloatArray | None = None
    power: FloatArray | None = None
    from_below: bool = False

    @property
    def is_anisotropic_in_plane(self) -> bool:
        given = (tensor for tensor in self.tensors if tensor is not None)
        return any(t[..., 1:3].any() or np.any(t[..., 0] != t[..., 3]) for t in given)


@dataclass(frozen=True)
class Source:
    """A nonlinear sheet, or one medium of a layer, with 0 for its background. `tensor` is Z₀σ⁽ⁿ⁾,
    or χ⁽ⁿ⁾ with z down, times the degeneracy factor, and has one row a point."""

    tensor: ComplexArray
    entry: int
    sheet: int | None = None
    layer: int | None = None
    medium: int = 0


def waves_of(problem: Problem, structure: Structure) -> list[Wave]:
    """The pumps, then the generated wave if there is one."""
    waves = [_pump_wave(problem, structure, pump) for pump in problem.pumps]
    if not problem.mixing:
        return waves
    mixed = [(np.sign(number), waves[abs(number) - 1]) for number in problem.mixing]
    wavenumber = 2 * math.pi / generated_wavelength(mixed_wavelengths(problem))
    bloch = np.sum([sign * wave.bloch for sign, wave in mixed], axis=0)
    media = _media(problem, structure, 2 * math.pi / wavenumber)
    return [*waves, Wave(wavenumber, bloch, waves[0].azimuth, *media)]


def outside_light_cone(problem: Problem) -> np.ndarray:
    """The points at which some pump's wave vector is too long for the medium that it comes from."""
    is_outside = np.zeros(problem.points, dtype=bool)
    for pump in (pump for pump in problem.pumps if pump.wavevector is not None):
        medium = problem.cover if pump.side == "cover" else problem.substrate
        epsilon = medium.permittivity(_each(problem, pump.wavelength)).real
        is_outside |= np.hypot(*pump.wavevector or (0, 0)) ** 2 >= epsilon * (1 - _GRAZING)
    return is_outside


def mixed_wavelengths(problem: Problem) -> tuple[FloatArray, ...]:
    """Of each field of the process, negative where it enters conjugated."""
    return tuple(
        np.sign(n) * _each(problem, problem.pumps[abs(n) - 1].wavelength) for n in problem.mixing
    )


def sources_of(problem: Problem, structure: Structure) -> list[Source]:
    if not problem.mixing:
        return []
    wavelengths, order = mixed_wavelengths(problem), len(problem.mixing)
    repeats = math.prod(map(math.factorial, Counter(problem.mixing).values()))
    degeneracy = math.factorial(order) / repeats / 2 ** (order - 1)
    sources = []
    for index, shapes in enumerate(structure.sheets):
        sheet = cast(Sheet, problem.stack[shapes.place])
        tensor = sheet.material.nonlinear_conductance(wavelengths)
        if tensor is not None:
            tensor = np.ascontiguousarray(VACUUM_IMPEDANCE * degeneracy * tensor, dtype=complex)
            sources.append(Source(tensor, sheet.entry, sheet=index))
    z_down = reduce(np.multiply.outer, [np.array([1, 1, -1])] * (order + 1))
    for index, layer in enumerate(structure.layers):
        for medium, material in enumerate(layer_materials(problem, layer)):
            chi = (
                material.susceptibility(wavelengths)
                if isinstance(material, NonlinearBulk)
                else None
            )
            if chi is not None:
                tensor = np.ascontiguousarray(degeneracy * z_down * chi, dtype=complex)
                sources.append(
                    Source(tensor, problem.stack[layer.place].entry, layer=index, medium=medium)
                )
    return sources


def layer_materials(problem: Problem, shapes: LayerShapes) -> list[BulkMaterial]:
    """The background, then the material of each kind of shape."""
    layer = cast(Layer, problem.stack[shapes.place])
    return [
        layer.background,
        *(layer.materials[shapes.kinds.index(k)] for k in range(shapes.regions)),
    ]


def peak_amplitude(intensity: Reals, index: FloatArray) -> FloatArray:
    return np.sqrt(2 * VACUUM_IMPEDANCE * intensity / index)


def _each(problem: Problem, value: Reals) -> FloatArray:
    return value + np.zeros(problem.points)


def _cos_and_sin(angle: FloatArray) -> FloatArray:
    """With exact zeros at right angles, so that symmetries are recognised."""
    both = np.array([np.cos(angle), np.sin(angle)])
    both[np.abs(both) < 1e-15] = 0
    return both


def _pump_wave(problem: Problem, structure: Structure, pump: Pump) -> Wave:
    wavelength = _each(problem, pump.wavelength)
    permittivity, conductance, tensors = _media(problem, structure, wavelength)
    from_below = pump.side == "substrate"
    origin = permittivity[:, int(from_below)]
    if np.any(np.abs(origin.imag) > 0) or np.any(origin.real < 0):
        raise InputError(
            f"the light comes from the {pump.side}, which absorbs or is metallic, so the incident "
            f"power is not defined; give the {pump.side} a real, positive permittivity"
        )
    index, wavenumber = np.sqrt(origin.real), 2 * math.pi / wavelength
    theta, phi = _each(problem, pump.theta), _each(problem, pump.phi)
    if pump.wavevector is not None:
        kx, ky = (_each(problem, part) for part in pump.wavevector)
        # Along kx the angle takes its sign, so that amplitudes are continuous through the normal.
        theta = np.arcsin((np.where(ky == 0, kx, np.hypot(kx, ky)) / index).clip(-1, 1))
        phi = np.where(ky == 0, 0, np.arctan2(ky, kx))
    cos_theta, sin_theta = _cos_and_sin(theta)
    if pump.jones is None:
        along_s, along_p = _cos_and_sin(_each(problem, pump.psi))
    else:
        jones = np.array([part + np.zeros(problem.points) for part in pump.jones])
        along_s, along_p = jones / np.linalg.norm(jones, axis=0)
    azimuth = _cos_and_sin(phi).T
    across = np.stack([-azimuth[:, 1], azimuth[:, 0]], axis=1)
    incident = along_s[:, None] * across + (along_p * cos_theta)[:, None] * azimuth
    bloch = (wavenumber * index * sin_theta)[:, None] * azimuth
    return Wave(
        wavenumber,
        bloch,
        azimuth,
        permittivity,
        conductance,
        tensors,
        incident.astype(complex),
        index,
        index * cos_theta,
        from_below,
    )


def _media(
    problem: Problem, structure: Structure, wavelength: FloatArray
) -> tuple[ComplexArray, ComplexArray, tuple[ComplexArray | None, ComplexArray | None]]:
    materials: list[BulkMaterial] = [problem.cover, problem.substrate]
    for shapes in structure.layers:
        materials += layer_materials(problem, shapes)
    permittivity = np.empty((len(wavelength), len(materials)), dtype=complex)
    for column, material in enumerate(materials):
        permittivity[:, column] = material.permittivity(wavelength)
    permittivity[permittivity == 0] = _LEAST_PERMITTIVITY
    sheets = [cast(Sheet, problem.stack[sheet.place]).material for sheet in structure.sheets]
    conductance = np.empty((len(wavelength), len(sheets)), dtype=complex)
    for column, sheet in enumerate(sheets):
        conductance[:, column] = VACUUM_IMPEDANCE * sheet.conductance(wavelength)
    in_bulk = on_sheets = None
    if any(anisotropy_of(material) != "none" for material in materials):
        full = np.stack(
            [permittivity_tensor(material, wavelength) for material in materials], axis=1
        )
        diagonal = np.where((full == 0) & np.eye(3, dtype=bool), _LEAST_PERMITTIVITY, full)
        in_bulk = np.ascontiguousarray(diagonal[..., [0, 0, 1, 1, 2], [0, 1, 0, 1, 2]])
    if any(anisotropy_of(sheet) != "none" for sheet in sheets):
        full = np.stack([conductance_tensor(sheet, wavelength) for sheet in sheets], axis=1)
        on_sheets = VACUUM_IMPEDANCE * full.reshape(len(wavelength), -1, 4)
    return permittivity, conductance, (in_bulk, on_sheets)
