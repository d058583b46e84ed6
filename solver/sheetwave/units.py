"""Numbers with units, as people type them."""

import math
import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from sheetwave.constants import CHARGE, LIGHT_SPEED, PLANCK
from sheetwave.errors import InputError
from sheetwave.mistakes import at_key, quoted

# What light's colour can be given as, by SI unit: its name, and its product with the wavelength.
SPECTRAL = {
    "m": ("wavelength", None),
    "J": ("photon energy", PLANCK * LIGHT_SPEED),
    "Hz": ("frequency", LIGHT_SPEED),
    "rad/s": ("angular frequency", 2 * math.pi * LIGHT_SPEED),
    "1/m": ("wavenumber", 1.0),
}
POLARIZATIONS = {"te": 0.0, "s": 0.0, "tm": 90.0, "p": 90.0}

# Importing pint and building its registry would double the start-up, so it serves the rest only.
_COMMON = {
    "": (1.0, ""),
    "nm": (1e-9, "m"),
    "um": (1e-6, "m"),
    "µm": (1e-6, "m"),
    "m": (1.0, "m"),
    "deg": (math.pi / 180, "rad"),
    "degree": (math.pi / 180, "rad"),
    "degrees": (math.pi / 180, "rad"),
    "rad": (1.0, "rad"),
    "eV": (CHARGE, "J"),
    "THz": (1e12, "Hz"),
    "fs": (1e-15, "s"),
    "ps": (1e-12, "s"),
    "K": (1.0, "K"),
    "S": (1.0, "S"),
    "W/m^2": (1.0, "W/m^2"),
    "pm/V": (1e-12, "m/V"),
}

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NUMBER = re.compile(
    rf"(?P<open>\()?\s*(?:(?P<alone>[-+]?{_REAL})\s*[ij](?![a-zA-Z])"
    rf"|(?P<real>[-+]?\s*{_REAL})"
    rf"(?:\s*(?P<sign>[-+])\s*(?:[ij]\s*\*?(?P<late>{_REAL})|(?P<imag>{_REAL})?\s*\*?[ij]))?)"
    r"\s*(?(open)\))\s*(?P<unit>.*)",
    re.DOTALL,
)
# Powers are single digits: pint would evaluate any arithmetic, however long it took.
_FACTOR = r"[^\W\d]+(?:\^?-?\d)?"
_FACTORS = rf"{_FACTOR}(?: ?[ */] ?{_FACTOR}){{0,5}}"
_UNIT = re.compile(rf"(?:1/)?{_FACTORS}(?: ?/ ?\({_FACTORS}\))?")
_SUPERSCRIPTS = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
_LONGEST_TEXT = 100


@dataclass(frozen=True)
class Unit:
    """`factor` times the SI unit `dimension`."""

    factor: float
    dimension: str

    def to_si(self, value: Any) -> Any:
        # 400 / 1e9 is the double nearest to 4e-7, where 400 * 1e-9 is not.
        inverse = round(1 / self.factor)
        exact = inverse > 1 and inverse == 10 ** round(math.log10(inverse))
        return value / float(inverse) if exact else value * self.factor

    def to_wavelength(self, value: Any) -> Any:
        product = SPECTRAL[self.dimension][1]
        return self.to_si(value) if product is None else product / self.to_si(value)

    def from_wavelength(self, wavelength: float) -> float:
        product = SPECTRAL[self.dimension][1]
        return (wavelength if product is None else product / wavelength) / self.factor


def tidy(text: str) -> str:
    """The text with one spelling for each sign that word processors and keyboards vary."""
    text = _SUPERSCRIPTS.sub(r"^\g<0>", text).replace("º", "°").replace("˚", "°")
    text = unicodedata.normalize("NFKC", text).replace("\u03bc", "µ").replace("**", "^")
    text = re.sub("[−–]", "-", re.sub("[·⋅×]", "*", text)).replace("\u200b", "")
    return " ".join(text.split())


def split_quantity(value: object) -> tuple[float | complex, str]:
    """The number and the unit of such as 1.5, "400nm" or "1e-4+2e-3j S"."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f"expected a number, not {quoted(value)}")
    if len(str(value)) > _LONGEST_TEXT:
        raise ValueError(f"{quoted(value)} is too long for a number; shorten it")
    text = re.sub(r"^10\^", "1e", re.sub(r"(?<=[\d.]) ?[x*] ?10\^", "e", tidy(str(value))))
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise ValueError(f"{quoted(value)} is not a finite number")
    unit = match["unit"].removeprefix("*").strip()
    if re.match(r",\d", unit):
        raise ValueError(f"{quoted(value)} has a comma; write a decimal point and no separators")
    if match["alone"]:
        real, imaginary = 0.0, float(match["alone"])
    else:
        real = float(match["real"].replace(" ", ""))
        size = match["imag"] or match["late"] or "1"
        imaginary = float(match["sign"] + size) if match["sign"] else 0.0
    if not math.isfinite(real + imaginary):
        raise ValueError(f"{quoted(value)} is not a finite number")
    return complex(real, imaginary) if imaginary else real, "deg" if unit == "°" else unit


def find_unit(text: str, dimensions: Collection[str]) -> Unit | None:
    """The unit, if it has one of the dimensions."""
    text = "" if text == "1" else text
    if text in _COMMON:
        unit = Unit(*_COMMON[text])
        return unit if unit.dimension in dimensions else None
    for dimension in dimensions:
        if dimension and (factor := _factor(text, dimension)) is not None:
            return Unit(factor, dimension)
    # Such as "NM" or "ev". Case is kept where it tells milli from mega.
    for name, (factor, dimension) in _COMMON.items():
        if len(name) > 1 and name.casefold() == text.casefold() and dimension in dimensions:
            return Unit(factor, dimension)
    return None


def value_in(text: str, unit: str) -> float:
    """A real quantity in the unit of an axis. A bare number is in that unit already."""
    if unit == "deg" and text.strip().lower() in POLARIZATIONS:
        return POLARIZATIONS[text.strip().lower()]
    try:
        number, given = split_quantity(text)
        converted = convert(number, given or unit, unit)
    except ValueError as error:
        raise InputError(str(error)) from None
    if isinstance(converted, complex):
        raise InputError(f"{quoted(text)} must be real")
    return converted


def convert(number: float | complex, given: str, wanted: str) -> float | complex:
    """From one unit to another, also between wavelength, energy and frequency."""
    if given == wanted:
        return number
    first, second = find_unit(given, SPECTRAL), find_unit(wanted, SPECTRAL)
    if first and second and first.dimension == second.dimension:
        converted = number * first.factor / second.factor
    elif first and second and isinstance(number, float) and number > 0:
        converted = second.from_wavelength(first.to_wavelength(number))
    elif (factor := _factor(given, wanted)) is not None:
        converted = number * factor
    else:
        raise ValueError(f"cannot convert {quoted(given)} to {quoted(wanted)}; use the same unit")
    return converted if isinstance(converted, complex) else float(f"{converted:.15g}")


@cache
def _factor(given: str, wanted: str) -> float | None:
    """How many of `wanted` make one of `given`. Radians count, so that Hz is not rad/s."""
    if not (_UNIT.fullmatch(given) and _UNIT.fullmatch(wanted)):
        return None
    from pint import PintError

    registry = _registry()
    try:
        # People write cm-1 and m2.
        units = [re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", text) for text in (given, wanted)]
        one, other = (registry.Quantity(1.0, unit).to_root_units() for unit in units)
        has_offset = registry.Quantity(0.0, units[0]).to_root_units().magnitude != 0
    except (PintError, SyntaxError, TypeError, ValueError, AssertionError, ArithmeticError):
        return None
    if has_offset or one.units != other.units:
        return None
    return float(f"{one.magnitude / other.magnitude:.15g}")


@cache
def _registry() -> Any:
    from pint import UnitRegistry

    return UnitRegistry()


def in_one_unit(items: dict[Any, object], difference: str = "step") -> tuple[list[Any], str]:
    """The numbers in the first unit that is named. The item `difference` is one between two
    values."""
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
            if key == difference and given and not _same_dimension(given, unit):
                raise ValueError(f"give the {key} in the unit of the first value, {unit}")
            numbers.append(convert(number, given or unit, unit))
    return numbers, unit


def _same_dimension(first: str, second: str) -> bool:
    units = [find_unit(text, SPECTRAL) for text in (first, second)] if first != second else []
    return len({unit and unit.dimension for unit in units}) <= 1
