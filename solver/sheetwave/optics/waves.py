"""The light and the materials at each pump's frequency and at the generated one."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import cast

import numpy as np

from sheetwave.constants import LIGHT_SPEED, VACUUM_PERMITTIVITY
from sheetwave.errors import InputError
from sheetwave.materials.base import BulkMaterial
from sheetwave.optics.problem import Layer, Problem, Pump, Sheet
from sheetwave.optics.structure import Structure
from sheetwave.values import ComplexArray, FloatArray, Reals

VACUUM_IMPEDANCE = 1 / (VACUUM_PERMITTIVITY * LIGHT_SPEED)
# The inverse rule and p waves divide by ε. Fields are continuous at ε = 0, so this gives the limit.
_LEAST_PERMITTIVITY = 1e-10


@dataclass(frozen=True)
class Wave:
    """Arrays have one row a point. Only a pump has `incident` (the tangential field of a unit
    amplitude), `index` (of the medium it comes from) and `power` (Re E·h* through the plane)."""

    wavenumber: FloatArray
    bloch: FloatArray
    azimuth: FloatArray
    permittivity: ComplexArray
    conductance: ComplexArray
    incident: ComplexArray | None = None
    index: FloatArray | None = None
    power: FloatArray | None = None
    from_below: bool = False


def waves_of(problem: Problem, structure: Structure) -> list[Wave]:
    """The pumps, then the generated wave if there is one."""
    waves = [_pump_wave(problem, structure, pump) for pump in problem.pumps]
    if not problem.mixing:
        return waves
    mixed = [(np.sign(number), waves[abs(number) - 1]) for number in problem.mixing]
    wavenumber = np.sum([sign * wave.wavenumber for sign, wave in mixed], axis=0)
    if np.any(wavenumber <= 1e-12 * waves[0].wavenumber):
        raise InputError("the generated frequency is not positive, so there is no such wave")
    bloch = np.sum([sign * wave.bloch for sign, wave in mixed], axis=0)
    media = _media(problem, structure, 2 * math.pi / wavenumber)
    return [*waves, Wave(wavenumber, bloch, waves[0].azimuth, *media)]


def nonlinear_tensors(problem: Problem, structure: Structure) -> dict[int, ComplexArray]:
    """For each nonlinear sheet, Z₀ σ⁽ⁿ⁾ times the degeneracy factor."""
    if not problem.mixing:
        return {}
    wavelengths = tuple(
        np.sign(n) * _each(problem, problem.pumps[abs(n) - 1].wavelength) for n in problem.mixing
    )
    order = len(problem.mixing)
    repeats = math.prod(map(math.factorial, Counter(problem.mixing).values()))
    factor = VACUUM_IMPEDANCE * math.factorial(order) / repeats / 2 ** (order - 1)
    tensors = {}
    for index, sheet in enumerate(structure.sheets):
        tensor = cast(Sheet, problem.stack[sheet.place]).material.nonlinear_conductance(wavelengths)
        if tensor is not None:
            tensors[index] = np.ascontiguousarray(factor * tensor, dtype=complex)
    return tensors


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
    permittivity, conductance = _media(problem, structure, wavelength)
    from_below = pump.side == "substrate"
    origin = permittivity[:, int(from_below)]
    if np.any(np.abs(origin.imag) > 0) or np.any(origin.real < 0):
        raise InputError(
            f"the light comes from the {pump.side}, which absorbs or is metallic, so the incident "
            f"power is not defined; give the {pump.side} a real, positive permittivity"
        )
    index, wavenumber = np.sqrt(origin.real), 2 * math.pi / wavelength
    cos_theta, sin_theta = _cos_and_sin(_each(problem, pump.theta))
    cos_psi, sin_psi = _cos_and_sin(_each(problem, pump.psi))
    azimuth = _cos_and_sin(_each(problem, pump.phi)).T
    across = np.stack([-azimuth[:, 1], azimuth[:, 0]], axis=1)
    incident = cos_psi[:, None] * across + (sin_psi * cos_theta)[:, None] * azimuth
    bloch = (wavenumber * index * sin_theta)[:, None] * azimuth
    return Wave(
        wavenumber,
        bloch,
        azimuth,
        permittivity,
        conductance,
        incident.astype(complex),
        index,
        index * cos_theta,
        from_below,
    )


def _media(
    problem: Problem, structure: Structure, wavelength: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    materials: list[BulkMaterial] = [problem.cover, problem.substrate]
    for shapes in structure.layers:
        layer = cast(Layer, problem.stack[shapes.place])
        firsts = [shapes.kinds.index(kind) for kind in range(shapes.regions)]
        materials += [layer.background, *(layer.materials[first] for first in firsts)]
    permittivity = np.empty((len(wavelength), len(materials)), dtype=complex)
    for column, material in enumerate(materials):
        permittivity[:, column] = material.permittivity(wavelength)
    permittivity[permittivity == 0] = _LEAST_PERMITTIVITY
    conductance = np.empty((len(wavelength), len(structure.sheets)), dtype=complex)
    for column, sheet in enumerate(structure.sheets):
        own = cast(Sheet, problem.stack[sheet.place]).material
        conductance[:, column] = VACUUM_IMPEDANCE * own.conductance(wavelength)
    return permittivity, conductance
