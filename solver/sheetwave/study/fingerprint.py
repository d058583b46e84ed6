"""A study in one spelling, key by key, so that two can be compared.

A key at its default value is left out, so a new key in the schema changes no fingerprint.
"""

import math
from collections.abc import Iterator
from operator import mul
from typing import Any

from sheetwave.constants import CHARGE
from sheetwave.mistakes import KeyPath, dotted
from sheetwave.optics.problem import Problem
from sheetwave.study.data_files import DataFiles
from sheetwave.study.deferred import Call, Coordinate, axes_in, whole
from sheetwave.study.expressions import evaluate
from sheetwave.study.model import Axis, Fingerprint
from sheetwave.study.schema.keys import StudySpec
from sheetwave.study.schema.validators import Chosen, InDimension, Section
from sheetwave.units import Unit

_LENGTHS = ("period", "thickness", "wavelength", "center", "position", "plasma", "absorption_edge")
_SHAPES = ("stripe", "disk", "rectangle", "ellipse", "polygon")
_ANGLES = ("lattice_angle", "rotation", "armchair", "theta", "phi", "polarization")
# The unit that a key's value is shown in, and its size in SI units.
_SHOWN = {
    **dict.fromkeys(_LENGTHS + _SHAPES, ("nm", 1e-9)),
    **dict.fromkeys(_ANGLES, ("deg", math.pi / 180)),
    **dict.fromkeys("sp", ("", 1.0)),
    "intensity": ("W/m^2", 1.0),
    **dict.fromkeys(["fermi_level", "width", "radiative_width", "damping"], ("eV", CHARGE)),
    "relaxation_time": ("fs", 1e-15),
    "temperature": ("K", 1.0),
    "conductance": ("S", 1.0),
    "chi2": ("pm/V", 1e-12),
}
# They say how to read a file, for which the numbers that were read stand.
_READING_HINTS = ("columns", "unit", "sample", "worksheet")


def fingerprint_of(
    spec: StudySpec, template: Problem, axes: tuple[Axis, ...], files: DataFiles
) -> Fingerprint:
    """A file stands for the numbers that were read from it."""
    numerics = spec.numerics.model_copy(update={"tolerance": template.numerics.tolerance})
    spec = spec.model_copy(update={"numerics": numerics, "outputs": sorted(set(spec.outputs))})
    units = {f"sweep.{axis.name}": f"in {axis.unit.replace('µ', 'u')}" for axis in axes}
    units |= {
        f"sweep.{a.name}.{name}": f"in {c.unit.replace('µ', 'u')}"
        for a in axes
        for name, c in a.columns.items()
        if name in axes_in(template)
    }
    leaves = list(_leaves(spec, (), files, False))
    settings = {dotted(path): text for path, text in leaves if not _choice_in(path)}
    choices: dict[str, dict[str, str]] = {}
    for path, text in leaves:
        if choice := _choice_in(path):
            choices.setdefault(choice, {})[dotted(path)] = text
    everything = {dotted(path): text for path, text in _leaves(spec, (), files, True)}
    return Fingerprint(
        settings | units, {k: v for k, v in everything.items() if k not in settings}, choices
    )


def _choice_in(path: KeyPath) -> str:
    return "".join(key for key in path if isinstance(key, str) and key.startswith("("))


def _leaves(
    node: Any, path: KeyPath, files: DataFiles, defaults: bool
) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(node, Section):
        for key, value in node:
            if value is None or key in node.outside_fingerprint + _READING_HINTS:
                continue
            if not defaults and value == type(node).model_fields[key].default:
                continue
            if key in ("file", "refractiveindex"):
                yield (*path, "file"), f"material data {files.digest(node)}"
            else:
                yield from _leaves(value, path if key == "value" else (*path, key), files, defaults)
    elif isinstance(node, Chosen):
        yield path, f"${node.axis}"
        for name, option in node.options.items():
            yield from _leaves(option, (*path, f"({node.axis} = {name})"), files, defaults)
    elif isinstance(node, InDimension):
        yield path, _text(node.value, node.dimension, 1.0)
    elif isinstance(node, dict):
        for key, value in node.items():
            yield from _leaves(value, (*path, key), files, defaults)
    elif isinstance(node, list) and len(node) == 1 and path[-1] not in ("stack", "shapes", "holes"):
        yield from _leaves(node[0], path, files, defaults)
    elif isinstance(node, list | tuple):
        for index, item in enumerate(node):
            yield from _leaves(item, (*path, index), files, defaults)
    else:
        shown = next((_SHOWN[key] for key in reversed(path) if key in _SHOWN), ("", 1.0))
        yield path, _text(node, *shown)


def _text(value: Any, unit: str, size: float) -> str:
    if isinstance(value, Coordinate):
        return f"${value.axis}"
    if isinstance(value, Call):
        if value.function is evaluate:
            return str(value.arguments[0].text)
        if value.function in (Unit.to_si, Unit.to_wavelength, whole):
            return _text(value.arguments[-1], unit, size)  # the axis' unit has a line of its own
        arguments = [_text(argument, "", 1.0) for argument in value.arguments]
        if value.function is mul:
            return " * ".join(arguments)
        return f"{value.function.__name__}({', '.join(arguments)})"
    if isinstance(value, float | complex):
        return f"{value / size + 0:.12g} {unit}".strip()
    return str(value)
