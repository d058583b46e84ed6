"""YAML as plain data: no tags, no repeated keys, no octal numbers or dates, and a bounded size."""

import re
from pathlib import Path
from typing import Any

import yaml

from sheetwave import limits
from sheetwave.errors import InputError
from sheetwave.mistakes import KeyPath, dotted, quoted
from sheetwave.text import read_text

LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_FLOAT = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")
_PLAIN_TAGS = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)")
# What a page or a word processor puts in for a space.
_SPACES = re.compile("[\u00a0\u2009\u202f]")
_SMART_QUOTES = "“”„‘’"


def read_yaml(path: Path) -> Any:
    """The file's data. Raises InputError."""
    try:
        return parse_yaml(read_text(path, limits.STUDY_BYTES))[0]
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def parse_yaml(text: str) -> tuple[Any, dict[KeyPath, int]]:
    """The data, and the line on which each key stands. Raises ValueError."""
    text = _SPACES.sub(" ", text).replace("\u200b", "")
    try:
        _check_events(text)
        documents = [node for node in yaml.compose_all(text, LOADER) if node.value != ""]
    except yaml.YAMLError as error:
        raise ValueError(_syntax_message(error, text)) from None
    if len(documents) > 1:
        line = documents[1].start_mark.line + 1
        raise ValueError(f"line {line}: a second document begins; keep one in a file")
    reader = _Reader()
    return (reader.read(documents[0], ()) if documents else None), reader.lines


def _check_events(text: str) -> None:
    """Composing recurses, in C without a guard, so the depth is checked on the flat events."""
    depth = 0
    for count, event in enumerate(yaml.parse(text, LOADER)):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        _check_size(depth, count // 2, event)
        tag = getattr(event, "tag", None)
        if tag and not _PLAIN_TAGS.fullmatch(tag):
            raise ValueError(f"{_line(event)}: the tag {quoted(tag)} is not allowed; remove it")


def _check_size(depth: int, count: int, place: Any) -> None:
    if depth > limits.NESTING:
        raise ValueError(f"{_line(place)}: nested deeper than the limit of {limits.NESTING} levels")
    if count > limits.VALUES:
        raise ValueError(
            f"{_line(place)}: more values than the limit of {limits.VALUES:,}; "
            "give a long axis as a range"
        )


def _line(place: Any) -> str:
    return f"line {place.start_mark.line + 1}"


class _Reader:
    def __init__(self) -> None:
        self.lines: dict[KeyPath, int] = {}
        self._count = 0

    def read(self, node: yaml.Node, path: KeyPath, merges: int = 0) -> Any:
        # Aliases can loop, or multiply a small file without bound.
        self._count += 1
        _check_size(len(path) + merges, self._count, node)
        self.lines.setdefault(path, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.read(item, (*path, i), merges) for i, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path, merges)
        return node.value if getattr(node, "style", None) else _scalar(node.value)

    def _mapping(self, node: yaml.MappingNode, path: KeyPath, merges: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        seen: dict[str, yaml.Node] = {}
        for key_node, value in node.value:
            key = key_node.value
            if not isinstance(key, str):
                raise ValueError(f"{_line(key_node)}: a key must be a word; check the brackets")
            if key in seen:
                raise ValueError(
                    f"{_line(key_node)}: {dotted((*path, key))}: duplicate key, first given on "
                    f"{_line(seen[key])}; remove one of the two"
                )
            seen[key] = key_node
            if key == "<<":
                mapping = self._merged(value, path, merges + 1) | mapping
            else:
                self.lines[(*path, key)] = key_node.start_mark.line + 1
                mapping[key] = self.read(value, (*path, key), merges)
        return mapping

    def _merged(self, node: yaml.Node, path: KeyPath, merges: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for part in node.value if isinstance(node, yaml.SequenceNode) else [node]:
            if not isinstance(part, yaml.MappingNode):
                raise ValueError(f"{_line(node)}: only mappings can follow <<")
            merged = self.read(part, path, merges) | merged
        return merged


def _scalar(text: str) -> Any:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if len(text) < 100 and _FLOAT.fullmatch(text):
        return float(text)
    if len(text) > 1 and text[0] in _SMART_QUOTES and text[-1] in _SMART_QUOTES:
        return text[1:-1]
    return text


def _syntax_message(error: yaml.YAMLError, text: str) -> str:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        return "it holds control characters; save it as plain UTF-8 text"
    line = error.problem_mark.line
    written = "".join(text.split("\n")[line : line + 1])
    if "nesting" in str(error.problem):
        mend = f"keep to the limit of {limits.NESTING} levels"
    elif written.startswith("```"):
        mend = "remove the lines that begin with ```"
    elif "\t" in written:
        mend = "indent with spaces, not tabs"
    elif "escape" in str(error.problem) or "hexd" in str(error.problem):
        mend = "write a path with / or in single quotes"
    else:
        mend = "check the indentation, the brackets and the space after each colon"
    if error.context_mark is not None and error.context_mark.line != line:
        mend += f", from line {error.context_mark.line + 1} on"
    return f"line {line + 1}: not valid YAML ({error.problem}); {mend}"
