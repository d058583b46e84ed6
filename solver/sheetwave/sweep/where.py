"""Which points a run solves."""

import operator
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetwave.errors import InputError
from sheetwave.store.chunks import Key
from sheetwave.store.status import Status
from sheetwave.store.table import DAMAGED, HALF_WRITTEN, REASON, RUN, Chooser, Mask, Table
from sheetwave.study import Axis, Study
from sheetwave.units import value_in

Test = Callable[[NDArray[Any]], Any]

_CONDITION = re.compile(r"\s*(\w+)\s*(<=|>=|==|=|<|>)\s*(\S.*?)\s*")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ROUNDING = 1e-12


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
        columns = table.axes_over(key) | {"status": status}
        chosen = np.ones(status.shape, bool)
        for name, test in tests:
            chosen &= test(columns[name])
        if done_by:
            chosen &= (status == Status.FAILED) | ~np.isin(table.read(RUN, key), done_by)
        return chosen

    return choose


def _parse(condition: str, study: Study) -> tuple[str, Test]:
    axes = {axis.name: axis for axis in study.axes}
    try:
        if not (match := _CONDITION.fullmatch(condition)):
            raise InputError("write it like theta=9, height=100,150, wavelength=600:640 or theta>5")
        name, sign, text = match.groups()
        if name == "status":
            return name, _status_test(text)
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
        raise InputError("a status is pending, ok, failed or unconverged")
    return lambda status: np.isin(status, [Status[name] for name in names])


def _axis_test(axis: Axis, sign: str, text: str) -> Test:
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
