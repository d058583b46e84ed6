"""The lines and arcs that a mesh must follow: the walls of its domain, and the edges within it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

import numpy as np

from sheetwave.geometry.lattice import translations_near
from sheetwave.geometry.mesh.symmetry import SAME_POINT, Pattern, Symmetry
from sheetwave.geometry.outlines import Oval, outlines_of
from sheetwave.geometry.overlap import owner_at
from sheetwave.geometry.shapes import Lattice
from sheetwave.values import FloatArray, IntArray

# The materials on the two sides of a curve are looked up this far from it.
_BESIDE = 30 * SAME_POINT


@dataclass(frozen=True, eq=False)
class Curve:
    """For t from `start` to `end`: base + t axes[0] if `axes` has one row, and else the arc
    base + (cos t, sin t) @ axes. Some material changes across a curve that `is_edge`."""

    base: FloatArray
    axes: FloatArray
    start: float = 0.0
    end: float = 1.0
    is_wall: bool = False
    is_edge: bool = False

    @property
    def is_arc(self) -> bool:
        return len(self.axes) == 2

    def at(self, shares: FloatArray | float) -> FloatArray:
        """The points at these shares of the way, with x and y on the last axis."""
        t = self.start + np.asarray(shares)[..., None] * (self.end - self.start)
        if self.is_arc:
            return self.base + np.cos(t) * self.axes[0] + np.sin(t) * self.axes[1]
        return self.base + t * self.axes[0]

    def tangent(self, share: float) -> FloatArray:
        t = self.start + share * (self.end - self.start)
        step = np.array([-math.sin(t), math.cos(t)]) @ self.axes if self.is_arc else self.axes[0]
        return step / np.hypot(*step) * np.sign(self.end - self.start)

    def shares_of(self, points: FloatArray) -> FloatArray:
        """How far along the curve each point lies, or NaN if it is not on it."""
        if self.is_arc:
            x, y = ((points - self.base) @ np.linalg.inv(self.axes)).T
            t = self.start + (np.arctan2(y, x) - self.start + SAME_POINT) % math.tau - SAME_POINT
        else:
            t = (points - self.base) @ self.axes[0] / (self.axes[0] @ self.axes[0])
        shares = np.clip((t - self.start) / (self.end - self.start), 0, 1)
        return np.where(np.hypot(*(self.at(shares) - points).T) < SAME_POINT, shares, np.nan)

    def pieces(self, shares: Sequence[float] | FloatArray) -> list["Curve"]:
        """The curve cut at these shares."""
        ends = self.start + np.unique([0.0, *shares, 1.0]) * (self.end - self.start)
        speed = float(np.hypot(*self.axes.T).min())
        ends = ends[np.diff(ends, prepend=-math.inf) * speed > SAME_POINT]
        return [replace(self, start=start, end=end) for start, end in pairwise(ends.tolist())]

    def cut_at(self, points: FloatArray) -> list["Curve"]:
        shares = self.shares_of(points)
        shares = shares[~np.isnan(shares)]
        if self.is_arc and self.end - self.start == math.tau and len(shares):
            # A whole oval has no ends of its own.
            start = self.start + shares[0] * math.tau
            return replace(self, start=start, end=start + math.tau).pieces((shares - shares[0]) % 1)
        return self.pieces(shares)


def curves_in(
    domain: FloatArray, patterns: Sequence[Pattern], lattice: Lattice, symmetry: Symmetry
) -> list[Curve]:
    """Pieces that meet only at their ends."""
    walls = [replace(line, is_wall=True) for line in _sides(domain)]
    whole = walls + list(_outlines_near(domain, patterns, lattice, symmetry))
    pieces = _arranged(whole, domain)
    middles = np.array([piece.at(0.5) for piece in pieces])
    normals = _BESIDE * np.array([piece.tangent(0.5)[::-1] * [1, -1] for piece in pieces])
    left, right = (kinds_at(patterns, lattice, symmetry, middles + s * normals) for s in (1, -1))
    marked = zip(pieces, (left != right).any(axis=0).tolist(), strict=True)
    return [
        replace(piece, is_edge=differs) for piece, differs in marked if piece.is_wall or differs
    ]


def kinds_at(
    patterns: Sequence[Pattern], lattice: Lattice, symmetry: Symmetry, points: FloatArray
) -> IntArray:
    """Shape (patterns, points): the kind of the shape that shows there, or -1 if none does."""
    x, y = (symmetry.origin + float(lattice.periods[0]) * points).T
    kinds = [np.array([*kinds, -1])[owner_at(shapes, lattice, x, y)] for shapes, kinds in patterns]
    return np.array(kinds, dtype=np.int64).reshape(len(patterns), len(points))


def is_within(domain: FloatArray, points: FloatArray, margin: float = -SAME_POINT) -> np.ndarray:
    sides = np.roll(domain, -1, axis=0) - domain
    inward = sides[:, ::-1] * [-1, 1] / np.hypot(*sides.T)[:, None]
    return (np.einsum("psi,si->ps", points[:, None] - domain, inward) > margin).all(axis=1)


def _sides(corners: FloatArray) -> list[Curve]:
    steps = np.roll(corners, -1, axis=0) - corners
    return [Curve(corner, step[None]) for corner, step in zip(corners, steps, strict=True)]


def _outlines_near(
    domain: FloatArray, patterns: Sequence[Pattern], lattice: Lattice, symmetry: Symmetry
) -> Iterator[Curve]:
    period, middle = float(lattice.periods[0]), domain.mean(axis=0)
    radius = float(np.hypot(*(domain - middle).T).max()) + SAME_POINT
    for outline in (outline for shapes, _ in patterns for outline in outlines_of(shapes, lattice)):
        center = outline.center - symmetry.origin
        reach = radius * period + outline.radius
        for shift in translations_near(lattice, middle * period - center, reach):
            if isinstance(outline, Oval):
                yield Curve((center + shift) / period, outline.axes / period, 0.0, math.tau)
            else:
                sides = _sides((center + shift + outline.corners) / period)
                yield from (side for side in sides if _distance(side, middle) < radius)


def _distance(line: Curve, point: FloatArray) -> float:
    share = (point - line.base) @ line.axes[0] / (line.axes[0] @ line.axes[0])
    return float(np.hypot(*(line.at(np.clip(share, 0, 1)) - point)))


def _arranged(curves: list[Curve], domain: FloatArray) -> list[Curve]:
    """The curves cut where they meet, within the domain, and each piece once."""
    points = [curve.base for curve in curves if not curve.is_arc]
    points += [curve.at(1.0) for curve in curves if not curve.is_arc]
    for one, other in combinations(curves, 2):
        crossings = _crossings(one, other)
        if len(crossings):
            points += list(
                crossings[~np.isnan(one.shares_of(crossings) + other.shares_of(crossings))]
            )
    pieces = [piece for curve in curves for piece in curve.cut_at(np.array(points))]
    middles = np.array([piece.at(0.5) for piece in pieces])
    inside = np.flatnonzero(is_within(domain, middles))
    same = np.abs(middles[inside, None] - middles[inside]).max(axis=-1) < SAME_POINT
    return [pieces[index] for index in inside[np.unique(same.argmax(axis=1))]]


def _crossings(one: Curve, other: Curve) -> FloatArray:
    """Where the endless line or whole oval of `one` meets that of `other`."""
    if one.is_arc and not other.is_arc:
        one, other = other, one
    if not other.is_arc:
        steps = np.array([one.axes[0], -other.axes[0]]).T
        if abs(np.linalg.det(steps)) < SAME_POINT * np.hypot(*steps).prod():
            return np.zeros((0, 2))
        return one.base + np.linalg.solve(steps, other.base - one.base)[:1, None] * one.axes[0]
    # In these coordinates `other` is the unit circle.
    inverse = np.linalg.inv(other.axes)
    base, axes = (one.base - other.base) @ inverse, one.axes @ inverse
    if not one.is_arc:
        roots = np.roots([axes[0] @ axes[0], 2 * base @ axes[0], base @ base - 1])
        return one.base + roots.real[np.abs(roots.imag) < 1e-6, None] * one.axes[0]
    # With z = exp(it), `one` is base + z half + conj(half) / z.
    half = (axes[0] - 1j * axes[1]) / 2
    outer = [half @ half, 2 * base @ half]
    terms = np.array([*outer, base @ base + 2 * np.vdot(half, half) - 1, *np.conj(outer[::-1])])
    roots = np.roots(np.where(np.abs(terms) < SAME_POINT, 0, terms))
    roots = roots[np.abs(np.abs(roots) - 1) < 1e-6]
    return one.base + np.column_stack([roots.real, roots.imag]) @ one.axes
