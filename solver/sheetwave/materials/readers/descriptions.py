"""A material or a coefficient from the columns of a table, which may describe it several times."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sheetwave.materials.bulk import MeasuredIndex, MeasuredPermittivity
from sheetwave.materials.curves import Table, describe_span
from sheetwave.materials.readers.reading import AGREEMENT, Reading, listed
from sheetwave.materials.readers.tables import SKIP, Columns, Hints, Kind, Series, read_columns
from sheetwave.materials.sheets import MeasuredSheet, film_conductance
from sheetwave.mistakes import quoted
from sheetwave.values import ComplexArray, FloatArray

Measured = MeasuredIndex | MeasuredPermittivity | MeasuredSheet

_EXAMPLE = "wavelength nm, n, k"
# Where one of two descriptions is interpolated, or converted with a thickness.
_LOOSE_AGREEMENT = 0.05
# Whole numbers are taken to be exact to two decimals.
_MOST_ROUNDING = 0.005


@dataclass(frozen=True)
class Use:
    """What the table is read for. With `n_first` it is read as version 0.1.0 did, which took n
    before ε and compared nothing, so that a store from then keeps its meaning."""

    for_sheet: bool = False
    thickness: float | None = None
    n_first: bool = False


def read_material(text: str, hints: Hints, conductance: Kind, use: Use) -> tuple[Measured, Reading]:
    """Raises ValueError with the cause and the mend."""
    kinds = {"n": None, "k": None, "epsilon": None, "sigma": conductance}
    columns = read_columns(text, hints, kinds, _EXAMPLE)
    series = _of_one_sample(columns.series)
    groups = {
        name: [one for one in series if one.column.quantity in quantities]
        for name, quantities in (("sigma", ["sigma"]), ("n", ["n", "k"]), ("epsilon", ["epsilon"]))
    }
    usable = [name for name in groups if groups[name] and (use.for_sheet or name != "sigma")]
    if not usable:
        raise ValueError("it holds a conductance, which describes a sheet; a layer needs n or ε")
    complete = [name for name in usable if _is_complete(groups[name]) and not use.n_first]
    name = [*complete, *usable][0]
    material = _material(name, groups[name])
    if not use.n_first:
        _check_axes(columns)
        others = [one for one in series if one not in groups[name]]
        unchecked = [one for one in others if not _compared(material, groups[name], one, use)]
        if not complete:
            _check_no_loss_is_dropped(columns, unchecked, hints, _EXAMPLE)
    return material, _reading(columns, groups[name])


def read_coefficient(
    text: str, hints: Hints, key: str, kind: Kind, use: Use
) -> tuple[dict[str, Table], str, Reading]:
    """The nonlinear coefficient `key`, and the SI unit that it is in.

    Its tables are named by their components, such as xyy, or "" if it is one value.
    """
    example = f"wavelength nm, {key} ({kind.example.partition(' ')[2]})"
    columns = read_columns(text, hints, {key: kind}, example)
    samples = {one.column.sample for one in columns.series}
    if all(re.fullmatch("[xyz]{3,4}", sample) for sample in samples) and not hints.sample:
        _check_components(samples, key)
        groups = {n: [s for s in columns.series if s.column.sample == n] for n in sorted(samples)}
    else:
        groups = {"": list(_of_one_sample(columns.series))}
    tables = {name: _joined(key, group) for name, group in groups.items()}
    if len(dimensions := {one.dimension for one in columns.series}) > 1:
        raise ValueError("it mixes bulk values with a sheet's; give all in one unit")
    if not use.n_first:
        _check_axes(columns)
        if not all(map(_is_complete, groups.values())):
            _check_no_loss_is_dropped(columns, [], hints, example)
    return tables, dimensions.pop(), _reading(columns, columns.series)


def _check_components(names: set[str], key: str) -> None:
    for name in sorted(names):
        if not re.fullmatch(f"[xy]{{{int(key[-1]) + 1}}}", name):
            raise ValueError(
                f'a sheet\'s {key} has no component {name}; skip it with "{SKIP}" in columns'
            )
    if len(names) == 1:
        raise ValueError(
            f"it has only the component {min(names)}; add sample: {min(names)} beside file to take "
            "it as the tensor's one value, or add columns for the other components"
        )


def _of_one_sample(series: Sequence[Series]) -> Sequence[Series]:
    samples = dict.fromkeys(one.column.sample for one in series)
    if len(samples) > 1:
        raise ValueError(
            f"it has columns for {listed(samples)}; pick one beside file, as in "
            f"sample: {next(iter(samples))}"
        )
    return series


def _is_complete(group: Sequence[Series]) -> bool:
    """Whether the columns give both a real and an imaginary part."""
    parts = {"imaginary" if s.column.quantity == "k" else s.column.part or "real" for s in group}
    return len(parts) == 2 or any(one.table.values.imag.any() for one in group)


def _material(name: str, group: Sequence[Series]) -> Measured:
    if name != "n":
        return (MeasuredSheet if name == "sigma" else MeasuredPermittivity)(_joined(name, group))
    n, k = ([one for one in group if one.column.quantity == letter] for letter in "nk")
    if not n:
        raise ValueError("it has k but no n; add a column of n")
    if k and _is_complete(n):
        raise ValueError(
            f"it gives the loss twice, in {listed(one.column.label for one in (n[-1], k[0]))}; "
            f'keep one, or skip one with "{SKIP}" in columns in the study'
        )
    return MeasuredIndex(_joined("n", n), _joined("k", k) if k else None)


def _joined(name: str, group: Sequence[Series]) -> Table:
    """One complex table from the whole quantity, or from its two parts."""
    parts = {one.column.part: one.table for one in group}
    if {"", "real"} <= set(parts):
        raise ValueError(f'it has {name} twice; keep one, or skip one with "{SKIP}" in columns')
    real, imaginary = parts.get("real") or parts.get(""), parts.get("imaginary")
    if real and not imaginary and (name == "n" or "real" not in parts):
        return real
    if not (real and imaginary):
        raise ValueError(
            f"it has only one part of {name}; add the other, or if {name} is real, name the "
            f"column {name} alone"
        )
    grid = np.union1d(real.wavelength, imaginary.wavelength)
    low, high = zip(real.span, imaginary.span, strict=True)
    grid = grid[(grid >= max(low)) & (grid <= min(high))]
    if len(grid) < 2:
        raise ValueError(f"the two parts of {name} share no range of wavelengths; extend one")
    return Table(grid, real(grid) + 1j * imaginary(grid))


def _compared(material: Measured, chosen: Sequence[Series], other: Series, use: Use) -> bool:
    """Whether the column could be held against the material. Raises ValueError if they differ."""
    rows, given, column = other.table.wavelength, other.table.values, other.column
    inside = np.all([(rows >= s.table.span[0]) & (rows <= s.table.span[1]) for s in chosen], axis=0)
    converts = isinstance(material, MeasuredSheet) or column.quantity == "sigma"
    if not inside.any() or (converts and not use.thickness):
        return False
    rows, given = rows[inside], given[inside]
    whole = _as_quantity(material, column.quantity, rows, use.thickness or 0.0)
    is_imaginary = column.quantity == "k" or column.part == "imaginary"
    expected = whole if given.imag.any() else whole.imag if is_imaginary else whole.real
    if converts:
        allowed = _LOOSE_AGREEMENT * np.abs(whole)
    else:
        shared = np.all([np.isin(rows, one.table.wavelength) for one in chosen], axis=0)
        # dε = 2N dN carries the rounding of one description into the other.
        slope = 2 * np.sqrt(np.abs(whole)) if column.quantity == "epsilon" else 0.5 / np.abs(whole)
        allowed = np.where(shared, AGREEMENT, _LOOSE_AGREEMENT) * np.abs(given)
        allowed += _rounding(other) + slope * sum(map(_rounding, chosen))
    for at in np.flatnonzero(np.abs(expected - given) > allowed)[:1]:
        found, implied = (np.real_if_close(values[at]) for values in (given, expected))
        raise ValueError(
            f"its columns disagree: at {describe_span(rows[at], rows[at])}, "
            f"{quoted(column.label)} is {found:.4g}, but {implied:.4g} follows from "
            f"{listed(one.column.label for one in chosen)}; remove the wrong ones, or skip them "
            f'with "{SKIP}" in columns in the study'
        )
    return True


def _as_quantity(
    material: Measured, quantity: str, wavelength: FloatArray, thickness: float
) -> ComplexArray:
    """The complex σ, ε or n + ik."""
    per_susceptibility = film_conductance(1.0, thickness, wavelength)
    if isinstance(material, MeasuredSheet):
        epsilon = 1 + material.conductance(wavelength) / per_susceptibility
    else:
        epsilon = material.permittivity(wavelength)
    if quantity == "sigma":
        return per_susceptibility * (epsilon - 1)
    return epsilon if quantity == "epsilon" else np.sqrt(epsilon)


def _rounding(series: Series) -> float:
    """Half a unit of the column's last decimal."""
    values = series.table.values
    decimals = next((d for d in range(9) if np.allclose(values, values.round(d), 1e-13, 0)), 9)
    return min(_MOST_ROUNDING, 0.5 * 10.0**-decimals)


def _check_axes(columns: Columns) -> None:
    for first, second in columns.conflicting_axes[:1]:
        raise ValueError(
            f"its axes {listed((first, second))} disagree; skip the wrong one with "
            f'"{SKIP}" in columns in the study'
        )


def _check_no_loss_is_dropped(
    columns: Columns, unchecked: Sequence[Series], hints: Hints, example: str
) -> None:
    mend = f'list the columns in the study as in columns: [{example}], where "{SKIP}" skips one'
    for one in unchecked:
        raise ValueError(f"{quoted(one.column.label)} may hold a loss that the others lack; {mend}")
    for label in [] if hints.columns else columns.unknown:
        raise ValueError(f"cannot tell what the column {quoted(label)} holds; {mend}")


def _reading(columns: Columns, used: Sequence[Series]) -> Reading:
    against: dict[str, list[str]] = {}
    for one in used:
        span = f"{one.axis.label!r} in {one.axis.unit}, {describe_span(*one.table.span)}"
        averaged = f", {one.averaged} repeated and averaged" if one.averaged else ""
        rows = f"{span} ({len(one.table.wavelength):,} rows{averaged})"
        meaning = " ".join(filter(None, [one.column.part, one.column.quantity]))
        unit = f" in {one.column.unit}" if one.column.unit else ""
        against.setdefault(rows, []).append(f"{meaning}{unit} from {one.column.label!r}")
    summary = "; ".join(f"{', '.join(names)} against {rows}" for rows, names in against.items())
    unused = [one.column.label for one in columns.series if one not in used] + columns.unused
    notes = list(columns.assumptions)
    if unused:
        notes.append(f"has numbers that were not used, in {listed(dict.fromkeys(unused))}.")
    return Reading(summary, tuple(notes))
