"""How the shapes of a cell lie to each other and to their periodic images.

In 1D stripes may overlap freely, and later ones cover earlier ones. In 2D the same holds among
stripes; any other shape may touch its neighbours, or lie wholly inside an earlier shape, which it
then covers. That rule keeps every Fourier coefficient analytic.
"""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from sheetwave.errors import InputError
from sheetwave.geometry.lattice import (
    TOUCH,
    cell_size,
    direct_vectors,
    is_rectangular,
    reciprocal_vectors,
    translations_near,
)
from sheetwave.geometry.outlines import Outline, Oval, outlines_of
from sheetwave.geometry.segments import BACKGROUND, visible_segments
from sheetwave.geometry.shapes import Lattice, Polygon, Shape, Stripe
from sheetwave.values import FloatArray, IntArray

# Ovals are compared as polygons, whose edges fall short of the curve by 5e-6 of its radius.
_OVAL_CORNERS = 1024
_CIRCUMSCRIBED = 1 / math.cos(math.pi / _OVAL_CORNERS)
# A shape that reaches further than this many cells is a slip of the unit.
_LONGEST_REACH = 20


def check_shapes(shapes: Sequence[Shape], lattice: Lattice) -> None:
    """Raises InputError unless the shapes follow the rule above. Messages count shapes from 1."""
    for number, shape in enumerate(shapes, 1):
        _check_kind(number, shape, lattice)
    if lattice.dimensions == 1:
        return
    outlines = outlines_of(shapes, lattice)
    for outline in outlines:
        if _overlaps_own_images(outline, lattice):
            raise InputError(
                f"shape {outline.owner + 1} overlaps its own copy in the next cell; "
                "make it smaller or the period larger"
            )
    enclosing_outlines(outlines, lattice)


def enclosing_outlines(outlines: Sequence[Outline], lattice: Lattice) -> list[Outline | None]:
    """For each outline, the last earlier one that holds it. Partial overlaps raise InputError."""
    enclosing: list[Outline | None] = [None] * len(outlines)
    for index, later in enumerate(outlines):
        for earlier in outlines[:index]:
            if not _overlaps(later, earlier, _shifts(later, earlier, lattice), lattice):
                continue
            if not _lies_inside(later, earlier, lattice):
                raise InputError(_overlap_message(earlier, later, lattice))
            enclosing[index] = earlier
    return enclosing


def is_covered(
    shapes: Sequence[Shape], holes: Sequence[Shape], lattice: Lattice, x: ArrayLike, y: ArrayLike
) -> np.ndarray:
    """Where a sheet lies: on its shapes, or without any everywhere, but not in its holes."""
    on_shapes = (owner_at(shapes, lattice, x, y) != BACKGROUND) | (not shapes)
    return on_shapes & (owner_at(holes, lattice, x, y) == BACKGROUND)


def smallest_gap(shapes: Sequence[Shape], lattice: Lattice) -> float:
    """The least distance between two shapes or their images: 0 if any touch or nest, and
    infinite if there are none."""
    period = float(lattice.periods[0])
    if lattice.dimensions == 1:
        stripes = [stripe for stripe in cast("Sequence[Stripe]", shapes) if stripe.width > 0]
        gaps = [
            period - first.width
            if first_index == second_index
            else abs(math.remainder(first.center - second.center, period))
            - (first.width + second.width) / 2
            for (first_index, first), (second_index, second) in combinations_with_replacement(
                enumerate(stripes), 2
            )
        ]
    else:
        pairs = combinations_with_replacement(outlines_of(shapes, lattice), 2)
        gaps = [gap_between(first, second, lattice) for first, second in pairs]
    gap = float(min(gaps, default=math.inf))
    return gap if gap > TOUCH * period else 0.0


def owner_at(shapes: Sequence[Shape], lattice: Lattice, x: ArrayLike, y: ArrayLike) -> IntArray:
    """The index of the shape that shows at each position, or BACKGROUND."""
    x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    owners = np.full(x.shape, BACKGROUND)
    if lattice.dimensions == 1:
        period = cell_size(lattice)
        segments = visible_segments(cast("Sequence[Stripe]", shapes), period)
        starts = np.array([start for start, _, _ in segments])
        found = np.searchsorted(starts - starts[0], (x - starts[0]) % period, side="right") - 1
        return np.array([owner for _, _, owner in segments])[found]

    direct, reciprocal = direct_vectors(lattice), reciprocal_vectors(lattice)
    for outline in outlines_of(shapes, lattice):
        offsets = np.stack([x, y], axis=-1) - outline.center
        offsets -= np.round(offsets @ reciprocal.T / (2 * math.pi)) @ direct
        reach = outline.radius + float(sum(lattice.periods)) / 2
        for shift in translations_near(lattice, np.zeros(2), reach):
            owners[_contains(outline, offsets - shift)] = outline.owner
    return owners


def _check_kind(number: int, shape: Shape, lattice: Lattice) -> None:
    if lattice.dimensions == 1 and not isinstance(shape, Stripe):
        raise InputError(
            f"shape {number} is a {type(shape).__name__.lower()}, which needs a 2D lattice; "
            "give two periods, or use a stripe"
        )
    if isinstance(shape, Stripe) and lattice.dimensions == 2 and not is_rectangular(lattice):
        raise InputError(
            f"shape {number} is a stripe along y, which an oblique lattice does not repeat; "
            "use a polygon, or a rectangular lattice"
        )
    if isinstance(shape, Polygon):
        corners = np.array(shape.vertices, dtype=float)
        if len(corners) < 3 or not _shapely().Polygon(corners / lattice.periods[0]).is_valid:
            raise InputError(
                f"shape {number} is a polygon that crosses itself or has no area; "
                "list at least three vertices in their order round the outline"
            )


def _overlap_message(earlier: Outline, later: Outline, lattice: Lattice) -> str:
    first, second = earlier.owner + 1, later.owner + 1
    if _lies_inside(earlier, later, lattice):
        return f"shape {second} hides shape {first} completely; list the outer shape first"
    return (
        f"shapes {first} and {second} overlap in part, in this cell or across its edge; "
        "move them apart, put one wholly inside the other, or draw them as one polygon"
    )


def _shifts(fixed: Outline, moved: Outline, lattice: Lattice, margin: float = 0.0) -> FloatArray:
    """The translations that bring `moved` within `margin` of the circle round `fixed`."""
    reach = fixed.radius + moved.radius + margin
    shifts = translations_near(lattice, fixed.center - moved.center, reach)
    return shifts[np.any(shifts != 0, axis=1)] if fixed is moved else shifts


def _overlaps_own_images(outline: Outline, lattice: Lattice) -> bool:
    if outline.area > cell_size(lattice) * (1 + TOUCH):
        return True
    if outline.radius > _LONGEST_REACH * max(lattice.periods):
        return True
    return _overlaps(outline, outline, _shifts(outline, outline, lattice), lattice)


def _overlaps(fixed: Outline, moved: Outline, shifts: FloatArray, lattice: Lattice) -> bool:
    if not len(shifts):
        return False
    # Shrinking one of them lets shapes touch although their corners carry rounding errors.
    core = _polygon(fixed, lattice).buffer(-TOUCH, join_style="mitre")
    return any(core.intersects(_polygon(moved, lattice, shift)) for shift in shifts)


def _lies_inside(inner: Outline, outer: Outline, lattice: Lattice) -> bool:
    copies = [
        _polygon(outer, lattice, shift, _CIRCUMSCRIBED).buffer(TOUCH, join_style="mitre")
        for shift in _shifts(inner, outer, lattice)
    ]
    return bool(_shapely().union_all(copies).covers(_polygon(inner, lattice)))


def gap_between(first: Outline, second: Outline, lattice: Lattice) -> float:
    """The least distance from one outline to the other or its images."""
    shifts = _shifts(first, second, lattice, margin=float(max(lattice.periods)))
    if _is_circle(first) and _is_circle(second):
        distance = np.hypot(*(second.center + shifts - first.center).T).min()
        return float(distance) - first.radius - second.radius
    fixed = _polygon(first, lattice, scale=_CIRCUMSCRIBED)
    copies = [_polygon(second, lattice, shift, _CIRCUMSCRIBED) for shift in shifts]
    _, distances = _shapely().STRtree(copies).query_nearest(fixed, return_distance=True)
    return float(distances.min() * lattice.periods[0])


def distance_to_edges(patches: Sequence[Shape], shapes: Sequence[Shape], lattice: Lattice) -> float:
    """The least distance from a 2D patch to an edge of the shapes, inside or outside them."""
    distances = [
        _polygon(patch, lattice).distance(_polygon(outline, lattice, shift).exterior)
        for patch in outlines_of(patches, lattice)
        for outline in outlines_of(shapes, lattice)
        for shift in _shifts(patch, outline, lattice, margin=float(max(lattice.periods)))
    ]
    return float(min(distances, default=math.inf) * lattice.periods[0])


def _is_circle(outline: Outline) -> bool:
    return isinstance(outline, Oval) and math.isclose(outline.area, math.pi * outline.radius**2)


def _contains(outline: Outline, offsets: FloatArray) -> Any:
    """Whether each position, measured from the outline's centre, lies inside or on it."""
    if isinstance(outline, Oval):
        along_axes = offsets @ outline.axes.T / np.sum(outline.axes**2, axis=1)
        return np.sum(along_axes**2, axis=-1) <= 1
    # The margin closes the seam between a shape and the image that it touches.
    polygon = _shapely().Polygon(outline.corners / outline.radius).buffer(1e-12, join_style="mitre")
    return _shapely().intersects_xy(polygon, *np.moveaxis(offsets / outline.radius, -1, 0))


def _polygon(
    outline: Outline, lattice: Lattice, shift: FloatArray | float = 0.0, scale: float = 1.0
) -> Any:
    """The outline as a shapely polygon, in units of the first period. `scale` grows ovals only."""
    if isinstance(outline, Oval):
        angles = np.linspace(0, 2 * math.pi, _OVAL_CORNERS, endpoint=False)
        corners = scale * np.stack([np.cos(angles), np.sin(angles)], axis=1) @ outline.axes
    else:
        corners = outline.corners
    return _shapely().Polygon((outline.center + shift + corners) / lattice.periods[0])


def _shapely() -> Any:
    import shapely  # only 2D cells need it

    return shapely
