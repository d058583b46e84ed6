"""Changes to a study from the command line: --set key=value."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from sheetwave.errors import InputError
from sheetwave.mistakes import KeyPath, dotted, quoted
from sheetwave.study.schema.keys import StudySpec
from sheetwave.yaml_reader import parse_yaml

Overrides: TypeAlias = Sequence[str] | Mapping[str, object]

_KEY = re.compile(r"\w+(\.\w+|\[\d{1,9}\])*")
_TRUNCATION = ("orders", "basis", "harmonic_orders", "harmonic_basis", "level")
# The keys that a new value takes the place of.
_REPLACES = {
    "tolerance": _TRUNCATION,
    "orders": ("tolerance", "level", "method"),
    "level": ("tolerance", "method", *_TRUNCATION[:-1]),
    "count": ("step",),
    "step": ("count",),
    "n": ("epsilon",),
    "epsilon": ("n", "k"),
}


def read_overrides(overrides: Overrides) -> dict[str, object]:
    """The values by key. A text's value is YAML."""
    if isinstance(overrides, Mapping):
        return dict(overrides)
    values = {}
    for text in [overrides] if isinstance(overrides, str) else overrides:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set {quoted(text)}: write key=value, such as numerics.orders=30")
        try:
            values[key.strip()] = parse_yaml(value)[0]
        except ValueError as error:
            raise InputError(f"--set {key}: {error}") from None
    return values


def apply_overrides(definition: dict[str, Any], values: dict[str, object]) -> list[KeyPath]:
    """Changes the definition in place, and returns the paths that were set.

    A bare axis name stands for sweep.NAME. An axis that loses its last use goes too.
    """
    used = _axes_used(definition)
    paths = [_path(key, definition) for key in values]
    for path, value in zip(paths, values.values(), strict=True):
        parent = _parent(definition, path)
        if isinstance(parent, dict) and value is not None:
            for replaced in _REPLACES.get(str(path[-1]), ()) if path[:-1] != ("sweep",) else ():
                if (*path[:-1], replaced) not in paths:
                    parent.pop(replaced, None)
        parent[path[-1]] = value
        if value is None:
            del parent[path[-1]]
    for name in used - _axes_used(definition):
        if isinstance(definition.get("sweep"), dict):
            definition["sweep"].pop(name, None)
    sweep = definition.get("sweep")
    for key in ("refine", "interpolate"):
        section = definition.get(key)
        if values and isinstance(section, dict) and str(section.get("along")) in used:
            axis = sweep.get(section["along"]) if isinstance(sweep, dict) else None
            if not isinstance(axis, dict | list):
                del definition[key]
    return paths


def _path(key: str, definition: dict[str, Any]) -> KeyPath:
    if not _KEY.fullmatch(key):
        raise InputError(f"--set {quoted(key)}: write the key like stack[1].thickness")
    path = tuple(int(part) if part.isdecimal() else part for part in re.findall(r"\w+", key))
    sweep = definition.get("sweep")
    is_axis = isinstance(sweep, dict) and path[0] in sweep
    # A swept period is both an axis and a key; without a further key the two mean the same.
    is_key = path[0] in StudySpec.model_fields and definition.get(str(path[0])) != f"${path[0]}"
    return ("sweep", *path) if is_axis and not is_key else path


def _parent(definition: dict[str, Any], path: KeyPath) -> Any:
    node: Any = definition
    for depth, key in enumerate(path):
        place = dotted(path[:depth]) or "the study"
        if isinstance(node, list) and not (isinstance(key, int) and key < len(node)):
            mend = f"{place} is a list of {len(node)}; pick an item by its number, from 0"
            raise InputError(f"--set {dotted(path)}: {mend}")
        if not isinstance(node, list) and not (isinstance(node, dict) and isinstance(key, str)):
            raise InputError(f"--set {dotted(path)}: {place} has no part {key}; set it as a whole")
        if depth == len(path) - 1:
            break
        if isinstance(node, dict) and node.get(key) is None:
            node[key] = {}
        if key == "sheet" and isinstance(node[key], str):
            node[key] = {"model": node[key]}
        node = node[key]
    return node


def _axes_used(node: Any) -> set[str]:
    if isinstance(node, dict | list):
        parts = node.values() if isinstance(node, dict) else node
        return {name for part in parts for name in _axes_used(part)}
    return set(re.findall(r"\$(\w+)", node)) if isinstance(node, str) else set()
