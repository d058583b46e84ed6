"""What was read from a file, in words."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sheetwave.mistakes import quoted
from sheetwave.values import ComplexArray, FloatArray

# Values at one wavelength nearly agree within this share of their size.
AGREEMENT = 0.01


@dataclass(frozen=True)
class Reading:
    """`summary` gives the columns, unit and range. `notes` are what a result must say: sentences
    that follow the file's name."""

    summary: str
    notes: tuple[str, ...] = ()


def tolerance_of(values: ComplexArray | FloatArray) -> FloatArray:
    """How far a repeated measurement may lie from each value. Small ones are noisy."""
    return AGREEMENT * np.maximum(np.abs(values), 0.1 * np.abs(values).max())


def listed(labels: Iterable[str]) -> str:
    *others, last = map(quoted, labels)
    return f"{', '.join(others)} and {last}" if others else last
