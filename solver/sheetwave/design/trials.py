"""A study's designs as the rows of a table, which grows as the optimiser asks for more."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sheetwave.analysis.selection import with_units
from sheetwave.design.objective import TRIAL
from sheetwave.errors import InputError
from sheetwave.mistakes import unknown
from sheetwave.study import Study
from sheetwave.study.load import from_document
from sheetwave.units import value_in

_TABLE = "trials.csv"
Design = tuple[float, ...]


@dataclass(frozen=True)
class Bound:
    name: str
    unit: str
    low: float
    high: float

    def text(self, value: float) -> str | float:
        return value if self.unit == "1" else f"{value!r} {self.unit}"


def bounds_of(study: Study, vary: Sequence[str] | Mapping[str, Sequence[Any]]) -> list[Bound]:
    """Each is an axis' name, which keeps its range, or NAME=LOW:HIGH."""
    if isinstance(vary, Mapping):
        vary = [f"{name}={':'.join(map(str, ends))}" for name, ends in vary.items()]
    axes = {
        axis.name: axis
        for axis in study.axes
        if axis.values.dtype.kind in "fi" and not axis.columns
    }
    bounds = {}
    for text in [vary] if isinstance(vary, str) else vary:
        name, _, ends = (part.strip() for part in text.partition("="))
        if name not in axes:
            known = unknown(name, list(axes)) if axes else "write $name in the study, and sweep it"
            raise InputError(f"--vary {text}: no axis of numbers is called {name}; {known}")
        axis = axes[name]
        values = (
            [value_in(end, axis.unit) for end in with_units(ends, ":")] if ends else axis.values
        )
        if (ends and len(values) != 2) or not np.ptp(values):
            raise InputError(f"--vary {text}: give two bounds, as in {name}=LOW:HIGH")
        bounds[name] = Bound(name, axis.unit, float(min(values)), float(max(values)))
    if not bounds:
        raise InputError("name what may change with --vary, as in --vary height=100:300nm")
    return list(bounds.values())


def with_designs(
    study: Study, bounds: list[Bound], designs: Sequence[Design], tolerance: float | None = None
) -> Study:
    """The study with the axis `trial` in place of the bounded ones."""
    document, table = study.document(), io.StringIO()
    headings = [b.name if b.unit == "1" else f"{b.name} ({b.unit})" for b in bounds]
    csv.writer(table).writerows([headings, *designs])
    definition, names = document["study"], [bound.name for bound in bounds]
    others = {name: axis for name, axis in definition["sweep"].items() if name not in names}
    definition["sweep"] = {TRIAL: {"table": _TABLE}} | others
    for key in ("refine", "plot", "optimize"):
        definition.pop(key, None)
    if (definition.get("interpolate") or {}).get("along") in names:
        del definition["interpolate"]
    if tolerance:
        definition["numerics"] = {"tolerance": tolerance}
        definition.pop("interpolate", None)
    document["files"][_TABLE] = table.getvalue()
    return from_document(document)


def best_study(study: Study, bounds: list[Bound], design: Design) -> dict[str, Any]:
    """The study's definition with one design. Its files keep their places, wherever it is saved."""
    document = study.document()
    definition = document["study"]
    definition.pop("optimize", None)
    for bound, value in zip(bounds, design, strict=True):
        definition["sweep"][bound.name] = [bound.text(value)]
        for key in ("refine", "interpolate"):
            if (definition.get(key) or {}).get("along") == bound.name:
                del definition[key]

    def placed(node: Any, key: str = "") -> Any:
        if isinstance(node, dict):
            return {name: placed(part, name) for name, part in node.items()}
        if isinstance(node, list):
            return [placed(part, key) for part in node]
        is_path = node in document["files"] or (key == "python" and re.search(r"\.py\b", str(node)))
        return str(study.base_dir / node) if is_path else node

    return placed(definition)
