"""From a file, a mapping or a stored document to a Study, or to one message about a mistake."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from sheetwave import limits
from sheetwave.errors import InputError
from sheetwave.mistakes import KeyPath, Mistake, dotted, quoted, unknown
from sheetwave.study.build import build_study
from sheetwave.study.bundled import bundled_studies
from sheetwave.study.data_files import DataFiles
from sheetwave.study.model import Study
from sheetwave.study.overrides import Overrides, apply_overrides, read_overrides
from sheetwave.study.pilots import with_pilots
from sheetwave.text import read_text
from sheetwave.yaml_reader import parse_yaml


@dataclass(frozen=True)
class _Origin:
    name: str
    lines: dict[KeyPath, int] = field(default_factory=dict)


def load_study(
    source: str | os.PathLike[str] | Mapping[str, Any] | Study, overrides: Overrides = ()
) -> Study:
    """A study from a file, a bundled name or a mapping. Raises InputError, and runs no code.

    `overrides` are texts such as "sweep.height.count=11", or a mapping from such keys to values.
    """
    if isinstance(source, Study):
        return from_document(source.document(), overrides) if overrides else source
    if isinstance(source, Mapping):
        return _load(source, overrides, _Origin("study"), DataFiles(Path.cwd()))
    return _load_file(source, overrides)


def with_numerics(study: Study, numerics: Overrides) -> Study:
    """The study with these keys of `numerics` changed, and the same orders in its outputs."""
    changes = {
        f"numerics.{key.removeprefix('numerics.')}": value
        for key, value in read_overrides(numerics).items()
    }
    changed = from_document(study.document(), changes)
    template = replace(changed._template, reported_orders=study._template.reported_orders)
    return replace(changed, _template=template)


def _load_file(source: str | os.PathLike[str], overrides: Overrides) -> Study:
    path = _find(os.fspath(source))
    try:
        definition, lines = parse_yaml(read_text(path, limits.STUDY_BYTES))
    except ValueError as error:
        raise InputError(f"{source}: {error}") from None
    if not isinstance(definition, dict):
        raise InputError(
            f"{source}: expected a study, with keys such as period, cover, stack, substrate and "
            f"source, but found {quoted(definition)}"
        )
    if definition.get("name") is None:
        definition["name"] = path.stem
    return _load(definition, overrides, _Origin(str(source), lines), DataFiles(path.parent))


def from_document(document: Mapping[str, Any], overrides: Overrides = ()) -> Study:
    """The study of `Study.document()`. It reads no file and runs no code."""
    match document:
        case {"study": dict(study), "files": dict(texts), "base_dir": str(base), "origin": name}:
            return _load(
                study,
                overrides,
                _Origin(str(name)),
                DataFiles(Path(base), texts, "compares_columns" not in document),
            )
    raise InputError("the stored study is damaged; run the study's file into a new store")


def _find(source: str) -> Path:
    path = Path(source).expanduser()
    bundled = bundled_studies()
    if source in bundled and not os.path.isfile(path):
        return bundled[source]
    if os.path.exists(path):
        return path.absolute()
    beside = [str(path.with_name(other.name)) for other in path.parent.glob("*.y*ml")]
    names = [*beside, *(name for name in bundled if "/" in source or "/" not in name)]
    raise InputError(f"{source}: no such file or bundled study; {unknown(source, names)}")


def _load(
    given: Mapping[str, Any], overrides: Overrides, origin: _Origin, files: DataFiles
) -> Study:
    definition: dict[str, Any] = {}
    overridden: list[KeyPath] = []
    try:
        definition = _plain(given)
        definition.pop("$schema", None)
        overridden = apply_overrides(definition, _plain(read_overrides(overrides)))
        return with_pilots(build_study(definition, origin.name, files))
    except ValidationError as error:
        mistake = _first_mistake(error, definition)
    except Mistake as error:
        mistake = error
    path = mistake.path
    lines = [origin.lines[path[:n]] for n in range(len(path), 0, -1) if path[:n] in origin.lines]
    if any(path[: len(key)] == key[: len(path)] for key in overridden):
        place = f"{origin.name} with --set"
    else:
        place = f"{origin.name}, line {lines[0]}" if lines else origin.name
    raise InputError(": ".join(filter(None, [place, dotted(path), str(mistake)])))


def _plain(data: Any) -> Any:
    """A copy as JSON data, of a mapping that may hold tuples, arrays, paths or complex numbers."""
    count = 0

    def copy(value: Any, path: KeyPath) -> Any:
        nonlocal count
        count += 1
        if len(path) > limits.NESTING or count > limits.VALUES:
            limit = f"{limits.NESTING} levels or {limits.VALUES:,} values"
            raise Mistake(
                path[:2], f"larger than the limit of {limit}; give a long axis as a range"
            )
        if isinstance(value, np.ndarray | np.generic) and not hasattr(value, "units"):
            value = value.tolist()
        if isinstance(value, Mapping):
            return {str(key): copy(item, (*path, str(key))) for key, item in value.items()}
        if isinstance(value, list | tuple | range):
            return [copy(item, (*path, index)) for index, item in enumerate(value)]
        return value if value is None or isinstance(value, str | int | float) else str(value)

    return copy(data, ())


def _first_mistake(error: ValidationError, definition: dict[str, Any]) -> Mistake:
    # A misspelt key is often the cause of the other errors.
    details = min(error.errors(), key=lambda details: details["type"] != "key")
    context = details.get("ctx", {})
    path = _as_typed(details["loc"], definition)
    match details["type"]:
        case "key":
            return Mistake((*path, context["key"]), context["message"])
        case "value_error":
            return Mistake(path, str(context["error"]))
        case "too_long":
            return Mistake(path, f"more items than the limit of {context['max_length']}")
        case "too_short":
            return Mistake(path, f"too few items; give at least {context['min_length']}")
        case "list_type":
            return Mistake(path, "expected a list: [a, b], or a line with a dash for each item")
    demand = details["msg"].replace("Input should", "should").partition(", unable")[0]
    return Mistake(path, f"{demand}, not {quoted(details['input'])}")


def _as_typed(location: KeyPath, node: Any) -> KeyPath:
    """The location without the levels that the schema put round a short form."""
    path = []
    for key in location:
        if key in (range(len(node)) if isinstance(node, list) else ()) or (
            isinstance(node, dict) and key in node
        ):
            path.append(key)
            node = node[key]
    return tuple(path)
