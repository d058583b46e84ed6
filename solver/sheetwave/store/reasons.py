"""Failure reasons and caveats. Two that differ only in their numbers count as one."""

import re
from collections.abc import Iterable, Sequence

_DISTINCT_REASONS = 500


def new_caveats(known: Sequence[str], found: Iterable[str]) -> list[str]:
    """Those that differ from all before them by more than their numbers."""
    kinds = {kind_of(caveat): caveat for caveat in reversed([*known, *found])}
    return [caveat for caveat in reversed(kinds.values()) if caveat not in known]


def kind_of(reason: str) -> str:
    """The reason without its numbers, which often name the point."""
    return re.sub(r"(?<![\w.])[-+]?\d+\.?\d*(e[-+]?\d+)?", "#", reason)


def number_of(reason: str, known: list[str]) -> int:
    """The reason's place in `known`, counted from 1; a new one is appended.

    To bound the list, a new reason loses its numbers once the list is long, and later all but its
    first words.
    """
    wordings = (reason, kind_of(reason), re.split(r"[:(]", reason)[0].strip())
    for wording in wordings[: 1 + len(known) // _DISTINCT_REASONS]:
        if wording in known:
            return known.index(wording) + 1
    known.append(wording)
    return len(known)
