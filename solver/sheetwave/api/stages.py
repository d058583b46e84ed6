"""The solver's stages as labelled arrays, for those who build on it."""

from dataclasses import replace
from typing import Literal

import numpy as np
import xarray as xr

from sheetwave.analysis.selection import Choices, as_choices, point_of
from sheetwave.api.points import Source, study_of
from sheetwave.errors import InputError, SweepStopped
from sheetwave.optics.accuracy.checks import check
from sheetwave.optics.block import solve_unchecked
from sheetwave.optics.far_field import p_directions
from sheetwave.optics.fields.solution import layer_modes
from sheetwave.optics.orders import wavevectors
from sheetwave.optics.problem import Problem, Pump, has_incoherent_layer
from sheetwave.optics.spectra.channels import propagating_orders
from sheetwave.optics.structure import structure_of
from sheetwave.optics.waves import waves_of
from sheetwave.study.overrides import Overrides
from sheetwave.values import IntArray

_SIDES: tuple[Literal["cover", "substrate"], ...] = ("cover", "substrate")


def modes(study: Source, layer: int, at: Choices = (), *, overrides: Overrides = ()) -> xr.Dataset:
    """The modes of a layer that the first pump can excite, by falling effective index.

    A mode goes down as exp(i k₀ n_eff depth). Symmetry keeps some from the pump: to see them,
    change its polarisation or tilt it.

    Args:
        study: A study, a store or a result.
        layer: The layer's place in the stack, from 0.
        at: A value for each axis, in its unit or as text.
        overrides: New values of the study by key.

    Returns:
        `effective_index` over `mode`. With plane waves, as `numerics.orders` asks for, also the
        tangential `E` of each mode in each `order`, of unit norm, with the coordinates m and n.

    Examples:
        >>> found = sheetwave.modes("waveguide-exciton", 1, {"height": 180, "wavelength": 650})
        >>> bool(1.8 < found.effective_index[0].real < 2)
        True
    """
    loaded = study_of(study, overrides)
    indices, fields, orders = layer_modes(loaded.problem(point_of(loaded, as_choices(at))), layer)
    found = xr.Dataset({"effective_index": ("mode", indices)}, {"mode": np.arange(len(indices))})
    if fields is None:
        return found
    fields = fields / np.linalg.norm(fields, axis=(1, 2), keepdims=True)
    labels = {"component": ["x", "y"], "m": ("order", orders[:, 0]), "n": ("order", orders[:, 1])}
    return found.assign(E=(("mode", "component", "order"), fields)).assign_coords(labels)


def scattering_matrix(
    study: Source, at: Choices = (), *, overrides: Overrides = ()
) -> xr.DataArray:
    """The stack's linear scattering matrix between all the plane waves that propagate.

    The first pump gives the wavelength and the Bloch vector. A lossy half space has no such waves.

    Args:
        study: A study, a store or a result.
        at: A value for each axis, in its unit or as text.
        overrides: New values of the study by key.

    Returns:
        Complex amplitudes over `outgoing` and `incoming`, whose squares are shares of the power.
        Each wave is labelled by its side, its order (m, n) and its polarisation, as `side_in`,
        `m_out` and so on. Phases refer to the stack's two faces; p and s are those of a result.

    Examples:
        >>> at = {"height": 180, "wavelength": 650}
        >>> sheetwave.scattering_matrix("waveguide-exciton", at).shape
        (4, 4)
    """
    loaded = study_of(study, overrides)
    problem = loaded.problem(point_of(loaded, as_choices(at)))
    problem = replace(
        problem, mixing=(), pumps=problem.pumps[:1], reference=None, interpolation=None
    )
    if has_incoherent_layer(problem):
        raise InputError("a stack with coherent: false has no amplitudes; remove that key")
    structure = structure_of(problem)
    (wave,) = waves_of(problem, structure)
    most = 0 if structure.is_uniform else propagating_orders(structure, [wave])
    span = range(-most, most + 1)
    orders = np.array(
        [(m, n) for m in span for n in (span if problem.lattice.dimensions == 2 else [0])]
    )
    k = wavevectors(structure.lattice, wave.bloch[0], orders) / wave.wavenumber[0]
    epsilon = wave.permittivity[0, :2, None]
    squared = np.where(epsilon.imag == 0, epsilon.real - (k**2).sum(axis=1), 0)
    side, order = np.nonzero(squared > 1e-12)
    gamma = np.sqrt(squared[side, order])
    problem = replace(problem, outputs=frozenset({"amplitudes"}), reported_orders=2 * most)
    directions = p_directions(k[None, order], wave.azimuth)[0]
    matrix = np.zeros((len(side), 2, len(side), 2), dtype=complex)
    for column, (origin, at_order) in enumerate(zip(side, order, strict=True)):
        unit = directions[column]
        theta = np.arcsin(k[at_order] @ unit / np.sqrt(epsilon[origin, 0].real))
        # A result turns each order's p to the side of its own pump's plane of incidence.
        signs = np.sign((p_directions(k[None, order], unit[None])[0] * directions).sum(axis=1))
        pump = Pump(
            problem.pumps[0].wavelength, theta, np.arctan2(*unit[::-1]), side=_SIDES[origin]
        )
        amplitudes = _amplitudes(problem, pump, orders[order] - orders[at_order], side == origin)
        matrix[:, :, column] = amplitudes * (signs * np.sqrt(gamma / gamma[column]))[:, None, None]
    labels = {"side": np.array(_SIDES)[side], "m": orders[order, 0], "n": orders[order, 1]}
    labels = {name: values.repeat(2) for name, values in labels.items()}
    labels["polarization"] = np.tile(["s", "p"], len(side))
    ends = {"outgoing": "out", "incoming": "in"}
    coordinates = {
        f"{name}_{end}": (dim, v) for dim, end in ends.items() for name, v in labels.items()
    }
    return xr.DataArray(matrix.reshape(2 * len(side), -1), coordinates, tuple(ends), "S")


def _amplitudes(problem: Problem, pump: Pump, orders: IntArray, is_back: np.ndarray) -> np.ndarray:
    """Shape (orders, outgoing s and p, incoming s and p)."""
    slots, columns = tuple((orders + problem.reported_orders).T[: problem.lattice.dimensions]), []
    for psi in (0.0, np.pi / 2):
        lit = replace(problem, pumps=(replace(pump, psi=psi),))
        checked = check(lit, solve_unchecked(lit))
        if checked.reasons or checked.is_unconverged[0]:
            raise SweepStopped(f"this point failed: {', '.join(checked.reasons) or 'unconverged'}")
        r, t = (
            np.array([checked.values[f"{way}_{part}"][0][slots] for part in "sp"]) for way in "rt"
        )
        columns.append(np.where(is_back, r, t).T)
    return np.stack(columns, axis=-1)
