"""Choosing points of a result, as in `--sel height=180nm`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sheetwave.errors import InputError
from sheetwave.mistakes import quoted, unknown
from sheetwave.study import Study, load_study
from sheetwave.units import value_in
from sheetwave.values import IntArray

# Values that differ by less than this share of an axis' largest are the same, in another unit.
ROUNDING = 1e-9
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Selection:
    """The chosen indices along some dimensions. `listed` names those that were given value by
    value; the others were given as ranges."""

    indices: Mapping[str, IntArray] = field(default_factory=dict)
    listed: frozenset[str] = frozenset()

    def at(self, place: Mapping[str, int]) -> "Selection":
        """This selection, with one index on each of the place's dimensions."""
        single = {name: np.array([index]) for name, index in place.items()}
        return Selection({**self.indices, **single}, self.listed | set(place))


def parse_selection(choices: Sequence[str], result: xr.Dataset, option: str = "--sel") -> Selection:
    """Each choice is NAME=VALUE, NAME=VALUE,VALUE,... or NAME=LOW:HIGH.

    A value picks the nearest of the axis. Without a unit it has the last one's, or the axis'.
    """
    indices, listed = {}, set()
    for name, text in named_values(choices, [str(dim) for dim in result.dims], option).items():
        try:
            if result[name].dtype.kind == "U":
                names = result[name].values.tolist()
                indices[name] = np.array(
                    [names.index(one) for one in names_in(text, result[name].values)]
                )
                listed.add(name)
            elif ":" in text:
                indices[name] = _between(result[name], text)
            else:
                nearest = [_nearest(result[name], part) for part in with_units(text, ",")]
                indices[name] = np.array(list(dict.fromkeys(nearest)))
                listed.add(name)
        except InputError as error:
            raise InputError(f"{option} {name}={text}: {error}") from error
    return Selection(indices, frozenset(listed))


Choices = Sequence[str] | Mapping[str, Any]


def as_choices(choices: Choices) -> list[str]:
    """Texts such as "theta=0:5", from those or from a mapping to values, lists or slices."""

    def text(value: Any) -> str:
        if isinstance(value, slice):
            return f"{value.start}:{value.stop}"
        return ",".join(
            str(part).strip("()") if isinstance(part, complex) else str(part)
            for part in np.ravel(value).tolist()
        )

    if isinstance(choices, Mapping):
        return [f"{name}={text(value)}" for name, value in choices.items()]
    return [choices] if isinstance(choices, str) else list(choices)


def middle_point(study: Study, choices: Sequence[str]) -> dict[str, Any]:
    """As `point_of`, with the middle of each axis that is not named."""
    named = named_values(choices, [axis.name for axis in study.axes], "--at")
    middles = {name: value for name, value in study.middle().items() if name not in named}
    return point_of(study, [*choices, *as_choices(middles)])


def named_values(choices: Sequence[str], names: Sequence[str], option: str) -> dict[str, str]:
    """The text after "=" in each choice, by the name before it."""
    texts = {}
    for choice in choices:
        name, _, text = (part.strip() for part in choice.partition("="))
        if not text:
            raise InputError(f"{option} {choice}: write AXIS=VALUE, such as height=180nm")
        if name not in names:
            known = unknown(name, names) if names else "there are none to choose from"
            raise InputError(f"{option} {choice}: no axis is called {name}; {known}")
        if name in texts:
            raise InputError(f"{option} {choice}: {name} is given twice; give it once")
        texts[name] = text
    return texts


def names_in(text: str, known: NDArray[Any]) -> list[str]:
    """One name, which may hold commas, or several with commas between."""
    names = [text] if text in known else [part.strip() for part in text.split(",")]
    for name in (name for name in names if name not in known):
        raise InputError(
            f"{quoted(name)} is not on the axis; {unknown(name, np.unique(known).tolist())}"
        )
    return list(dict.fromkeys(names))


def check_variables(names: Sequence[str], known: Sequence[str], option: str = "--var") -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{option} {name}: no such variable; {unknown(name, known)}")


def point_of(study: Study, choices: Sequence[str]) -> dict[str, Any]:
    """The point that choices such as "theta=9deg" name. It need not lie on the grid."""
    texts = named_values(choices, [axis.name for axis in study.axes], "--at")
    pins: dict[str, object] = {"refine": None}
    steps = {}
    for axis in study.axes:
        if (axis.columns or axis.values.dtype.kind == "U") and (
            axis.name in texts or len(axis.values) == 1
        ):
            text = texts.get(axis.name, str(axis.values[0]))
            if not (found := list(axis.values[axis.values.astype(str) == text].tolist())):
                raise InputError(
                    f"--at {axis.name}={text}: there is no such step; the first is {axis.values[0]}"
                )
            steps[axis.name] = found[0]
            continue
        unit = "" if axis.unit == "1" else axis.unit
        if axis.name in texts:
            try:
                if ":" in texts[axis.name]:
                    raise InputError("give one value, not a range")
                value = axis_value(texts[axis.name], axis.values, axis.unit)
            except InputError as error:
                raise InputError(f"--at {axis.name}={texts[axis.name]}: {error}") from error
            number = repr(value).strip("()").removesuffix(".0")
            pins[f"sweep.{axis.name}"] = [f"{number} {unit}".strip()]
        elif len(axis.values) > 1:
            example = (
                f"{axis.name}={axis.describe(axis.values[len(axis.values) // 2]).replace(' ', '')}"
            )
            raise InputError(f"{axis.name} is swept: add --at {example}, say")
    # Loading checks the point as it checked the grid: angles, thicknesses and tables' ranges.
    return {axis.name: axis.values[0].item() for axis in load_study(study, pins).axes} | steps


def points_within(refined: xr.Dataset, result: xr.Dataset, selection: Selection) -> xr.Dataset:
    """The refined points that lie on the chosen rows of the grid, and within its ranges."""
    inside = np.ones(refined.sizes["point"], dtype=bool)
    for name, indices in selection.indices.items():
        if name in result["status"].dims:
            values, chosen = refined[name].values, result[name].values[indices]
            if name in selection.listed:
                inside &= np.isin(values, chosen)
            else:
                inside &= (chosen.min() <= values) & (values <= chosen.max())
    return refined.isel(point=np.flatnonzero(inside))


def with_units(text: str, separator: str) -> list[str]:
    """The parts of the text; a bare number gets the unit of the last one, as in 600:640nm."""
    parts = [part.strip() for part in text.split(separator)]
    number = _NUMBER.match(parts[-1])
    unit = parts[-1][number.end() :] if number else ""
    return [part + unit if is_bare(part) else part for part in parts]


def is_bare(text: str) -> bool:
    """Whether the text is a number with no unit."""
    return _NUMBER.fullmatch(text) is not None


def axis_value(text: str, values: NDArray[Any], unit: str) -> complex:
    """The text as a number in the unit of an axis with these values."""
    if values.dtype.kind != "c":
        return value_in(text, unit)
    try:
        return complex(text.replace(" ", "").replace("i", "j"))
    except ValueError:
        raise InputError("write a complex number, such as 1.5+0.1i, in the axis' unit") from None


def _value(axis: xr.DataArray, text: str) -> complex:
    return axis_value(text, axis.values, axis.attrs.get("units", "1"))


def _extent(axis: xr.DataArray) -> str:
    unit = axis.attrs.get("units", "1")
    ends = f"{axis.values.min():.6g} to {axis.values.max():.6g}"
    return f"{axis.name} runs from {ends}{'' if unit == '1' else ' ' + unit}"


def _nearest(axis: xr.DataArray, text: str) -> int:
    distances = np.abs(axis.values - _value(axis, text))
    index = int(distances.argmin())
    steps = np.abs(np.delete(axis.values, index) - axis.values[index])
    is_enclosed = axis.values.min().real <= _value(axis, text).real <= axis.values.max().real
    reach = steps.min() / 2 if len(steps) else ROUNDING * abs(axis.values[index])
    if not (is_enclosed or distances[index] <= reach):
        raise InputError(f"{text} is outside the result: {_extent(axis)}")
    return index


def _between(axis: xr.DataArray, text: str) -> IntArray:
    parts = with_units(text, ":")
    if len(parts) != 2 or not all(parts) or axis.dtype.kind == "c":
        raise InputError("write a range of real values as LOW:HIGH, such as 600:640nm")
    low, high = sorted(_value(axis, part).real for part in parts)
    slack = ROUNDING * np.abs(axis.values).max()
    indices = np.flatnonzero((low - slack <= axis.values) & (axis.values <= high + slack))
    if not len(indices):
        raise InputError(f"no value of the axis is in that range: {_extent(axis)}")
    return indices
