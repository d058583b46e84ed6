"""A study in one spelling, key by key, so that two can be compared."""

import math
from collections.abc import Iterator
from operator import mul
from typing import Any

from pydantic import BaseModel

from sheetwave.constants import CHARGE
from sheetwave.mistakes import KeyPath, dotted
from sheetwave.optics.problem import Problem
from sheetwave.study.data_files import DataFiles
from sheetwave.study.deferred import Call, Coordinate
from sheetwave.study.model import Axis
from sheetwave.study.schema.keys import StudySpec

_LENGTHS = ("period", "thickness", "wavelength", "center")
_SHAPES = ("stripe", "disk", "rectangle", "ellipse", "polygon")
_ANGLES = ("lattice_angle", "rotation", "armchair", "theta", "phi", "polarization")
# The unit that a key's value is shown in, and its size in SI units.
_SHOWN = {
    **dict.fromkeys(_LENGTHS + _SHAPES, ("nm", 1e-9)),
    **dict.fromkeys(_ANGLES, ("deg", math.pi / 180)),
    "intensity": ("W/m^2", 1.0),
    "fermi_level": ("eV", CHARGE),
    "relaxation_time": ("fs", 1e-15),
    "temperature": ("K", 1.0),
    "conductance": ("S", 1.0),
    "chi2": ("pm/V", 1e-12),
}
_NO_DIFFERENCE = {"name", "description", "refine", "sweep", "columns", "unit"}


def flat_settings(
    spec: StudySpec, template: Problem, axes: tuple[Axis, ...], files: DataFiles
) -> dict[str, str]:
    """The text of each value by its key. A file stands for the numbers that were read from it."""
    numerics = spec.numerics.model_copy(update={"tolerance": template.numerics.tolerance})
    spec = spec.model_copy(update={"numerics": numerics, "outputs": sorted(set(spec.outputs))})
    units = {f"sweep.{axis.name}": f"in {axis.unit.replace('µ', 'u')}" for axis in axes}
    return {dotted(path): text for path, text in _leaves(spec, (), files)} | units


def _leaves(node: Any, path: KeyPath, files: DataFiles) -> Iterator[tuple[KeyPath, str]]:
    if isinstance(node, BaseModel):
        for key, value in node:
            if key in ("file", "refractiveindex") and value is not None:
                yield (*path, "file"), f"material data {files.digest(node)}"
            elif key not in _NO_DIFFERENCE and value is not None:
                yield from _leaves(value, path if key == "value" else (*path, key), files)
    elif isinstance(node, list) and len(node) == 1 and path[-1] not in ("stack", "shapes"):
        yield from _leaves(node[0], path, files)
    elif isinstance(node, list):
        for index, item in enumerate(node):
            yield from _leaves(item, (*path, index), files)
    else:
        shown = next((_SHOWN[key] for key in reversed(path) if key in _SHOWN), ("", 1.0))
        yield path, _text(node, *shown)


def _text(value: Any, unit: str, size: float) -> str:
    if isinstance(value, Coordinate):
        return f"${value.axis}"
    if isinstance(value, Call):
        factor = f"{value.arguments[0]:.12g} * " if value.function is mul else ""
        return factor + _text(value.arguments[-1], unit, size)
    if isinstance(value, float | complex):
        return f"{value / size + 0:.12g} {unit}".strip()
    return str(value)
