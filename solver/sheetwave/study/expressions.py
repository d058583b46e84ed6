"""Expressions with units, such as `$fill * ($period - 20 nm)`. They are parsed, never evaluated as
Python. Workers unpickle them, so this module needs only NumPy."""

import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sheetwave import limits
from sheetwave.mistakes import quoted, unknown
from sheetwave.units import Unit, find_unit, tidy

# The powers of metres, volts, amperes, seconds, kelvins and radians.
Dimension: TypeAlias = tuple[Fraction, ...]
_BASES = ("m", "V", "A", "s", "K", "rad")
_POWERS = {
    "": {},
    **{base: {base: 1} for base in _BASES},
    "1/m": {"m": -1},
    "m^2": {"m": 2},
    "Hz": {"s": -1},
    "rad/s": {"rad": 1, "s": -1},
    "J": {"V": 1, "A": 1, "s": 1},
    "S": {"A": 1, "V": -1},
    "W": {"V": 1, "A": 1},
    "W/m^2": {"V": 1, "A": 1, "m": -2},
    "m/s": {"m": 1, "s": -1},
    "m/V": {"m": 1, "V": -1},
    "m^2/V": {"m": 2, "V": -1},
    "m^2/V^2": {"m": 2, "V": -2},
    "m^3/V^2": {"m": 3, "V": -2},
    "S m/V": {"A": 1, "V": -2, "m": 1},
    "S m^2/V^2": {"A": 1, "V": -3, "m": 2},
}
DIMENSIONS = {
    name: tuple(Fraction(powers.get(base, 0)) for base in _BASES)
    for name, powers in _POWERS.items()
}
_NONE, _ANGLE = DIMENSIONS[""], DIMENSIONS["rad"]

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.float_power,
    "neg": np.negative, "sqrt": np.sqrt, "abs": np.abs, "exp": np.exp, "log": np.log,
    "log10": np.log10, "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin,
    "acos": np.arccos, "atan": np.arctan, "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "round": np.round, "floor": np.floor, "ceil": np.ceil, "atan2": np.arctan2,
    "min": np.minimum, "max": np.maximum, "hypot": np.hypot,
}  # fmt: skip
_OF_TWO = ("atan2", "min", "max", "hypot")
_FUNCTIONS = [name for name in _OPERATIONS if name.isalnum() and name != "neg"]
_NUMBER = re.compile(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?([ij](?!\w))?")
_UNIT_PART = re.compile(r" ?[*/]? ?(°|[^\W\d]+(\^?-?\d(?![\d.]))?)(?![\w(])")


class Node(NamedTuple):
    """An operation on nodes, a "number" in SI units, or a "name" with its unit's size."""

    kind: str
    parts: tuple[Any, ...]
    dimension: Dimension


class Expression:
    """Not a dataclass, so that no walk over a tree of values enters it. `names` are its variables,
    and `text` is the same for any spelling of it."""

    def __init__(self, root: Node, names: tuple[str, ...]) -> None:
        self.root, self.names, self.text = root, names, _text(root)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expression) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    def unit_among(self, dimensions: tuple[str, ...]) -> Unit | None:
        return next(
            (Unit(1.0, name) for name in dimensions if DIMENSIONS.get(name) == self.root.dimension),
            None,
        )


def evaluate(expression: Expression, *values: Any) -> Any:
    """In SI units, from each name's values in its own unit. Raises ValueError where it has none."""
    named = dict(zip(expression.names, values, strict=True))

    def value(node: Node) -> Any:
        if node.kind == "number":
            return node.parts[0]
        if node.kind == "name":
            return node.parts[1].to_si(named[node.parts[0]] + 0.0)
        operands = [value(part) for part in node.parts]
        if node.kind == "/" and not np.all(operands[1]):
            raise ValueError("it divides by zero; leave that value out")
        try:
            result = _OPERATIONS[node.kind](*operands)
        except TypeError:
            raise ValueError(f"{node.kind} takes no complex number") from None
        if not np.isfinite(result).all():
            raise ValueError(f"{node.kind} has no finite value there; leave that value out")
        return result

    with np.errstate(all="ignore"):
        result = value(expression.root)
    return result if np.ndim(result) else np.asarray(result).item()


def parse(text: str, unit_of: Callable[[str], Unit]) -> Expression:
    """`unit_of` gives a name's unit, or raises ValueError."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise ValueError(
            f"an expression is longer than the limit of {limits.EXPRESSION_LENGTH} characters"
        )
    parser = _Parser(tidy(text).replace("÷", "/").replace("π", "pi"), unit_of)
    root = parser.sum(0)
    if parser.rest:
        raise ValueError(
            f"cannot read {quoted(text)} from {quoted(parser.rest)} on; expected + - * / or ^. "
            "For an axis, give the unit in the sweep"
        )
    return Expression(root, tuple(parser.names))


def describe(dimension: Dimension) -> str:
    named = next((name for name, known in DIMENSIONS.items() if known == dimension), None)
    powers = (
        base if power == 1 else f"{base}^{power}"
        for base, power in zip(_BASES, dimension, strict=True)
        if power
    )
    return " ".join(powers) if named is None else named or "a plain number"


class _Parser:
    """By recursive descent. ^ binds tighter than a sign, and to the right."""

    def __init__(self, text: str, unit_of: Callable[[str], Unit]) -> None:
        self.rest, self._unit_of = text, unit_of
        self.names: dict[str, None] = {}

    def sum(self, depth: int) -> Node:
        node = self._product(depth)
        while sign := self._take(r"[-+]"):
            node = _operation(sign, node, self._product(depth))
        return node

    def _product(self, depth: int) -> Node:
        node = self._signed(depth)
        while sign := self._take(r"[*/]"):
            node = _operation(sign, node, self._signed(depth))
        return node

    def _signed(self, depth: int) -> Node:
        if depth > limits.EXPRESSION_DEPTH:
            raise ValueError(
                f"an expression is nested deeper than the limit of {limits.EXPRESSION_DEPTH}"
            )
        if sign := self._take(r"[-+]"):
            operand = self._signed(depth + 1)
            return _operation("neg", operand) if sign == "-" else operand
        base = self._atom(depth)
        return _operation("^", base, self._signed(depth + 1)) if self._take(r"\^") else base

    def _atom(self, depth: int) -> Node:
        if name := self._take(r"\$\w+")[1:]:
            unit = self._unit_of(name)
            self.names[name] = None
            return Node("name", (name, unit), DIMENSIONS[unit.dimension])
        if number := self._take(_NUMBER.pattern):
            unit, value = self._unit(), complex(number.replace("i", "j"))
            return Node(
                "number",
                (unit.to_si(value if value.imag else value.real),),
                DIMENSIONS[unit.dimension],
            )
        word = self._take(r"[^\W\d]\w*")
        if word == "pi":
            return Node("number", (math.pi,), _NONE)
        if word and word not in _FUNCTIONS:
            raise ValueError(
                f"{quoted(word)} is no function; {unknown(word, _FUNCTIONS)}. An axis is written "
                f"${word}"
            )
        if not self._take(r"\("):
            raise ValueError(f"expected a number, $name or ( at {quoted(self.rest or 'the end')}")
        operands = [self.sum(depth + 1)]
        while word in _OF_TWO and self._take(","):
            operands.append(self.sum(depth + 1))
        if not self._take(r"\)"):
            raise ValueError(f"expected ) at {quoted(self.rest or 'the end')}")
        if word in _OF_TWO and len(operands) != 2:
            raise ValueError(f"{word} takes two values, as in {word}($a, $b)")
        return _operation(word, *operands) if word else operands[0]

    def _unit(self) -> Unit:
        """The longest run of words after a number that is a unit."""
        ends = [0]
        while (part := _UNIT_PART.match(self.rest, ends[-1])) and part[1] != "pi":
            ends.append(part.end())
        for end in reversed(ends[1:]):
            text = self.rest[:end].strip(" *").replace("°", "deg")
            if unit := find_unit(
                "1" + text.replace(" ", "") if text[0] == "/" else text, list(DIMENSIONS)
            ):
                self.rest = self.rest[end:]
                return unit
        if len(ends) > 1 and self.rest.lstrip()[0] not in "*/":
            raise ValueError(f"{quoted(self.rest[: ends[1]].strip())} is no unit")
        return Unit(1.0, "")

    def _take(self, pattern: str) -> str:
        if match := re.match(rf" ?({pattern})", self.rest):
            self.rest = self.rest[match.end() :]
        return match[1] if match else ""


def _operation(kind: str, *parts: Node) -> Node:
    return Node(kind, parts, _dimension(kind, *parts))


def _dimension(kind: str, first: Node, second: Node | None = None) -> Dimension:
    given = first.dimension
    if second is not None and kind in ("*", "/"):
        sign = 1 if kind == "*" else -1
        return tuple(a + sign * b for a, b in zip(given, second.dimension, strict=True))
    if second is not None and kind == "^":
        if second.dimension != _NONE or (given != _NONE and "$" in _text(second)):
            raise ValueError(
                "an exponent must be a plain number, and a constant if the base has a unit"
            )
        if given == _NONE:
            return given
        power = Fraction(abs(value := evaluate(Expression(second, ())))).limit_denominator(12)
        return tuple(base * power * (-1 if value.real < 0 else 1) for base in given)
    if second is not None:
        # Zero is zero in any unit.
        dimensions = {part.dimension for part in (first, second) if part.parts != (0,)} or {given}
        if len(dimensions) > 1:
            raise ValueError(
                f"{kind} joins {describe(given)} with {describe(second.dimension)}; give both one "
                "dimension"
            )
        return _ANGLE if kind == "atan2" else dimensions.pop()
    if kind in ("neg", "abs", "sqrt"):
        return tuple(power / 2 for power in given) if kind == "sqrt" else given
    if given != _NONE and not (given == _ANGLE and kind in ("sin", "cos", "tan")):
        raise ValueError(
            f"{kind} takes a plain number, not {describe(given)}; divide by a unit, as in / 1 nm"
        )
    return _ANGLE if kind in ("asin", "acos", "atan") else _NONE


def _text(node: Node) -> str:
    if node.kind == "number":
        return f"{node.parts[0]:.12g}" + f" {describe(node.dimension)}" * (node.dimension != _NONE)
    if node.kind == "name":
        return f"${node.parts[0]}"
    parts = [_text(part) for part in node.parts]
    return (
        f"{node.kind}({', '.join(parts)})"
        if node.kind.isalnum()
        else f"({f' {node.kind} '.join(parts)})"
    )
