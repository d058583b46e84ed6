"""The patches of all sheets that use the edge basis, and the tail of their sum over orders."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import groupby, product
from typing import cast

import numpy as np

from sheetwave._core import WINDOW_START
from sheetwave.geometry.overlap import owner_at
from sheetwave.geometry.shapes import Lattice, Shape, Stripe
from sheetwave.optics.edge.ribbon import ribbon_overlap, ribbon_quadrature, ribbon_reach
from sheetwave.optics.edge.ribbon_tail import Sampling, TailBlock, chebyshev_points, ribbon_blocks
from sheetwave.optics.orders import cutoff_of, far_orders, wavevectors
from sheetwave.optics.patches import patch_basis, window
from sheetwave.optics.plan import Component, EdgePlan, Patch, TailTerm
from sheetwave.optics.structure import Structure
from sheetwave.optics.truncation import Truncation
from sheetwave.values import ComplexArray, FloatArray, IntArray

_KERNEL_NODES = 5


def edge_plan(
    structure: Structure, truncation: Truncation, orders: IntArray, mixed_bases: tuple[int, ...]
) -> EdgePlan:
    if structure.lattice.dimensions == 1:
        plan = _ribbon_plan(structure, replace(truncation, shift=(0, 0)), mixed_bases)
        return replace(plan, far_orders=far_orders(structure.lattice, truncation))
    return _patch_plan(structure, truncation, orders, mixed_bases)


@lru_cache(maxsize=8)
def _ribbon_plan(
    structure: Structure, truncation: Truncation, mixed_bases: tuple[int, ...]
) -> EdgePlan:
    period, cutoff = float(structure.lattice.periods[0]), cutoff_of(structure.lattice, truncation)
    owned = [
        (index, sheet.interface, ribbon)
        for index, sheet in structure.edge_sheets
        for ribbon in cast("Sequence[Stripe]", sheet.shapes)
    ]
    # A continuous sheet under the ribbons puts odd powers of 1 / k into the kernel.
    continuous = {sheet.interface for sheet in structure.sheets if sheet.method == "uniform"}
    is_even = not any(interface in continuous for _, interface, _ in owned)
    sampling = Sampling(
        cutoff * 2**truncation.level, _KERNEL_NODES if is_even else 9, 2 if is_even else 1
    )
    ribbons = tuple(ribbon[1:] for ribbon in owned)
    blocks = ribbon_blocks(ribbons, period, truncation.basis, sampling, truncation.is_conical)
    patches = []
    for number, (sheet, _, ribbon) in enumerate(owned):
        half_width, center = float(ribbon.width) / 2, float(ribbon.center)
        mutual = [b.moments.shape[2] for b in blocks if b.row_patch == number != b.col_patch]
        mutual += [b.moments.shape[1] for b in blocks if b.col_patch == number != b.row_patch]
        reach = ribbon_reach(sampling.cutoff * half_width, truncation.basis)
        values_x, values_y, weights = ribbon_quadrature(truncation.basis, sum(mixed_bases))
        patches.append(
            Patch(
                sheet,
                2 * max([reach, *mutual]),
                ribbon_overlap(truncation.basis) * (half_width / period),
                _ribbon_surroundings(structure, ribbon, sampling.cutoff),
                values_x,
                values_y,
                weights * (half_width / period),
                center,
                half_width,
            )
        )
    no_orders = far_orders(structure.lattice, Truncation(0))
    return EdgePlan(
        tuple(patches), *_tabled(blocks), sampling.nodes, no_orders, cutoff, sampling.cutoff
    )


def _tabled(blocks: Sequence[TailBlock]) -> tuple[tuple[TailTerm, ...], IntArray, FloatArray]:
    """The `terms`, `blocks` and `translations` of a plan."""
    terms = {(id(b.moments), b.component): TailTerm(b.component, b.moments) for b in blocks}
    numbers = {key: number for number, key in enumerate(terms)}
    table = [(b.row_patch, b.col_patch, numbers[id(b.moments), b.component]) for b in blocks]
    translations = np.array([block.translation for block in blocks], dtype=float)
    return tuple(terms.values()), np.array(table, dtype=np.int64).reshape(-1, 3), translations


def _patch_plan(
    structure: Structure, truncation: Truncation, orders: IntArray, mixed_bases: tuple[int, ...]
) -> EdgePlan:
    lattice, bloch = structure.lattice, np.array(truncation.bloch)
    cutoff = cutoff_of(lattice, truncation)
    far_cutoff = cutoff * 2**truncation.level
    k = wavevectors(lattice, bloch, orders)
    far = far_orders(lattice, truncation)
    lengths = np.hypot(*wavevectors(lattice, bloch, far).T)
    shares = window(lengths, far_cutoff) ** 2 - window(lengths, cutoff) ** 2
    far, shares = far[shares > 0], shares[shares > 0]

    # The kernels are polynomials in 1 / x², times x or 1 / x, with x = k / far_cutoff.
    x = 1 / (np.sqrt(chebyshev_points(_KERNEL_NODES)) / WINDOW_START)
    from_samples = np.linalg.inv(np.vander(x**-2, increasing=True))
    patches: list[Patch] = []
    blocks: list[TailBlock] = []
    for interface, sheets in groupby(structure.edge_sheets, lambda pair: pair[1].interface):
        shapes = structure.patches_on(interface)
        sheet_of = [index for index, sheet in sheets for _ in sheet.shapes]
        basis = patch_basis(shapes, lattice, truncation.basis)
        near = basis.transform(k).T * window(np.hypot(*k.T), cutoff)
        beyond = (
            basis.transform(wavevectors(lattice, bloch, far)).T * shares**0.5 if len(far) else None
        )
        longitudinal, transverse = basis.tail_moments(far_cutoff, bloch, _KERNEL_NODES)
        tails = {
            Component.LONGITUDINAL: np.tensordot((from_samples / x).T, longitudinal, 1),
            Component.TRANSVERSE: np.tensordot((from_samples * x).T, transverse, 1),
        }
        parts = list(enumerate(basis.parts, len(patches)))
        for (row, rows), (col, cols), component in product(parts, parts, tails):
            moments = tails[component][:, rows.functions, cols.functions].transpose(0, 2, 1)
            blocks.append(
                TailBlock(row, col, component, 0.0, np.array(moments, complex, order="C"))
            )
        for number, part in enumerate(basis.parts):
            size = part.functions.stop - part.functions.start
            values = _patch_values(shapes, lattice, truncation.basis, mixed_bases, number)
            patches.append(
                Patch(
                    sheet_of[part.owner],
                    size,
                    np.eye(size, dtype=complex),
                    _patch_surroundings(structure, shapes, number, far_cutoff),
                    *values,
                    transform=np.ascontiguousarray(near[part.functions]),
                    far_transform=None
                    if beyond is None
                    else np.ascontiguousarray(beyond[part.functions]),
                )
            )
    return EdgePlan(tuple(patches), *_tabled(blocks), x * far_cutoff, far, cutoff, far_cutoff)


@lru_cache(maxsize=32)
def _patch_values(
    shapes: tuple[Shape, ...],
    lattice: Lattice,
    basis: int,
    mixed_bases: tuple[int, ...],
    number: int,
) -> tuple[ComplexArray | None, ComplexArray | None, FloatArray | None]:
    """One patch's functions on the nodes of the largest basis that the process mixes."""
    if not mixed_bases:
        return None, None, None
    basic, finest = (patch_basis(shapes, lattice, size) for size in (basis, max(mixed_bases)))
    nodes = finest.parts[number].nodes
    values = basic.evaluate(finest.nodes[nodes])[:, :, basic.parts[number].functions]
    along_x, along_y = (np.array(values[:, axis].T, complex, order="C") for axis in (0, 1))
    return along_x, along_y, finest.weights[nodes].copy()


@lru_cache(maxsize=256)
def _ribbon_surroundings(structure: Structure, ribbon: Stripe, cutoff: float) -> FloatArray:
    edges = [[ribbon.center + side * ribbon.width / 2, 0] for side in (-1, 1)]
    return _surroundings(structure, np.array(edges, dtype=float), cutoff)


@lru_cache(maxsize=32)
def _patch_surroundings(
    structure: Structure, shapes: tuple[Shape, ...], number: int, cutoff: float
) -> FloatArray:
    coarse = patch_basis(shapes, structure.lattice, 2)
    return _surroundings(structure, coarse.nodes[coarse.parts[number].nodes], cutoff)


def _surroundings(structure: Structure, positions: FloatArray, cutoff: float) -> FloatArray:
    """Each medium's share of its layer within a decay length of the positions."""
    offsets = np.linspace(-2, 2, 8) / cutoff
    x = positions[:, 0, None, None] + offsets[:, None]
    y = positions[:, 1, None, None] + offsets
    shares = np.zeros(structure.first_media[-1])
    for layer, first in zip(structure.layers, structure.first_media, strict=False):
        regions = np.array([*layer.kinds, -1])[owner_at(layer.shapes, structure.lattice, x, y)] + 1
        counts = np.bincount(regions.ravel(), minlength=layer.regions + 1)
        shares[first : first + len(counts)] = counts / regions.size
    return shares
