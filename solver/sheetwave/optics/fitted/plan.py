"""The fitted waves of a batch, as the core takes them."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from cachetools import LRUCache, cached
from scipy import sparse

from sheetwave.errors import InputError
from sheetwave.geometry.lattice import direct_vectors, reciprocal_vectors
from sheetwave.geometry.shapes import Lattice
from sheetwave.optics.fitted.mesh import StackMesh, mesh_of, space_of
from sheetwave.optics.fitted.resolution import Resolution
from sheetwave.optics.fitted.resolved import (
    derivative_along_x,
    fourier_coefficients,
    with_exact_waves,
)
from sheetwave.optics.fitted.sectors import excited_by, generated_sectors, sectors_of
from sheetwave.optics.fitted.space import Functions, Parities, Samples, Space, Waves
from sheetwave.optics.orders import order_box, wavevectors
from sheetwave.optics.plan import (
    Expansion,
    FittedSector,
    NodeValues,
    SheetPlan,
    SourcePlan,
)
from sheetwave.optics.structure import Structure
from sheetwave.optics.waves import Source, Wave
from sheetwave.values import ComplexArray, FloatArray, IntArray

NO_MESH = (
    "the fitted basis has no mesh for this cell: its shapes touch in a point, or have too many "
    "edges; leave a gap between them, or use method: plane-waves"
)
# A Bloch phase below this, over one period, is none.
_NO_PHASE = 1e-6
_CACHED_BYTES = 300 * 2**20
# A grating's nodes on an element, beyond its share of the polynomials' degrees.
_SPARE_NODES = 1


@dataclass(frozen=True, eq=False)
class FittedWave:
    """What the near fields need of a wave's basis: the space, and the functions of each sector."""

    space: Space
    sectors: tuple[Waves, ...]


@dataclass(frozen=True, eq=False)
class FittedPlans:
    origin: FloatArray
    expansions: list[Expansion]
    sources: tuple[SourcePlan, ...]
    waves: list[FittedWave]


def azimuth_of(waves: list[Wave]) -> float | None:
    """The first pump's plane of incidence, if it has one."""
    x, y = waves[0].bloch[0]
    return round(math.atan2(y, x) % math.pi, 12) if x or y else None


def fitted_plans(
    structure: Structure,
    waves: list[Wave],
    resolutions: list[Resolution],
    mixing: tuple[int, ...],
    sources: list[Source],
    reported: int,
) -> FittedPlans:
    """The cases of each wave share their Bloch vector. Orders up to `reported` are provided."""
    mesh = mesh_of(structure, azimuth_of(waves) if structure.lattice.dimensions == 2 else None)
    if mesh is None:
        raise InputError(NO_MESH)
    symmetry, lattice = mesh.cells.symmetry, structure.lattice
    spaces = [space_of(mesh, resolution) for resolution in resolutions]
    blochs = [_snapped(wave.bloch[0], lattice) for wave in waves]
    sectors = [
        sectors_of(symmetry, wave, bloch, lattice.dimensions == 1)
        for wave, bloch in zip(waves, blochs, strict=True)
    ]
    for index, wave in enumerate(waves):
        if wave.incident is not None:
            sectors[index] = excited_by(wave.incident, symmetry, sectors[index])
    mixed = [abs(number) - 1 for number in mixing]
    if mixing:
        fields, tensors = [sectors[pump] for pump in mixed], [source.tensor for source in sources]
        sectors[-1] = generated_sectors(sectors[-1], fields, tensors, symmetry)
    factors = tuple(spaces[wave] for wave in (*mixed, -1)) if sources else ()
    has_bulk_source = any(source.layer is not None for source in sources)

    expansions, fitted_waves = [], []
    for index, wave in enumerate(waves):
        request = _Request(
            spaces[index],
            lattice,
            (blochs[index][0], blochs[index][1]),
            int(resolutions[index].propagating),
            reported,
            mesh.region_count,
            wave.is_anisotropic_in_plane,
        )
        built = [_sector(request, parities) for parities in sectors[index]]
        plans = [plan for _, plan, _ in built]
        if factors:
            nodes = _source_samples(spaces[index], factors)
            plans = [_with_values(plan, found, nodes, has_bulk_source) for found, plan, _ in built]
        expansions.append(_expansion(structure, mesh, built[0][2], tuple(plans)))
        fitted_waves.append(FittedWave(spaces[index], tuple(found for found, _, _ in built)))
    plans_of_sources = tuple(
        SourcePlan(
            source.sheet,
            source.layer,
            source.tensor,
            (0, 0),
            _weights(source, mesh, _source_samples(spaces[-1], factors)),
        )
        for source in sources
    )
    return FittedPlans(symmetry.origin, expansions, plans_of_sources, fitted_waves)


@dataclass(frozen=True)
class _Request:
    space: Space
    lattice: Lattice
    bloch: tuple[float, float]
    propagating: int
    reported: int
    regions: int
    by_component: bool


def _snapped(bloch: FloatArray, lattice: Lattice) -> FloatArray:
    return np.where(np.abs(bloch) * max(lattice.periods) < _NO_PHASE, 0.0, bloch)


def _size(built: tuple[Waves, FittedSector, IntArray]) -> int:
    waves, plan, _ = built
    return (
        plan.tangential_grams.nbytes
        + plan.normal_grams.nbytes
        + 2 * waves.tangential.coefficients.nbytes
    )


@cached(LRUCache(_CACHED_BYTES, lambda built: max(_size(built), _CACHED_BYTES // 64)))
def _sector(request: _Request, parities: Parities) -> tuple[Waves, FittedSector, IntArray]:
    """The waves, their plan, and the orders of its Fourier coefficients."""
    space, lattice, period = request.space, request.lattice, float(request.lattice.periods[0])
    orders, resolved = _orders(request)
    k = wavevectors(lattice, np.array(request.bloch), orders) * period
    k[np.abs(k) < _NO_PHASE] = 0
    # The phases on the walls are those of the order nearest to k = 0.
    waves, fourier = with_exact_waves(space.waves(k[0], parities), space.samples, k[:resolved])
    if resolved < len(k):
        phases = np.hypot(*k.T).max() * space.sizes
        finer = space.at_nodes(space.degrees + 2 + np.ceil(phases / 2).astype(np.int64))
        fourier = np.hstack(
            [fourier, fourier_coefficients(finer, waves.tangential, "xy", k[resolved:])]
        )
    # The stack leaves out the last modes of a layer where they have decayed.
    order = np.argsort(waves.k, kind="stable")
    tangential = Functions(waves.tangential.gather, waves.tangential.coefficients[:, order])
    parts = ("xx", "xy", "yx", "yy") if request.by_component else ("t",)
    plan = FittedSector(
        waves.k[order] / period,
        np.where(order < waves.p_waves, order, -1),
        np.stack(
            [_grams(tangential, space.samples, part, request.regions) for part in parts], axis=1
        ),
        _grams(waves.normal, space.samples, "zz", request.regions),
        np.ascontiguousarray(fourier[..., order].transpose(2, 0, 1)),
    )
    if lattice.dimensions == 1 and k[0, 1]:
        derivative = derivative_along_x(waves, space.samples, k[0, 1])
        if derivative is not None:
            s_waves = order[order >= waves.p_waves] - waves.p_waves
            plan = replace(plan, derivative=np.ascontiguousarray(derivative[s_waves].T) / period)
    return replace(waves, k=plan.k, tangential=tangential), plan, orders


def _orders(request: _Request) -> tuple[IntArray, int]:
    """Those to resolve, by rising length, and then the other reported ones; and how many the former
    are. They end in the widest gap beyond the propagating ones, so that no wave mixes across it."""
    lattice, bloch = request.lattice, np.array(request.bloch)
    step = 2 * math.pi / float(lattice.periods[0])
    limit = request.propagating * step / 2
    most = math.ceil(
        (limit + 2 * step + np.hypot(*bloch))
        * np.hypot(*direct_vectors(lattice).T).max()
        / (2 * math.pi)
    )
    box = order_box(lattice.dimensions, max(most, request.reported))
    lengths = np.hypot(*wavevectors(lattice, bloch, box).T)
    box, lengths = box[np.argsort(lengths, kind="stable")], np.sort(lengths)
    first, last = np.searchsorted(lengths, [limit, limit + step / 2], side="right")
    first = max(first, 1)
    resolved = int(first + np.diff(lengths[first - 1 : max(last, first) + 1]).argmax())
    others = box[resolved:]
    return np.vstack(
        [box[:resolved], others[np.abs(others).max(axis=1) <= request.reported]]
    ), resolved


def _grams(functions: Functions, samples: Samples, part: str, regions: int) -> ComplexArray:
    """Transposed, as the core reads them."""
    size = functions.coefficients.shape[1]
    grams = np.zeros((regions, size, size), dtype=complex)
    # The functions are orthonormal, so the largest region's matrix is what the others leave.
    largest = np.bincount(samples.regions, samples.weights).argmax() if part in ("t", "zz") else -1
    for region in range(regions):
        if region != largest:
            grams[region] = functions.gram(samples.gram(part, region)).T
    if largest >= 0:
        grams[largest] = np.eye(size) - grams.sum(axis=0)
    return grams


@lru_cache(maxsize=8)
def _source_samples(space: Space, factors: tuple[Space, ...]) -> Samples:
    """At nodes that integrate the product of the factors' functions."""
    return space.at_nodes(
        np.sum([factor.degrees for factor in factors], axis=0) // 2 + _SPARE_NODES
    )


def _with_values(
    plan: FittedSector, waves: Waves, nodes: Samples, with_normal: bool
) -> FittedSector:
    # The core's normal functions have ∇z = ik t.
    normal = _node_values(nodes.z, waves.normal, 1j) if with_normal else None
    x, y = (_node_values(values, waves.tangential, 1) for values in (nodes.x, nodes.y))
    return replace(plan, values_x=x, values_y=y, values_z=normal)


def _node_values(values: Any, functions: Functions, factor: complex) -> NodeValues | None:
    matrix = functions.gathered(values)
    if not sparse.issparse(matrix):
        # A grating's components live in different functions, and TE or TM has none in some.
        matrix = matrix * functions.coefficients.any(axis=1)
    if not (matrix := sparse.csr_array(matrix)).nnz:
        return None
    return NodeValues(
        matrix.indptr.astype(np.int64),
        matrix.indices.astype(np.int64),
        matrix.data * complex(factor),
        np.ascontiguousarray(functions.coefficients.T, dtype=complex),
    )


def _weights(source: Source, mesh: StackMesh, nodes: Samples) -> FloatArray:
    is_source = (
        mesh.covered[source.sheet]
        if source.layer is None
        else mesh.media[source.layer] == source.medium
    )
    return nodes.weights * is_source[nodes.regions]


def _expansion(
    structure: Structure, mesh: StackMesh, orders: IntArray, sectors: tuple[FittedSector, ...]
) -> Expansion:
    layers = tuple(
        structure.layer_plan(index, None, media.tolist()) for index, media in enumerate(mesh.media)
    )
    sheets = tuple(
        SheetPlan(
            sheet.interface, False, None, [] if covered.all() else np.flatnonzero(covered).tolist()
        )
        for sheet, covered in zip(structure.sheets, mesh.covered, strict=True)
    )
    reciprocal, is_grating = (
        reciprocal_vectors(structure.lattice).tolist(),
        structure.lattice.dimensions == 1,
    )
    return Expansion(
        orders,
        (0, 0),
        reciprocal,
        is_grating,
        False,
        False,
        layers,
        sheets,
        None,
        sectors,
        mesh.region_count,
    )
