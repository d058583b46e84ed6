"""The values along an axis, from a range, a list, named choices, a table or random samples."""

import math
import re
from typing import Any

import numpy as np

from sheetwave import limits
from sheetwave.mistakes import Mistake, at_key, quoted, unknown, unknown_key
from sheetwave.study.data_files import DataFiles
from sheetwave.study.designs import draw_samples, read_designs
from sheetwave.study.model import AxisValues, Column
from sheetwave.units import POLARIZATIONS, in_one_unit, split_quantity, tidy
from sheetwave.values import FloatArray

RANGE_KEYS = ("start", "stop", "count", "step", "scale")
# Values are rounded to this many digits, so that a finer range holds the very same numbers.
_DIGITS = 13
_LONGEST_NAME = 100


def read_axes(sweep: object, files: DataFiles) -> dict[str, AxisValues]:
    """The axes of a study's `sweep` by name, each followed by its columns, if it has any."""
    if not isinstance(sweep, dict):
        raise ValueError("expected an axis for each name, such as height: [100 nm, 200 nm]")
    if len(sweep) > limits.AXES:
        raise ValueError(f"more axes than the limit of {limits.AXES}; fix some to one value")
    axes, points = {}, 1
    for name, axis in sweep.items():
        with at_key(name):
            columns = _read_columns(axis, files)
            rows = [AxisValues(np.arange(len(column.values)), "") for column in columns.values()]
            axes[name] = (rows[0] if rows else _read_axis(axis))._replace(dimension=name)
            for variable in (name, *columns):
                if not variable.isidentifier() or variable.startswith("_"):
                    raise ValueError(
                        "name an axis with letters, digits and _, a letter first and no $"
                    )
            for variable, (values, unit) in columns.items():
                if variable in axes or variable in sweep:
                    raise ValueError(
                        f"the name {variable} is taken by another axis or column; rename one"
                    )
                names = (
                    {text: text for text in np.unique(values).tolist()}
                    if values.dtype.kind == "U"
                    else None
                )
                axes[variable] = AxisValues(values, unit, name, names)
        points *= len(axes[name].values)
        if points > limits.POINTS:
            raise ValueError(
                f"more points than the limit of {limits.POINTS:,}; lower a count or split the study"
            )
    return axes


def _read_columns(axis: object, files: DataFiles) -> dict[str, Column]:
    if not isinstance(axis, dict) or not axis.keys() & {"table", "samples", "draw"}:
        return {}
    if "table" not in axis:
        return draw_samples(axis)
    for key in axis.keys() - {"table", "worksheet"}:
        raise Mistake((key,), unknown_key(key, ("table", "worksheet")))
    with at_key("table"):
        name, worksheet = str(axis["table"]), axis.get("worksheet")
        text = files.table_text(name, worksheet and str(worksheet), limits.DESIGN_BYTES)
        try:
            return read_designs(text)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None


def _choices(options: object) -> AxisValues:
    if not isinstance(options, dict) or not 0 < len(options) <= limits.CHOICES:
        raise ValueError(
            f"give 1 to {limits.CHOICES} choices by name, as in choices: {{glass: {{n: 1.5}}}}"
        )
    for name in options:
        if not (name.isprintable() and 0 < len(name) <= _LONGEST_NAME):
            raise ValueError(
                f"the name {quoted(name)} must be one line of at most {_LONGEST_NAME} characters"
            )
    return AxisValues(np.array(list(options)), "", options=options)


def _is_name(item: object) -> bool:
    """TE and TM alone are angles."""
    text = tidy(item).lower() if isinstance(item, str) else ""
    return bool(re.match(r"[^\W\d]", text)) and text not in (*POLARIZATIONS, "nan", "inf")


def _read_axis(axis: object) -> AxisValues:
    if isinstance(axis, dict) and set(axis) == {"values"}:
        axis = axis["values"]
    if isinstance(axis, dict) and set(axis) == {"choices"}:
        return _choices(axis["choices"])
    if isinstance(axis, dict):
        values, unit, *_ = _range(axis)
    else:
        items = axis if isinstance(axis, list) else [axis]
        if any(map(_is_name, items)) and all(
            isinstance(i, str) and not re.match(r"[-+.\d]", i) for i in items
        ):
            if len(set(items)) < len(items):
                raise ValueError("a name comes more than once; keep each once")
            return _choices({item: item for item in items})
        if not items:
            raise ValueError("the list is empty; give at least one value")
        numbers, unit = in_one_unit(dict(enumerate(items)))
        values = np.array(numbers)
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) < len(values):
        repeated = f"{distinct[counts > 1][0]:g} {unit}".strip()
        raise ValueError(f"the value {repeated} comes more than once; keep each value once")
    return AxisValues(values, unit)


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
    numbers, unit = in_one_unit({key: axis[key] for key in keys if key in axis})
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
