"""What the compiled core reads and fills. `solver/core/plan.hpp` mirrors these classes.

Arrays are C-contiguous and of exactly the annotated type. Lengths are in metres, conductances are
multiplied by Z₀, and each pump has an amplitude of 1. A case is a run of points that differ only in
the thickness of one layer, the swept one. z points down.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from sheetwave.values import ComplexArray, FloatArray, IntArray


@dataclass(frozen=True)
class Pattern:
    """Fourier coefficients at all differences of orders, -spread..spread on each axis."""

    indicators: ComplexArray  # (regions, m, n)
    normals: ComplexArray | None  # (3, m, n): NxNx, NxNy, NyNy; None where N is x̂


@dataclass(frozen=True)
class LayerPlan:
    media: int  # its columns of `permittivity`: the background, then each region of the pattern
    pattern: Pattern | None
    medium_by_region: Sequence[int] = ()  # in the fitted basis, for each region of the mesh
    is_coherent: bool = True
    # A layer with `copies` stands for that many more of the `span` layers above it.
    copies: int = 0
    span: int = 0
    copied_sheets: Sequence[int] = ()


@dataclass(frozen=True)
class SheetPlan:
    interface: int
    has_patches: bool
    pattern: Pattern | None  # for the Fourier method
    regions: Sequence[int] = ()  # in the fitted basis, those that a patterned sheet covers


@dataclass(frozen=True)
class Patch:
    """A ribbon, disk or rectangle with its edge functions b."""

    sheet: int
    coupled: int  # how many of the first functions couple to anything outside the patch
    overlap: ComplexArray  # (functions, functions)
    surroundings: FloatArray  # (media,): each medium's share of its layer, next to the patch
    values_x: ComplexArray | None  # (functions, nodes): b at the nodes of a quadrature
    values_y: ComplexArray | None
    weights: FloatArray | None  # (nodes,)
    center: float = 0.0  # the core computes a ribbon's transform from these two
    half_width: float = 0.0
    transform: ComplexArray | None = None  # (functions, 2, orders), windowed, for other shapes
    far_transform: ComplexArray | None = None  # the same on the far orders


class Component(IntEnum):
    XX = 0
    XY = 1
    YX = 2
    YY = 3
    LONGITUDINAL = 4
    TRANSVERSE = 5


@dataclass(frozen=True)
class TailTerm:
    """Σ kernel(node) moments[node], which pairs of patches that are alike share."""

    component: Component
    moments: ComplexArray  # (nodes, cols, rows)

    @property
    def rows(self) -> int:
        return self.moments.shape[2]


@dataclass(frozen=True)
class EdgePlan:
    patches: tuple[Patch, ...]
    terms: tuple[TailTerm, ...]
    blocks: IntArray  # (count, 3): the patch of the rows, that of the columns, and their term
    translations: FloatArray  # (count,): a block's term has the factor exp(i bloch·translation)
    nodes: FloatArray  # the wave numbers at which the tail's kernel is sampled
    far_orders: IntArray  # (count, 2): orders between the two cutoffs
    cutoff: float  # the k at which the window that meets the stack has fallen to 0
    far_cutoff: float  # the k up to which the tail sums its orders one by one


@dataclass(frozen=True)
class NodeValues:
    """A sector's functions at the nodes of a quadrature: a CSR matrix times `coefficients`."""

    starts: IntArray  # (nodes + 1,)
    columns: IntArray  # (entries,)
    entries: ComplexArray
    coefficients: ComplexArray  # (functions, columns)


@dataclass(frozen=True)
class FittedSector:
    """Orthonormal tangential waves t_j, by rising k, and normal ones z. A p wave has ∇z = ik t."""

    k: FloatArray  # (waves,)
    normal_index: IntArray  # (waves,): the z of each p wave, and -1 for an s wave
    tangential_grams: ComplexArray  # (regions, parts, waves, waves): xx + yy, or xx, xy, yx and yy
    normal_grams: ComplexArray  # (regions, normal waves, normal waves); both are transposed
    fourier: ComplexArray  # (waves, 2, orders): ⟨exp(ik·r) | t_j⟩
    # Of a grating at conical incidence, (normal waves, s waves): ⟨curl t / k | dz/dx⟩
    derivative: ComplexArray | None = None
    values_x: NodeValues | None = None  # None where it is zero, or no source needs it
    values_y: NodeValues | None = None
    values_z: NodeValues | None = None

    @property
    def gram_parts(self) -> int:
        return self.tangential_grams.shape[1]

    @property
    def normal_size(self) -> int:
        return self.normal_grams.shape[1]


@dataclass(frozen=True)
class Expansion:
    """The structure in one set of orders, or in the `fitted` sectors, whose Fourier coefficients
    are given at `orders`. The shapes' mirrors pass through the origin."""

    orders: IntArray  # (count, 2), by rising length
    spread: tuple[int, int]  # the largest difference of orders that the patterns hold
    reciprocal: list[list[float]]  # b₁ and b₂
    is_grating: bool
    mirror_x: bool
    mirror_y: bool
    layers: tuple[LayerPlan, ...]
    sheets: tuple[SheetPlan, ...]
    edges: EdgePlan | None
    fitted: tuple[FittedSector, ...] = ()
    regions: int = 0  # of the mesh

    @property
    def rows(self) -> tuple[int, int]:
        """Of a tangential field and of a normal one: the orders, or all sectors' waves."""
        if not self.fitted:
            return len(self.orders), len(self.orders)
        return sum(len(s.k) for s in self.fitted), sum(s.normal_size for s in self.fitted)


@dataclass(frozen=True)
class WaveResults:
    """They start as zeros. Powers are Re(E·h*); those that are None are not computed."""

    leaving: FloatArray  # (points, 2): up from the top, down from the bottom
    losses: FloatArray | None  # (points, layers + sheets)
    faces: ComplexArray | None  # (points, 2, 3, reported): Ex, Ey and γ, at the top and the bottom
    # These serve the near fields of a single point.
    probes: ComplexArray | None = None  # (probes, 4, 2, rows): E, h, E along walls, D across
    normal_probes: ComplexArray | None = None  # (probes, normal rows): E_z
    sheet_fields: ComplexArray | None = None  # (sheets, 2, rows)
    patch_currents: ComplexArray | None = None  # (functions of all patches,)
    patch_sources: ComplexArray | None = None  # likewise, of j_nl
    # The modes of the first probe's layer, in the sectors that the light excites.
    mode_indices: ComplexArray | None = None  # (2 rows,): k_z / k₀
    mode_fields: ComplexArray | None = None  # (2 rows, 2, rows): E


@dataclass(frozen=True)
class WavePlan:
    expansion: Expansion
    wavenumber: FloatArray  # (cases,)
    bloch: FloatArray  # (cases, 2)
    eta: FloatArray  # (cases,): the conductance off a sheet of the Fourier method, over that on it
    permittivity: ComplexArray  # (cases, media): the cover, the substrate, then the layers'
    conductance: ComplexArray  # (cases, sheets)
    permittivity_tensor: ComplexArray | None  # (cases, media, 5): xx, xy, yx, yy, zz, in its place
    conductance_tensor: ComplexArray | None  # (cases, sheets, 4)
    incident: ComplexArray | None  # (cases, 2): the tangential field
    incident_order: int  # the index of (0, 0) among the orders
    from_below: bool
    reported: IntArray  # the orders of `faces`, as indices
    results: WaveResults


@dataclass(frozen=True)
class SourcePlan:
    sheet: int | None
    layer: int | None
    # (cases, 2, ..., 2) or in a layer (cases, 3, ..., 3), with its degeneracy factor.
    tensor: ComplexArray
    grid: tuple[int, int]  # samples along each lattice vector, for a sheet without patches
    weights: FloatArray | None  # of those samples, the first axis fastest, or of the fitted nodes


@dataclass(frozen=True)
class Probe:
    layer: int  # -1 for the cover, and the number of layers for the substrate
    depth: float  # below the layer's top, or the half space's face


@dataclass(frozen=True)
class Plan:
    waves: tuple[WavePlan, ...]  # the pumps, then the generated wave if there is `mixing`
    mixing: tuple[int, ...]
    sources: tuple[SourcePlan, ...]
    starts: IntArray  # (cases + 1,): each case's first point
    thickness: FloatArray  # (cases, layers), with the swept layer's least
    swept_thickness: FloatArray  # (points,)
    phase_samples: IntArray  # (cases, 2): which sample of the incoherent phases, and of how many
    swept: int  # len(layers) if there is none
    probes: tuple[Probe, ...]  # layer by layer
    failures: IntArray  # (points,): filled with indices into `_core.FAILURE_MESSAGES`
