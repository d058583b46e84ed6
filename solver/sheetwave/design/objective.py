"""An objective such as `max(harmonic)` or `mean(R) + 2 * std(R)`. It is parsed, never run."""

import ast
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from sheetwave import limits
from sheetwave.analysis.observables import parts_of, with_sums
from sheetwave.errors import InputError
from sheetwave.mistakes import quoted, unknown
from sheetwave.values import FloatArray

TRIAL = "trial"
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "log10": np.log10,
    "exp": np.exp,
}
_REDUCTIONS = ("max", "min", "mean", "sum", "std")


def evaluate(objective: str, result: xr.Dataset) -> FloatArray:
    """One value a trial; NaN where a point that it needs has no value."""
    try:
        if len(objective) > limits.OBJECTIVE_LENGTH:
            raise ValueError(f"it is longer than the limit of {limits.OBJECTIVE_LENGTH} characters")
        with np.errstate(all="ignore"):
            value = _value(
                ast.parse(objective.strip().replace("^", "**"), mode="eval").body, result
            )
        if left := [str(dim) for dim in value.dims if dim != TRIAL and value.sizes[dim] > 1]:
            raise ValueError(
                f"it still depends on {', '.join(left)}; put it in max(), min() or mean()"
            )
        if TRIAL not in value.dims or value.dtype.kind == "c":
            raise ValueError("it must be a real function of the outputs, such as abs(r_p) or R")
    except SyntaxError:
        raise InputError(f"objective {quoted(objective)}: write it like max(harmonic)") from None
    except ValueError as error:
        raise InputError(f"objective {quoted(objective)}: {error}") from None
    return value.values.astype(float).ravel()


def _value(node: ast.expr, result: xr.Dataset) -> xr.DataArray:
    match node:
        case ast.Constant(int(number) | float(number)):
            return xr.DataArray(float(number))
        case ast.Name(name):
            known = with_sums(
                [str(key) for key, data in result.variables.items() if data.dtype.kind in "fc"]
            )
            if name not in known:
                raise ValueError(f"there is no output {name}; {unknown(name, known)}")
            return sum((result[part] for part in parts_of(name)), xr.DataArray(0.0))
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand, result)
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(left, result), _value(right, result))
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_value(argument, result))
        case ast.Call(ast.Name(name), [argument, *axes], []) if name in _REDUCTIONS:
            value = _value(argument, result)
            free = [str(dim) for dim in value.dims if dim != TRIAL]
            dims = [ast.unparse(axis) for axis in axes]
            for dim in (dim for dim in dims if dim not in free):
                raise ValueError(f"{name}() has no axis {dim} to go over; {unknown(dim, free)}")
            return getattr(value, name)(dims or free, skipna=False)
        case ast.Call(ast.Name("at"), [argument], [_, *_] as places):
            value = _value(argument, result)
            try:
                return value.sel({place.arg: ast.literal_eval(place.value) for place in places})
            except KeyError:
                raise ValueError(f"{ast.unparse(node)} names no value of an axis") from None
    functions = ", ".join([*_REDUCTIONS, *_FUNCTIONS, "at"])
    raise ValueError(
        f"cannot use {quoted(ast.unparse(node))}; use outputs, + - * / ^ and {functions}"
    )
