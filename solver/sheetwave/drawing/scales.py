"""A result's axes, and its values, as the scales of a picture."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from sheetwave.drawing.style import axis_label, value_label
from sheetwave.values import FloatArray, IntArray

_SPECTRAL_NAMES = ("wavelength", "lambda", "energy", "frequency")
# A logarithmic colour scale spans at most this factor, and leaves out this share of faint points.
LOG_RANGE = 1e10
FAINT_PERCENT = 1


@dataclass(frozen=True, eq=False)
class Scale:
    """The chosen `indices` of an axis, in the order of their ascending `positions`.

    Values that are not real numbers stand at 0, 1, 2... and have `names`.
    """

    name: str
    unit: str
    indices: IntArray
    positions: FloatArray
    names: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.indices)

    @property
    def label(self) -> str:
        return axis_label(self.name, self.unit)

    @property
    def is_spectral(self) -> bool:
        return any(word in self.name.lower() for word in _SPECTRAL_NAMES)

    @property
    def is_logarithmic(self) -> bool:
        """Whether the values span a decade, and are much more even on a logarithmic scale."""
        low, high = self.positions[[0, -1]]
        if len(self) < 3 or low <= 0 or high < 9.99 * low:
            return False
        linear, logarithmic = np.diff(self.positions), np.diff(np.log(self.positions))
        return bool(2 * logarithmic.std() / logarithmic.mean() < linear.std() / linear.mean())

    def describe(self, step: int) -> str:
        value = self.names[step] if self.names else self.positions[step]
        return value_label(self.name, value, self.unit)

    def steps_of(self, values: FloatArray) -> IntArray:
        """Which position is nearest to each value."""
        return np.searchsorted((self.positions[1:] + self.positions[:-1]) / 2, values)

    def thinned(self, count: int) -> "Scale":
        """`count` evenly spread values; the middle one if only one."""
        spread = np.linspace(0, len(self) - 1, count) if count > 1 else [len(self) // 2]
        steps = np.rint(spread).astype(int)
        names = tuple(self.names[step] for step in steps) if self.names else ()
        positions = self.positions[steps]
        return replace(self, indices=self.indices[steps], positions=positions, names=names)


def scale_of(coordinate: xr.DataArray, indices: IntArray | None = None) -> Scale:
    name, unit = str(coordinate.name), str(coordinate.attrs.get("units", ""))
    indices = np.arange(coordinate.size) if indices is None else indices
    values = coordinate.values[indices]
    if values.dtype.kind not in "iuf":
        return Scale(name, unit, indices, np.arange(float(len(values))), _names(values))
    ascending = np.argsort(values, kind="stable")
    return Scale(name, unit, indices[ascending], values[ascending].astype(float))


def _names(values: NDArray[Any]) -> tuple[str, ...]:
    return tuple(f"{value:.6g}" if values.dtype.kind == "c" else str(value) for value in values)


def colour_limits(values: FloatArray, logarithmic: bool) -> tuple[float, float]:
    """The two ends of a colour scale, which always differ."""
    values = values[np.isfinite(values)]
    if logarithmic:
        values = values[values > 0]
        high = values.max() if len(values) else 1.0
        faint = np.percentile(values, FAINT_PERCENT) if len(values) else 0.0
        return float(np.clip(faint, high / LOG_RANGE, high / 10)), float(high)
    high = values.max(initial=0.0)
    # The absorptance of a lossless structure is rounding noise, which must not look like a pattern.
    if high < 1e-9:
        return 0.0, 1.0
    low = max(values.min(), 0.0)
    return (float(low) if 0.3 * high < low < high - 1e-9 else 0.0), float(high)
