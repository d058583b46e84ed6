"""Where in a study something is wrong, and what was probably meant."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import TypeAlias

KeyPath: TypeAlias = tuple[str | int, ...]

_LONGEST_QUOTE = 60


class Mistake(Exception):
    """Bad input at a key. `load` adds the file and the line, and raises it as an InputError."""

    def __init__(self, path: KeyPath, message: str) -> None:
        super().__init__(message)
        self.path = path


@contextmanager
def at_key(*path: str | int) -> Iterator[None]:
    """Blames any ValueError, and any Mistake further in, on this key."""
    try:
        yield
    except Mistake as mistake:
        raise Mistake((*path, *mistake.path), str(mistake)) from None
    except ValueError as error:
        raise Mistake(path, str(error)) from None


def dotted(path: KeyPath) -> str:
    """Such as stack[1].thickness."""
    return "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path).lstrip(".")


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, dict | list):
        return "a list" if isinstance(value, list) else "a mapping"
    text = "nothing" if value is None else repr(value)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def unknown(word: str, known: Iterable[str]) -> str:
    """The mend for a word that is not one of `known`: the nearest, or else all of them."""
    names = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower()[:_LONGEST_QUOTE], names, n=1)
    if nearest:
        return f"did you mean {names[nearest[0]]!r}?"
    return f"use one of {', '.join(names.values())}"


def unknown_key(key: str, known: Iterable[str]) -> str:
    """The message for a key, which may be what YAML made of a slip in punctuation."""
    if re.match(r"\d", key):
        return (
            f"unknown key {quoted(key)}; if it follows a decimal comma, write a point instead, "
            "since a comma separates the items in { }"
        )
    if re.match(r"\w+\s*[:=]", key):
        return f"unknown key {quoted(key)}; write a colon and a space between a key and its value"
    return f"unknown key {quoted(key)}; {unknown(key, known)}"
