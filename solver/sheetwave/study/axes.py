"""The values along an axis, from a range or a list."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheetwave import limits
from sheetwave.mistakes import Mistake, at_key, quoted, unknown, unknown_key
from sheetwave.units import POLARIZATIONS, SPECTRAL, convert, find_unit, split_quantity, tidy
from sheetwave.values import FloatArray

RANGE_KEYS = ("start", "stop", "count", "step", "scale")
# Values are rounded to this many digits, so that a finer range holds the very same numbers.
_DIGITS = 13


class AxisValues(NamedTuple):
    values: NDArray[Any]
    unit: str


def read_axes(sweep: object) -> dict[str, AxisValues]:
    """The axes of a study's `sweep`, by name."""
    if not isinstance(sweep, dict):
        raise ValueError("expected an axis for each name, such as height: [100 nm, 200 nm]")
    if len(sweep) > limits.AXES:
        raise ValueError(f"more axes than the limit of {limits.AXES}; fix some to one value")
    axes, points = {}, 1
    for name, axis in sweep.items():
        with at_key(name):
            if not name.isidentifier() or name.startswith("_"):
                raise ValueError("name an axis with letters, digits and _, a letter first and no $")
            axes[name] = _read_axis(axis)
        points *= len(axes[name].values)
        if points > limits.POINTS:
            raise ValueError(
                f"more points than the limit of {limits.POINTS:,}; lower a count or split the study"
            )
    return axes


def _read_axis(axis: object) -> AxisValues:
    if isinstance(axis, dict) and set(axis) == {"values"}:
        axis = axis["values"]
    if isinstance(axis, dict):
        values, unit = _range(axis)
    else:
        items = axis if isinstance(axis, list) else [axis]
        if not items:
            raise ValueError("the list is empty; give at least one value")
        numbers, unit = _in_one_unit(dict(enumerate(items)))
        values = np.array(numbers)
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < len(values):
        repeated = f"{distinct[counts > 1][0]:g} {unit}".strip()
        raise ValueError(f"the value {repeated} comes more than once; keep each value once")
    return AxisValues(values, unit)


def _in_one_unit(items: dict[Any, object]) -> tuple[list[Any], str]:
    """The numbers in the first unit that is named."""
    quantities = {}
    for key, item in items.items():
        with at_key(key):
            if (name := tidy(str(item)).lower()) in POLARIZATIONS:
                item = f"{POLARIZATIONS[name]} deg"
            quantities[key] = split_quantity(item)
    unit = next((unit for _, unit in quantities.values() if unit), "")
    numbers = []
    for key, (number, given) in quantities.items():
        with at_key(key):
            if unit and not given and number != 0:
                raise ValueError(f"{quoted(items[key])} has no unit; write {number:g} {unit}")
            if key == "step" and given and not _same_dimension(given, unit):
                raise ValueError(f"give the step in the unit of the start, {unit}")
            numbers.append(convert(number, given or unit, unit))
    return numbers, unit


def _same_dimension(first: str, second: str) -> bool:
    units = [find_unit(text, SPECTRAL) for text in (first, second)] if first != second else []
    return len({unit and unit.dimension for unit in units}) <= 1


def _range(axis: dict[str, Any]) -> AxisValues:
    for key in axis:
        if key not in RANGE_KEYS:
            raise Mistake((key,), unknown_key(key, RANGE_KEYS))
    if not {"start", "stop"} <= set(axis) or ("count" in axis) == ("step" in axis):
        raise ValueError("a range needs start, stop, and either count or step")
    scale = str(axis.get("scale", "linear")).lower()
    if scale not in ("linear", "log"):
        raise Mistake(("scale",), f"unknown scale; {unknown(scale, ('linear', 'log'))}")
    keys = ("start", "stop", "step") if scale == "linear" else ("start", "stop")
    numbers, unit = _in_one_unit({key: axis[key] for key in keys if key in axis})
    if any(isinstance(number, complex) for number in numbers):
        raise ValueError("a range must be real; list complex values one by one")
    if scale == "log":
        return AxisValues(_logarithmic(axis, *numbers), unit)
    values = _spaced(axis, *numbers)
    largest = np.abs(values).max()
    decimals = _DIGITS - math.ceil(math.log10(largest)) if largest else 0
    return AxisValues(values.round(decimals) + 0.0 if abs(decimals) < 300 else values, unit)


def _logarithmic(axis: dict[str, Any], start: float, stop: float) -> FloatArray:
    if start <= 0 or stop <= 0:
        raise ValueError("a log range needs a start and a stop above 0")
    step = None
    if "step" in axis:
        with at_key("step"):
            ratio, unit = split_quantity(axis["step"])
            if unit or isinstance(ratio, complex) or ratio <= 0:
                raise ValueError("the step of a log range is a ratio, such as 2")
        step = math.log10(ratio)
    exponents = _spaced(axis, math.log10(start), math.log10(stop), step)
    shifts = _DIGITS - 1 - np.floor(exponents)
    digits = np.rint(10 ** (exponents + shifts))
    return np.where(shifts > 0, digits / 10 ** np.abs(shifts), digits * 10 ** np.abs(shifts))


def _spaced(axis: dict[str, Any], start: float, stop: float, step: float | None = None) -> Any:
    with at_key("count" if step is None else "step"):
        if step is None:
            count, unit = split_quantity(axis["count"])
            if unit or isinstance(count, complex) or count < 1 or count % 1:
                raise ValueError("the count must be a whole number, at least 1")
        elif step == 0:
            raise ValueError("the step leads nowhere; make it larger")
        else:
            step = math.copysign(step, stop - start)
            count = np.floor((stop - start) / step * (1 + 1e-10)) + 1
            stop = start + (count - 1) * step
        if count > limits.AXIS_VALUES:
            raise ValueError(
                f"{count:,.0f} values are more than the limit of {limits.AXIS_VALUES:,} on one "
                "axis; use fewer"
            )
    if not math.isfinite(stop - start):
        raise ValueError("the range is too wide; check start and stop")
    return np.linspace(start, stop, int(count))
