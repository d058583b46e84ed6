"""The linear part of a 1D problem in meent, by its fastest paths.

Planar incidence takes its scalar solver, and Fourier matrices are kept while they do not change.
"""

import math
from functools import lru_cache

import meent
import numpy as np
from meent.on_numpy.emsolver.convolution_matrix import to_conv_mat_raster_continuous

from sheetwave.constants import LIGHT_SPEED, VACUUM_PERMITTIVITY
from sheetwave.optics.problem import Layer, Problem, Sheet
from sheetwave.values import ComplexArray, FloatArray, at_point

SHEET_THICKNESS = 1e-11


class Grating:
    """All points of `problem`. Its edges must lie on a raster of `cells` equal steps."""

    def __init__(self, problem: Problem, orders: int, cells: int) -> None:
        self.orders = orders
        self.points = [at_point(problem, index) for index in range(problem.points)]
        self.period = float(problem.lattice.periods[0])
        self.x = (np.arange(cells) + 0.5) / cells * self.period
        # Not timed: meent gets its materials ready.
        self.layers = [[self._layer(part, point) for part in point.stack] for point in self.points]
        self.outer = [
            [
                np.sqrt(_permittivity(medium, point)).real
                for medium in (point.cover, point.substrate)
            ]
            for point in self.points
        ]

    def solve(self) -> FloatArray:
        """R and T, with shape (2, points)."""
        matrices = lru_cache(maxsize=4)(self._matrices)
        results = []
        solver = meent.call_mee(
            backend=0, fto=[self.orders], period=[self.period], ucell=np.ones((1, 1, 2))
        )
        for point, layers, outer in zip(self.points, self.layers, self.outer, strict=True):
            pump = point.pumps[0]
            solver.n_top, solver.n_bot = outer
            solver.theta, solver.phi = pump.theta, pump.phi or None
            solver.pol = round(pump.psi / (math.pi / 2))
            solver.thickness = [thickness for thickness, _ in layers]
            parts = zip(*(matrices(row) for _, row in layers), strict=True)
            result = solver.solve_for_conv(pump.wavelength, *parts)
            results.append([result.de_ri.sum(), result.de_ti.sum()])
        return np.real(results).T

    def _matrices(self, row: bytes) -> list[ComplexArray]:
        # meent writes loss as n - ik.
        permittivity = np.frombuffer(row, dtype=complex).conj()
        if np.all(permittivity == permittivity[0]):
            identity = np.eye(2 * self.orders + 1)
            return [permittivity[0] ** power * identity for power in (1, 1, -1)]
        index = np.sqrt(permittivity)[None, None]
        return [part[0] for part in to_conv_mat_raster_continuous(index, self.orders, 0)]

    def _layer(self, part: Layer | Sheet, point: Problem) -> tuple[float, bytes]:
        if isinstance(part, Layer):
            thickness, background = part.thickness, _permittivity(part.background, point)
            fills = [_permittivity(material, point) for material in part.materials]
        else:
            wavelength = point.pumps[0].wavelength
            conductance = part.material.conductance(np.array([wavelength]))[0]
            frequency = 2 * math.pi * LIGHT_SPEED / wavelength
            own = 1 + 1j * conductance / (VACUUM_PERMITTIVITY * frequency * SHEET_THICKNESS)
            thickness, background = SHEET_THICKNESS, 1 if part.shapes else own
            fills = [own] * len(part.shapes)
        row = np.full(len(self.x), background, dtype=complex)
        for shape, fill in zip(part.shapes, fills, strict=True):
            offset = (self.x - shape.center + self.period / 2) % self.period - self.period / 2
            row[np.abs(offset) < shape.width / 2] = fill
        return thickness, row.tobytes()


def _permittivity(material: object, point: Problem) -> complex:
    return complex(np.ravel(material.permittivity(np.array([point.pumps[0].wavelength])))[0])
