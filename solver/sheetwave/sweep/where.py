"""Which points a run solves."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetwave.errors import InputError
from sheetwave.optics.outputs import VARIABLES
from sheetwave.store.chunks import Key
from sheetwave.store.status import Status
from sheetwave.store.table import DAMAGED, HALF_WRITTEN, REASON, RUN, Chooser, Mask, Table
from sheetwave.study import Axis, Study
from sheetwave.study.model import with_columns
from sheetwave.units import value_in

Test = Callable[[NDArray[Any]], Any]

_CONDITION = re.compile(r"\s*(\w+)\s*(<=|>=|==|=|<|>)\s*(\S.*?)\s*")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ROUNDING = 1e-12
_FLAGS = ("interpolated", "method")


def unsolved(table: Table, key: Key) -> Mask:
    """Pending, or lost through no fault of their own."""
    status = table.read("status", key)
    chosen = status == Status.PENDING
    if (failed := status == Status.FAILED).any():
        chosen |= failed & np.isin(table.read(REASON, key), (DAMAGED, HALF_WRITTEN))
    return np.asarray(chosen)


def rerun_choice(study: Study, conditions: Sequence[str], done_by: Sequence[int] = ()) -> Chooser:
    """The points that meet every condition; with none, the failed and unconverged ones.

    Points that got their values in the runs `done_by` are left out.
    """
    tests = [_parse(condition, study) for condition in conditions or ["status=failed,unconverged"]]

    def choose(table: Table, key: Key) -> Mask:
        status = table.read("status", key)
        columns = with_columns(study.axes, table.axes_over(key)) | {"status": status}
        for name in {name for name, _ in tests} & set(_FLAGS):
            columns[name] = table.read(name, key) if name in table.variables else 0 * status
        chosen = np.ones(status.shape, bool)
        for name, test in tests:
            chosen &= test(columns[name])
        if done_by:
            chosen &= (status == Status.FAILED) | ~np.isin(table.read(RUN, key), done_by)
        return chosen

    return choose


def _parse(condition: str, study: Study) -> tuple[str, Test]:
    axes = {axis.name: axis for axis in study.axes}
    for axis in study.axes:
        axes |= {
            name: replace(axis, name=name, values=c.values, unit=c.unit)
            for name, c in axis.columns.items()
        }
    try:
        if not (match := _CONDITION.fullmatch(condition)):
            raise InputError("write it like theta=9, height=100,150, wavelength=600:640 or theta>5")
        name, sign, text = match.groups()
        if name == "status":
            return name, _status_test(text)
        if name in _FLAGS and name not in axes:
            return name, _flag_test(name, text)
        if name not in axes:
            raise InputError(f"there is no axis {name}; choose from {', '.join([*axes, 'status'])}")
        test = _axis_test(axes[name], sign, text)
        if not test(axes[name].values).any() and not (study.refine and study.refine.along == name):
            raise InputError(f"no value of {name} meets it")
        return name, test
    except InputError as error:
        raise InputError(f"--where {condition}: {error}") from None


def _status_test(text: str) -> Test:
    names = [word.strip().upper() for word in text.split(",")]
    if not set(names) <= set(Status.__members__):
        raise InputError("a status is pending, ok, failed, unconverged or outside")
    return lambda status: np.isin(status, [Status[name] for name in names])


def _flag_test(name: str, text: str) -> Test:
    flags = VARIABLES[name].flags
    codes = {word: code for code, word in enumerate(flags)} | {
        str(code): code for code in range(len(flags))
    }
    codes |= {"false": 0, "no": 0, "true": 1, "yes": 1} if name == "interpolated" else {}
    words = [word.strip().lower() for word in text.split(",")]
    if not set(words) <= set(codes):
        raise InputError(f"{name} is one of {', '.join(codes)}")
    return lambda values: np.isin(values, [codes[word] for word in words])


def _axis_test(axis: Axis, sign: str, text: str) -> Test:
    if axis.values.dtype.kind == "U":
        from sheetwave.analysis.selection import names_in  # it imports xarray

        if sign in _COMPARISONS:
            raise InputError(f"{axis.name} holds names; choose some with =")
        names = names_in(text, axis.values)
        return lambda values: np.isin(values, names)
    if sign in _COMPARISONS:
        bound = value_in(text, axis.unit)
        return lambda values: _COMPARISONS[sign](_snap(values.real, bound), bound)
    if ":" in text:
        low, *_, high = sorted(_values(text, ":", axis))
        return lambda values: (_snap(values.real, low) >= low) & (_snap(values.real, high) <= high)
    wanted = [_nearest(axis, value) for value in _values(text, ",", axis)]
    return lambda values: np.isclose(values[..., None], wanted, _ROUNDING, 0).any(axis=-1)


def _values(text: str, separator: str, axis: Axis) -> list[float]:
    from sheetwave.analysis.selection import with_units  # it imports xarray

    return [value_in(part, axis.unit) for part in with_units(text, separator)]


def _nearest(axis: Axis, value: float) -> Any:
    low, high = axis.values.real.min(), axis.values.real.max()
    if not low - _ROUNDING * abs(low) <= value <= high + _ROUNDING * abs(high):
        raise InputError(f"{axis.name} runs from {low:g} to {high:g} {axis.unit}")
    return axis.values[np.argmin(abs(axis.values - value))]


def _snap(values: NDArray[Any], bound: float) -> NDArray[Any]:
    return np.where(np.isclose(values, bound, _ROUNDING, 0), bound, values)
