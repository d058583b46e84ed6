"""What a picture or a page shows of a result: rows of samples, with refined points merged in."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from sheetwave.analysis.observables import Quantity, natural_variables, quantities_of
from sheetwave.analysis.selection import Selection, points_within
from sheetwave.drawing.scales import Scale, scale_of
from sheetwave.errors import InputError
from sheetwave.values import FloatArray, IntArray

# A second axis with more values than this makes a map, and with fewer a curve for each.
FEW_VALUES = 6
# How many slices are drawn unasked, and how many when the user lists them.
NATURAL_MAPS, NATURAL_CURVES = 3, 6
MOST_MAPS, MOST_CURVES = 12, 20
MOST_QUANTITIES = 12


@dataclass(frozen=True)
class Row:
    """Samples in ascending order. `values` has shape (quantities, samples)."""

    x: FloatArray
    values: FloatArray
    status: IntArray


@dataclass(frozen=True)
class Slice:
    """A map's rows, or the one row of a curve. `resonances` holds an array for x, and one for y."""

    label: str
    rows: list[Row]
    is_refined: bool
    resonances: list[FloatArray]


@dataclass(frozen=True)
class View:
    """`x` is None for a single point, and `y` unless the slices are maps."""

    title: str
    notes: list[str]
    x: Scale | None
    y: Scale | None
    quantities: list[Quantity]
    slices: list[Slice]
    limits: tuple[float, float] | None = None


def view_of(
    result: xr.Dataset,
    refined: xr.Dataset | None = None,
    variables: Sequence[str] = (),
    select: Selection | None = None,
    x: str | None = None,
    y: str | None = None,
    resonances: xr.Dataset | None = None,
) -> View:
    """Only what is shown is read from the store.

    `refined` and `resonances` lie along the dimension `point`, with a coordinate for each axis.
    """
    select = select or Selection()
    axes = [str(dim) for dim in result["status"].dims]
    scales = {name: scale_of(result[name], select.indices.get(name)) for name in axes}
    along = None if refined is None else refined.attrs.get("along")
    across, up = _plane(scales, select, along, x, y)
    names = variables or natural_variables(result, up is not None)
    quantities = quantities_of(result, names, select.indices)

    others = [scale for scale in scales.values() if scale is not across and scale is not up]
    stepped, notes = _thinned([s for s in others if len(s) > 1], select, up is not None)
    fixed = [scale for scale in others if len(scale) == 1]
    if across is None or across.name != along:
        refined = None
    slices = []
    for steps in itertools.product(*(range(len(scale)) for scale in stepped)):
        at = [*zip(stepped, steps, strict=True), *((scale, 0) for scale in fixed)]
        place = {scale.name: int(scale.indices[step]) for scale, step in at}
        rows = _grid_rows(result.isel(place), quantities, across, up)
        extra = None if refined is None else points_within(refined, result, select.at(place))
        if extra is not None and across is not None:
            rows = list(_merged(rows, extra, quantities, across, up))
        label = ", ".join(scale.describe(step) for scale, step in at[: len(stepped)])
        lines = []
        if resonances is not None:
            found = points_within(resonances, result, select.at(place))
            lines = [found[scale.name].values for scale in (across, up) if scale is not None]
        is_dense = "interpolated" in result or (extra is not None and extra.sizes["point"] > 0)
        slices.append(Slice(label, rows, is_dense, lines))

    title = ", ".join([str(result.attrs.get("name", "")), *(s.describe(0) for s in fixed)])
    notes = [*map(str, result.attrs.get("caveats", ())), *notes]
    return _without_empty_parts(View(title.strip(", "), notes, across, up, quantities, slices))


def _plane(
    scales: Mapping[str, Scale], select: Selection, along: str | None, x: str | None, y: str | None
) -> tuple[Scale | None, Scale | None]:
    """The horizontal axis, and the vertical one of a map."""
    free = {name: scale for name, scale in scales.items() if len(scale) > 1}
    for option, name in (("--x", x), ("--y", y)):
        if name is not None and name not in free:
            choices = ", ".join(free) or "none"
            raise InputError(f"{option} {name}: choose an axis with several values ({choices})")
    if x is not None and x == y:
        raise InputError(f"--x and --y are both {x}: choose two different axes")

    def suitability(name: str) -> tuple[bool, ...]:
        scale = free[name]
        is_dense = len(scale) > FEW_VALUES
        return (name not in select.listed, not scale.names, name == along, is_dense)

    if x is None:
        candidates = [name for name in reversed(free) if name != y]
        x = max(candidates, key=lambda n: (suitability(n), free[n].is_spectral), default=None)
    if x is None:
        if y is not None:
            raise InputError(f"--y {y}: a map needs two axes with several values")
        return None, None
    if y is None:
        dense = [n for n, s in free.items() if len(s) > FEW_VALUES and not s.names and n != x]
        y = max((n for n in dense if n not in select.listed), key=lambda n: len(free[n]), default=y)
    return free[x], None if y is None else free[y]


def _thinned(scales: list[Scale], select: Selection, is_map: bool) -> tuple[list[Scale], list[str]]:
    """The axes to step through, cut down to a readable number of slices, and notes that say so."""
    natural, most = (NATURAL_MAPS, MOST_MAPS) if is_map else (NATURAL_CURVES, MOST_CURVES)
    asked = math.prod(len(scale) for scale in scales if scale.name in select.listed)
    if asked > most:
        raise InputError(f"--sel lists {asked} slices, and one picture holds {most}: list fewer")
    if math.prod(map(len, scales)) <= max(FEW_VALUES, asked):
        return scales, []
    room, kept, notes = max(natural // asked, 1), [], []
    for scale in scales:
        count = len(scale) if scale.name in select.listed else min(room, len(scale))
        if scale.name not in select.listed:
            room //= count
        if count < len(scale):
            notes.append(f"Shown: {count} of the {len(scale)} values of {scale.name}; see --sel.")
        kept.append(scale.thinned(count))
    return kept, notes


def _grid_rows(
    data: xr.Dataset, quantities: Sequence[Quantity], x: Scale | None, y: Scale | None
) -> list[Row]:
    plane = {scale.name: scale.indices for scale in (y, x) if scale is not None}
    needed = {name for quantity in quantities for name in quantity.variables}
    data = data[["status", *needed]].isel(plane).load()
    positions = np.zeros(1) if x is None else x.positions
    shape = (-1, len(positions))
    values = np.stack([q.read(data, list(plane)).reshape(shape) for q in quantities], axis=1)
    status = data["status"].transpose(*plane).values.reshape(shape)
    return [Row(positions, *row) for row in zip(values, status, strict=True)]


def _merged(
    rows: list[Row], extra: xr.Dataset, quantities: Sequence[Quantity], x: Scale, y: Scale | None
) -> Iterator[Row]:
    positions, status = extra[x.name].values, extra["status"].values
    values = np.array([quantity.read(extra, ["point"]) for quantity in quantities])
    owner = np.zeros(len(positions), dtype=int) if y is None else y.steps_of(extra[y.name].values)
    order = np.argsort(owner, kind="stable")
    groups = np.split(order, np.searchsorted(owner[order], np.arange(1, len(rows))))
    for row, in_row in zip(rows, groups, strict=True):
        merged = np.concatenate([row.x, positions[in_row]])
        ascending = np.argsort(merged, kind="stable")
        yield Row(
            merged[ascending],
            np.concatenate([row.values, values[:, in_row]], axis=1)[:, ascending],
            np.concatenate([row.status, status[in_row]])[ascending],
        )


def _without_empty_parts(view: View) -> View:
    """Most diffraction orders never propagate, and would be blank panels."""
    rows = [row for piece in view.slices for row in piece.rows]
    lit = np.any([(np.abs(row.values) > 0).any(axis=1) for row in rows], axis=0)
    keep = [i for i, quantity in enumerate(view.quantities) if lit[i] or not quantity.part] or [0]
    if len(keep) > MOST_QUANTITIES:
        raise InputError(
            f"--var gives {len(keep)} quantities, and one picture holds {MOST_QUANTITIES}: "
            "name fewer, or choose orders as in --sel m=-1:1"
        )
    slices = [
        replace(piece, rows=[replace(row, values=row.values[keep]) for row in piece.rows])
        for piece in view.slices
    ]
    return replace(view, quantities=[view.quantities[i] for i in keep], slices=slices)
