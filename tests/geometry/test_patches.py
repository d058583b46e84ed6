import math

import numpy as np
import pytest
from scipy.special import j1, jn_zeros, jv, yv

from sheetwave.geometry.lattice import orders_within
from sheetwave.geometry.shapes import Disk, Ellipse, Lattice, Rectangle, Stripe
from sheetwave.optics.patches import has_edge_basis, patch_basis, window
from sheetwave.optics.patches.bessel import first_kind, second_kind
from sheetwave.optics.patches.tail import Tail

SQUARE = Lattice((1.0, 1.0))
OBLIQUE = Lattice((1.0, 1.2), 1.2)
BLOCH = np.array([1.3, -2.1])
CELLS = {
    "disk": ((Disk(0.7),), SQUARE),
    "close disks": ((Disk(0.5, (0.1, 0.0)), Disk(0.3, (0.4, 0.3))), OBLIQUE),
    "small disk": ((Disk(0.1, (0.2, 0.1)),), OBLIQUE),
    "turned rectangle": ((Rectangle((0.8, 0.4), (0.1, 0.2), 0.4),), OBLIQUE),
    "parallel rectangles": (
        (Rectangle((0.95, 0.3)), Rectangle((0.3, 0.5), (0.2, 0.4), math.pi / 2)),
        SQUARE,
    ),
    "mixed": (
        (Disk(0.3), Rectangle((0.4, 0.2), (0.5, 0.1), 1.0), Rectangle((0.3, 0.2), (0.2, 0.6))),
        OBLIQUE,
    ),
}
each_cell = pytest.mark.parametrize(("shapes", "lattice"), CELLS.values(), ids=CELLS)


def direct_sum(basis, reach, longitudinal, transverse, bloch=BLOCH):
    k = orders_within(basis.lattice, bloch, reach)
    length = np.hypot(*k.T)
    along = k / length[:, None]
    transform, total = basis.transform(k), 0
    for direction, kernel in ((along, longitudinal), (along @ [[0, 1], [-1, 0]], transverse)):
        projected = np.einsum("kc,kcb->kb", direction, transform)
        total = total + (projected.conj().T * kernel(length)) @ projected
    return total


def test_bessel_tables_match_scipy():
    q = np.geomspace(1e-3, 500, 300)
    orders = np.arange(162)[:, None] / 2
    assert np.abs(first_kind(q, 80) - jv(orders, q)).max() < 1e-12
    assert np.abs(second_kind(q[q > 90], 80) - yv(orders, q[q > 90])).max() < 1e-12


@each_cell
@pytest.mark.parametrize("count", [1, 2, 7])
def test_functions_are_orthonormal(shapes, lattice, count):
    basis = patch_basis(shapes, lattice, count)
    weighted = (basis.values * np.sqrt(basis.weights)[:, None, None]).reshape(-1, basis.size)
    assert np.abs(weighted.T @ weighted - np.eye(basis.size)).max() < 1e-7


@each_cell
def test_transforms_are_the_integrals_of_the_functions(shapes, lattice):
    basis, fine = patch_basis(shapes, lattice, 4), patch_basis(shapes, lattice, 18)
    k = np.vstack([np.random.default_rng(1).uniform(-15, 15, (6, 2)), [[0, 0], [0, -3]]])
    phases = np.exp(-1j * k @ fine.nodes.T) * fine.weights
    expected = np.tensordot(phases, basis.evaluate(fine.nodes), 1)
    assert np.abs(basis.transform(k) - expected).max() < 1e-9


@each_cell
@pytest.mark.parametrize("cutoff", [7.0, 30.0])
def test_tails_at_two_cutoffs_differ_by_the_orders_between(shapes, lattice, cutoff):
    basis, high = patch_basis(shapes, lattice, 3), 150.0
    near, far = basis.tail_moments(cutoff, BLOCH, 2), basis.tail_moments(high, BLOCH, 2)

    def band(power):
        return lambda k: (window(k, high) ** 2 - window(k, cutoff) ** 2) * (k / cutoff) ** power

    for part, term in np.ndindex(2, 2):
        power = 1 - 2 * (part + term)
        kernels = [band(power), np.zeros_like][:: 1 - 2 * part]
        expected = direct_sum(basis, high, *kernels) + far[part][term] * (high / cutoff) ** power
        assert np.abs(near[part][term] - expected).max() < 1e-5 * np.abs(expected).max()


@each_cell
def test_a_constant_kernel_completes_the_overlap_matrix(shapes, lattice):
    basis, cutoff = patch_basis(shapes, lattice, 3), 25.0
    low = direct_sum(basis, cutoff, *[lambda k: window(k, cutoff) ** 2] * 2)
    tail = Tail(basis, cutoff, lambda k: np.ones((2, 1, len(k)))).at(BLOCH).sum(axis=(0, 1))
    assert np.abs(low + tail - np.eye(basis.size)).max() < 1e-5


def test_each_part_holds_the_functions_and_nodes_of_its_shape():
    shapes = (Disk(0.0), Rectangle((0.2, 0.3), (0.5, 0.5)), Disk(0.4))
    basis = patch_basis(shapes, SQUARE, 2)
    assert [part.owner for part in basis.parts] == [1, 2]
    for part, area in zip(basis.parts, (0.06, 0.04 * math.pi), strict=True):
        assert basis.weights[part.nodes].sum() == pytest.approx(area)
        assert not np.delete(basis.values[part.nodes], part.functions, axis=2).any()


def lowest_plasmons(shape, count):
    """The plasmon wave numbers of a patch that is alone: the spectrum of the kernel |k|."""
    basis = patch_basis((shape,), Lattice((200.0, 200.0)), count)
    cutoff, bloch = 0.1, np.array([0.01, 0.0])
    low = direct_sum(basis, cutoff, lambda k: k * window(k, cutoff) ** 2, np.zeros_like, bloch)
    values = np.linalg.eigvalsh(low + cutoff * basis.tail_moments(cutoff, bloch, 1)[0][0])
    return values[values > 1e-6]


def test_breathing_plasmon_of_a_disk_agrees_with_a_fourier_bessel_series():
    q = np.arange(0.05, 8000, 0.1)
    zeros = jn_zeros(1, 40)[:, None]
    charge = math.sqrt(2) * zeros * q * j1(q) / (zeros**2 - q**2)
    matrix = 0.1 * charge @ charge.T
    coarse, fine = (np.linalg.eigvalsh(matrix[:count, :count])[0] for count in (20, 40))
    # That series lacks the edge behaviour, so its error falls like 1 / count.
    # Two dipoles, quadrupoles and hexapoles lie below the breathing mode.
    assert lowest_plasmons(Disk(2.0), 8)[6] == pytest.approx(2 * fine - coarse, rel=5e-4)


def test_a_square_has_no_false_plasmons():
    coarse, fine = (lowest_plasmons(Rectangle((2.0, 2.0)), count)[:8] for count in (8, 12))
    assert coarse == pytest.approx(fine, rel=1e-3)


@pytest.mark.parametrize(
    "shapes",
    [
        (Disk(1.0),),
        (Disk(0.0),),
        (Disk(0.5), Disk(0.2)),
        (Rectangle((0.5, 1.0)),),
        (Ellipse((0.5, 0.3)),),
        (Stripe(0.3),),
        (Disk(0.4), Rectangle((0.2, 0.2), (0.301, 0.0))),
    ],
)
def test_shapes_that_touch_or_are_of_another_kind_have_no_basis(shapes):
    assert not has_edge_basis(shapes, SQUARE)
    with pytest.raises(ValueError, match="no edge basis"):
        patch_basis(shapes, SQUARE, 4)
