"""The kinds of quantity in a study. Each may be a number with its unit, an axis as `$name`, or an
expression."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from operator import mul
from typing import Any

import numpy as np

from sheetwave import limits
from sheetwave.materials.bulk import NO_GAIN
from sheetwave.mistakes import quoted, unknown
from sheetwave.study.deferred import Call, Coordinate, axes_in, defer, resolve, whole
from sheetwave.study.expressions import DIMENSIONS, describe, evaluate, parse
from sheetwave.study.model import AxisValues
from sheetwave.units import POLARIZATIONS, SPECTRAL, Unit, find_unit, split_quantity, tidy

_SIZE = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?"
_REFERENCE = re.compile(
    rf"(?P<sign>[-+])? ?(?:(?P<factor>{_SIZE}) ?\* ?)?\$(?P<name>\w+)"
    rf"(?: ?(?P<operator>[*/]) ?(?P<operand>{_SIZE}))?"
)
_ARITHMETIC = re.compile(r"\w\(|^\(.*\) ?[*/]|[\w)] ?[*/÷] ?[\d(]|[\w)] [-+] [\d(]|\bpi\b")
# Beyond these, squares and cubes leave the range of a double.
_SMALLEST, _LARGEST = 1e-60, 1e60
_MOST_CORNERS = 256
# Checks of a swept value look at about this many points.
MOST_SAMPLES = 4096


@dataclass(frozen=True)
class Kind:
    """`dimensions` are the SI units that it may come in, and `allows` tests values in SI units."""

    name: str
    dimensions: tuple[str, ...]
    example: str
    allows: Callable[[Any], Any] = np.isfinite
    demand: str = ""
    number: type = float

    def name_in(self, unit: Unit) -> str:
        return SPECTRAL[unit.dimension][0] if self is WAVELENGTH else self.name


def _count(least: int, most: int) -> Kind:
    demand = f"must be a whole number from {least} to the limit of {most}"
    return Kind(
        "count", ("",), "10", lambda x: (x % 1 == 0) & (least <= x) & (x <= most), demand, int
    )


def _positive(name: str, dimensions: tuple[str, ...], example: str) -> Kind:
    return Kind(
        name, dimensions, example, lambda x: x > 0, "must be positive; give a value above 0"
    )


def _not_negative(name: str, dimension: str, example: str) -> Kind:
    return Kind(name, (dimension,), example, lambda x: x >= 0, "is negative; give 0 or more")


def _small(name: str, example: str) -> Kind:
    return Kind(name, ("",), example, lambda x: (x > 0) & (x < 1), "must lie between 0 and 1")


_GAIN = f"has gain, {NO_GAIN}"

POSITION = Kind("length", ("m",), "100 nm")
SIZE = _not_negative("length", "m", "100 nm")
PERIOD = _positive("length", ("m",), "400 nm")
WAVELENGTH = _positive("wavelength", tuple(SPECTRAL), "600 nm, 2 eV or 500 THz")
ANGLE = Kind("angle", ("rad",), "20 deg")
POLARIZATION = Kind("angle", ("rad",), "TE, TM, 45 deg, sigma+, LCP or {s: 1j, p: 1}")
JONES = Kind("amplitude", ("",), "1j", number=complex)
INCIDENCE = Kind(
    "angle",
    ("rad",),
    "20 deg",
    lambda x: abs(x) < math.pi / 2 * (1 - 1e-12),
    "does not reach the surface; keep it between -90 and 90 deg, exclusive",
)
LATTICE_ANGLE = Kind(
    "angle", ("rad",), "60 deg", lambda x: (x > 0.017) & (x < 3.125), "must lie in 1 to 179 deg"
)
INTENSITY = _positive("intensity", ("W/m^2",), "1e12 W/m^2")
ENERGY = Kind("energy", ("J",), "0.6 eV")
TIME = _positive("time", ("s",), "40 fs")
TEMPERATURE = _not_negative("temperature", "K", "300 K")
RATIO = _positive("ratio", ("",), "1.045")
INDEX = Kind(
    "refractive index",
    ("",),
    "1.5+0.1i",
    lambda x: (x.real >= 0) & (x.imag >= 0),
    f"has a negative part, and so gain, {NO_GAIN}",
    complex,
)
EXTINCTION = Kind("extinction coefficient", ("",), "0.1", lambda x: x >= 0, _GAIN)
PERMITTIVITY = Kind("permittivity", ("",), "-45+3j", lambda x: x.imag >= 0, _GAIN, complex)
CONDUCTANCE = Kind("conductance", ("S",), "1e-4+2e-3j S", lambda x: x.real >= 0, _GAIN, complex)
TENSORS = {
    "chi2": Kind("susceptibility", ("m/V",), "1140 pm/V", number=complex),
    "chi3": Kind("susceptibility", ("m^2/V^2",), "1e-19 m^2/V^2", number=complex),
    "sigma2": Kind("nonlinear conductance", ("S m/V",), "1e-14 S m/V", number=complex),
    "sigma3": Kind("nonlinear conductance", ("S m^2/V^2",), "1e-20 S m^2/V^2", number=complex),
}
# A bulk susceptibility times the thickness, as papers and ab-initio codes give it for a monolayer.
SHEET_SUSCEPTIBILITIES = {
    "chi2": Kind("sheet susceptibility", ("m^2/V",), "0.7 nm^2/V", number=complex),
    "chi3": Kind("sheet susceptibility", ("m^3/V^2",), "1e-28 m^3/V^2", number=complex),
}
ORDERS = _count(0, limits.ORDERS[1])
BASIS = _count(1, limits.BASIS)
REPEATS = _count(0, limits.REPEATS)
WAVEVECTOR = Kind("wave vector", ("1/m",), "2 1/um, or as a share of k₀ 0.5")
RELATIVE_WAVEVECTOR = Kind("share of k₀", ("",), "0.5")
_OPERAND = Kind("number", ("",), "0.5")
LEVEL = _count(0, limits.LEVEL[1])
SLICES = _count(1, limits.LAYERS)
ETA = _small("ratio", "1e-5")
TOLERANCE = _small("tolerance", "1e-3")


@dataclass
class Sweep:
    """The axes that `$name` may refer to. `uses` collects what each one stands for."""

    axes: dict[str, AxisValues]
    uses: dict[str, list[tuple[Kind, Unit]]] = field(default_factory=dict)

    def read(self, kind: Kind, value: object) -> Any:
        """The value in SI units, as a number or as a call that waits for coordinates."""
        if isinstance(value, str) and "$" in value:
            match = _REFERENCE.fullmatch(tidy(value))
            is_multiple = match and float(match["operand"] or 1) != 0
            return (
                self._reference(kind, match)
                if match and is_multiple
                else self._expression(kind, value)
            )
        if isinstance(value, str) and _ARITHMETIC.search(tidy(value)):
            try:
                number, text = split_quantity(value)
            except ValueError:
                text = "?"
            if find_unit(text, kind.dimensions) is None and text and not _is_unit(text):
                return self._expression(kind, value)
        if kind is POLARIZATION and (name := tidy(str(value)).lower()) in POLARIZATIONS:
            return math.radians(POLARIZATIONS[name])
        try:
            number, text = split_quantity(value)
        except ValueError as error:
            raise ValueError(f"{error}; {_example(kind)}") from None
        unit = _checked_unit(kind, np.array([number]), text, quoted(value))
        if kind.number is int:
            return int(number.real)
        converted = unit.to_wavelength(number) if kind is WAVELENGTH else unit.to_si(number)
        # 0.4 um and 400 nm must be the same double.
        return float(f"{converted:.15g}") if unit.dimension == "m" else converted

    def sample(self, tree: Any, most: int) -> Any:
        """The tree on the grid of the axes that it depends on, thinned evenly to about `most`
        points. The least and the greatest value of each axis or column are always among them."""
        names = sorted(axes_in(tree))
        dimensions = list(dict.fromkeys(self.axes[name].dimension for name in names))
        each = max(2, int(most ** (1 / max(1, len(dimensions)))))
        steps = {dimension: np.empty(0, dtype=int) for dimension in dimensions}
        for name in names:
            values, _, dimension, options = self.axes[name]
            order = np.unique(values, return_index=True)[1]
            picked = (
                order
                if options
                else order[np.unique(np.linspace(0, len(order) - 1, each).round()).astype(int)]
            )
            steps[dimension] = np.r_[steps[dimension], picked]
        shape = [len(picked) for picked in steps.values()]
        total = math.prod(shape)
        numbers = np.linspace(0, total - 1, min(total, max(most, _MOST_CORNERS))).round()
        places = dict(
            zip(steps, np.unravel_index(numbers.astype(int), shape) if names else (), strict=True)
        )
        rows = {dimension: steps[dimension][at] for dimension, at in places.items()}
        return resolve(
            tree, {name: self.axes[name].values[rows[self.axes[name].dimension]] for name in names}
        )

    def extremes(self, tree: Any) -> Any:
        """The tree where each of its axes is at its least or its greatest."""
        return self.sample(tree, 1)

    def numbers(self, name: str) -> AxisValues:
        if name not in self.axes:
            idle = [axis for axis in self.axes if axis not in self.uses] or list(self.axes)
            hint = f" ({unknown(name, idle)})" if idle else ""
            raise ValueError(f"${name} is not defined{hint}; add the axis {name} under sweep")
        if self.axes[name].options:
            example = quoted(next(iter(self.axes[name].options or ())))
            raise ValueError(
                f"${name} holds names such as {example}, which stand only for a material or a "
                "polarization; give it numbers"
            )
        return self.axes[name]

    def _expression(self, kind: Kind, text: str) -> Any:
        def unit_of(name: str) -> Unit:
            if (unit := find_unit(self.numbers(name).unit, list(DIMENSIONS))) is None:
                raise ValueError(f"{quoted(self.axes[name].unit)}, of the axis {name}, is no unit")
            return unit

        expression = parse(text, unit_of)
        if (unit := expression.unit_among(kind.dimensions)) is None:
            wanted = describe(DIMENSIONS[kind.dimensions[0]])
            raise ValueError(
                f"{quoted(text)} has the dimension of {describe(expression.root.dimension)}, not "
                f"of {wanted}; {_example(kind)}"
            )
        axes = [self.axes[name] for name in expression.names]
        lengths = {axis.dimension: len(axis.values) for axis in axes}
        if math.prod(lengths.values()) > limits.EXPRESSION_POINTS:
            raise ValueError(
                f"its axes span more than the limit of {limits.EXPRESSION_POINTS:,} points; use "
                "fewer"
            )
        grids = [
            axis.values.reshape([-1 if axis.dimension == other else 1 for other in lengths])
            for axis in axes
        ]
        try:
            values = np.ravel(evaluate(expression, *grids))
        except ValueError as error:
            raise ValueError(f"{quoted(text)}, at some values: {error}") from None
        values = values.real.round(9) if kind.number is int and not values.imag.any() else values
        _check_values(kind, values, unit, unit.dimension, quoted(text))
        for name in expression.names:
            is_spectral = kind is WAVELENGTH and unit_of(name).dimension in SPECTRAL
            self.uses.setdefault(name, []).append(
                (kind if is_spectral or kind.number is int else _OPERAND, unit_of(name))
            )
        value = defer(evaluate, expression, *map(Coordinate, expression.names))
        if kind.number is int:
            return defer(whole, value)
        return defer(Unit.to_wavelength, unit, value) if kind is WAVELENGTH else value

    def _reference(self, kind: Kind, match: re.Match[str]) -> Call:
        name = match["name"]
        factor = float((match["sign"] or "") + (match["factor"] or "1"))
        factor *= float(match["operand"] or 1) ** (-1 if match["operator"] == "/" else 1)
        values, unit_text, *_ = self.numbers(name)
        unit = _checked_unit(kind, factor * values, unit_text, f"the axis sweep.{name}")
        self.uses.setdefault(name, []).append((kind, unit))
        scaled = Coordinate(name) if factor == 1 else Call(mul, (factor, Coordinate(name)))
        if kind.number is int:
            return Call(whole, (scaled,))
        return Call(Unit.to_wavelength if kind is WAVELENGTH else Unit.to_si, (unit, scaled))


def _checked_unit(kind: Kind, values: Any, text: str, subject: str) -> Unit:
    # Zero is zero in any unit.
    unit = find_unit(text, kind.dimensions) if text or values.any() else Unit(1, kind.dimensions[0])
    if unit is None and not text:
        raise ValueError(f"{subject} has no unit; {_example(kind)}")
    if unit is None:
        raise ValueError(
            f"{subject} has the wrong unit: {quoted(text)} is no unit of {kind.name}; "
            + _example(kind)
        )
    _check_values(kind, values, unit, text, subject)
    return unit


def _is_unit(text: str) -> bool:
    return find_unit(text, list(DIMENSIONS)) is not None


def _check_values(kind: Kind, values: Any, unit: Unit, text: str, subject: str) -> None:
    if np.iscomplexobj(values) and kind.number is not complex:
        raise ValueError(f"{subject} must be real; {_example(kind)}")
    with np.errstate(over="ignore"):
        si = unit.to_si(values)
    extreme = (np.abs(si) > _LARGEST) | ((si != 0) & (np.abs(si) < _SMALLEST))
    wrong = extreme if extreme.any() else ~kind.allows(si)
    if wrong.any():
        if len(values) > 1:
            subject = f"{values[wrong][0]:g} {text}".strip() + f" on {subject}"
        demand = f"is out of range; {_example(kind)}" if extreme.any() else kind.demand
        raise ValueError(f"{subject} {demand}")


def _example(kind: Kind) -> str:
    return f"write it like {kind.example}"
