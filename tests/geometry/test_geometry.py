import math
from dataclasses import replace

import numpy as np
import pytest

from sheetwave.errors import InputError
from sheetwave.geometry.fourier import indicator_coefficients
from sheetwave.geometry.lattice import cell_size, direct_vectors, reciprocal_vectors
from sheetwave.geometry.normals import normal_coefficients
from sheetwave.geometry.overlap import check_shapes, owner_at, smallest_gap
from sheetwave.geometry.segments import ribbons, visible_segments
from sheetwave.geometry.shapes import Disk, Ellipse, Lattice, Polygon, Rectangle, Stripe
from sheetwave.geometry.staircase import slice_shape

LINE = Lattice((1.0,))
SQUARE = Lattice((1.0, 1.0))
HEXAGONAL = Lattice((1.0, 1.0), math.pi / 3)
M, N = np.mgrid[-12:13, -12:13]
# The normal field is a fit with a condition number of 4e4.
FIT_ROUNDING = 1e-11
ELL = Polygon(((0, 0), (0, 0.4), (0.15, 0.4), (0.15, 0.1), (0.3, 0.1), (0.3, 0)), (0.3, 0.3), 0.4)
MIXED = (Ellipse((0.5, 0.3), (-0.1, 0.0), 0.5), Rectangle((0.1, 0.15), (0.9, 0.02), 1.0), ELL)


def test_reciprocal_vectors_are_dual_to_the_direct_ones():
    lattice = Lattice((2.0, 3.0), 1.1)
    product = direct_vectors(lattice) @ reciprocal_vectors(lattice).T
    assert product == pytest.approx(2 * math.pi * np.eye(2))
    assert cell_size(lattice) == pytest.approx(6 * math.sin(1.1))


def test_later_stripes_cover_earlier_ones_round_the_cell():
    segments = visible_segments([Stripe(0.4, 0.5), Stripe(0.2, 1.3)], 1.0)
    assert np.array(segments) == pytest.approx(
        np.array([(-0.3, 0.2, -1), (0.2, 0.4, 1), (0.4, 0.7, 0)])
    )


def test_ribbons_that_touch_are_one():
    (ribbon,) = ribbons([Stripe(0.2, 0.1), Stripe(0.1, 0.25), Stripe(0.0, -0.3)], 1.0)
    assert (ribbon.width, ribbon.center) == pytest.approx((0.3, 0.15))
    assert ribbons([Stripe(0.3, 0.15), Stripe(0.7, 0.65)], 1.0) == [Stripe(1.0)]
    assert ribbons([Stripe(2.5, 0.1)], 1.0) == [Stripe(1.0)]
    assert ribbons([Stripe(0.0)], 1.0) == ribbons([], 1.0) == []


@pytest.mark.parametrize(
    ("shapes", "lattice"),
    [
        (MIXED, SQUARE),
        (MIXED, Lattice((1.0, 1.2), 1.2)),
        ((Stripe(0.5, 0.4), Stripe(0.2, 0.1), Disk(0.2, (0.45, 0.5))), SQUARE),
        ((Disk(0.8), Disk(0.6, (0.1, 0.0)), Disk(0.2)), HEXAGONAL),
        ((Stripe(0.5, 0.4), Stripe(0.2, 0.1)), LINE),
    ],
)
def test_coefficients_match_a_sampled_picture(shapes, lattice):
    check_shapes(shapes, lattice)
    size = 400
    x, y = np.tensordot(direct_vectors(lattice).T, np.mgrid[:size, :size] + 0.5, 1) / size
    owners = owner_at(shapes, lattice, x, y)
    n = N * (lattice.dimensions - 1)
    for index, analytic in enumerate(indicator_coefficients(shapes, lattice, M, n)):
        sampled = np.fft.fft2(owners == index)[M, n] * np.exp(-1j * math.pi * (M + n) / size)
        assert np.abs(sampled / size**2 - analytic).max() < 3e-4


def test_a_barely_turned_rectangle_is_a_product_of_sincs():
    (found,) = indicator_coefficients([Rectangle((0.3, 0.5), rotation=1e-14)], SQUARE, M, N)
    assert found == pytest.approx(0.15 * np.sinc(0.3 * M) * np.sinc(0.5 * N), abs=1e-14)


@pytest.mark.parametrize(
    ("shapes", "lattice", "message"),
    [
        ([Disk(0.5), Disk(0.5, (0.7, 0.0))], SQUARE, "overlap in part"),
        ([Disk(0.2), Disk(0.5)], SQUARE, "outer shape first"),
        ([Disk(1.001)], HEXAGONAL, "own copy"),
        ([Disk(1e9)], SQUARE, "own copy"),
        ([Polygon(((0, 0), (0.3, 0.3), (0.3, 0), (0, 0.3)))], SQUARE, "crosses itself"),
        ([Disk(0.5)], LINE, "2D lattice"),
        ([Stripe(0.5)], HEXAGONAL, "oblique"),
    ],
)
def test_bad_layouts_are_refused(shapes, lattice, message):
    with pytest.raises(InputError, match=message):
        check_shapes(shapes, lattice)


@pytest.mark.parametrize(
    "shapes",
    [
        [Disk(1.0)],
        [Rectangle((0.3, 1.0))],
        [Rectangle((0.2, 0.2)), Rectangle((0.4, 0.1), (0.3, 0.0))],
        [Rectangle((0.2, 0.2)), Ellipse((0.4, 0.1), (0.3, 0.0))],
        [Disk(0.6), Disk(0.2, (0.2 * math.cos(1), 0.2 * math.sin(1)))],
    ],
)
def test_shapes_may_touch_but_are_then_not_separate(shapes):
    check_shapes(shapes, SQUARE)
    assert smallest_gap(shapes, SQUARE) == 0


def test_gaps_count_periodic_images():
    assert smallest_gap([Disk(0.7)], HEXAGONAL) == pytest.approx(0.3)
    assert smallest_gap([Disk(0.2), Rectangle((0.2, 0.2), (0.7, 0))], SQUARE) == pytest.approx(
        0.1, rel=1e-4
    )
    assert smallest_gap([Stripe(0.2), Stripe(0.2, 0.75)], LINE) == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("shapes", "kinds"),
    [
        ([Stripe(0.3), Rectangle((0.2, 1.0), (0.4, 0.3))], None),
        ([Rectangle((0.3, 0.5)), Rectangle((0.3, 0.5), (0.0, 0.5))], [0, 0]),
    ],
)
def test_a_cell_uniform_in_y_has_its_normals_along_x(shapes, kinds):
    xx, xy, yy = normal_coefficients(shapes, SQUARE, M, N, kinds)
    assert np.array_equal(xx, (M == 0) & (N == 0))
    assert not xy.any() and not yy.any()


def test_the_field_is_normal_to_an_ellipse():
    m, n = np.mgrid[-24:25, -24:25]
    coefficients = normal_coefficients([Ellipse((0.7, 0.5))], SQUARE, m, n)
    for angle in np.linspace(0, 6, 13):
        x, y = 0.35 * math.cos(angle), 0.25 * math.sin(angle)
        field = np.sum(coefficients * np.exp(2j * math.pi * (m * x + n * y)), axis=(1, 2))
        nx, ny = x / 0.35**2, y / 0.25**2
        assert field == pytest.approx(np.array([nx**2, nx * ny, ny**2]) / (nx**2 + ny**2), abs=5e-3)


def test_the_field_moves_with_the_shapes():
    moved = [replace(s, center=(s.center[0] + 0.137, s.center[1] - 0.291)) for s in MIXED]
    phase = np.exp(-2j * math.pi * (0.137 * M - 0.291 * N))
    expected = normal_coefficients(MIXED, SQUARE, M, N) * phase
    assert normal_coefficients(moved, SQUARE, M, N) == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("shape", [Disk(0.6), Rectangle((0.4, 0.4))])
def test_the_field_has_the_symmetries_of_the_cell(shape):
    xx, xy, yy = normal_coefficients([shape], SQUARE, M, N)
    assert xx == pytest.approx(yy.T, abs=FIT_ROUNDING)
    assert xx == pytest.approx(xx[::-1].real, abs=FIT_ROUNDING)
    assert xy == pytest.approx(-xy[::-1].real, abs=FIT_ROUNDING)


def test_a_supercell_has_the_field_of_its_cell():
    doubled = [ELL, replace(ELL, center=(1.3, 0.3))]
    found = normal_coefficients(doubled, Lattice((2.0, 1.0)), 2 * M, N)
    assert found == pytest.approx(normal_coefficients([ELL], SQUARE, M, N), abs=1e-11)


@pytest.mark.parametrize(
    ("profile", "area"),
    [("straight", 0.5), ("sine", 0.5), ("dome", math.pi / 4), ("bowl", 1 - math.pi / 4)],
)
def test_slices_fill_the_area_under_their_wall(profile, area):
    base = np.array([1.0, 2.0])
    slices = slice_shape(Stripe(0.0), Stripe(base), 200, profile)
    assert np.mean([s.width for s in slices], axis=0) == pytest.approx(area * base, rel=1e-3)


def test_slices_lean_from_top_to_bottom():
    upper, lower = slice_shape(Disk(1.0), Disk(1.0, (4.0, 0.0)), 2)
    assert (upper, lower) == (Disk(1.0, (1.0, 0.0)), Disk(1.0, (3.0, 0.0)))
