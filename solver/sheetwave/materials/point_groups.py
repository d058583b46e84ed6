"""The nonlinear tensors of crystal classes, and how a crystal lies in a layer.

X, Y and Z are the crystal's axes, with Z along its main axis. A coefficient d_il has the contracted
index l = 1..6 for XX, YY, ZZ, YZ, XZ, XY, and χ⁽²⁾ = 2d.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import permutations, product

import numpy as np

from sheetwave.materials.nonlinear import Pattern, pattern_tensor
from sheetwave.values import FloatArray

_PAIRS = ("xx", "yy", "zz", "yz", "xz", "xy")
_ROUNDING = 1e-14


@dataclass(frozen=True)
class PointGroup:
    """`patterns` has the tensor that each independent coefficient multiplies. One that is left out
    takes the value of its partner in `kleinman`, which holds far from any resonance."""

    patterns: dict[str, Pattern]
    kleinman: dict[str, str] = field(default_factory=dict)


def _d(*entries: int) -> Pattern:
    """χ⁽²⁾ where these d_il, written as the numbers ±il, are ±1."""
    return tuple(
        ("xyz"[abs(entry) // 10 - 1] + pair, 2.0 if entry > 0 else -2.0)
        for entry in entries
        for pair in dict.fromkeys([_PAIRS[abs(entry) % 10 - 1], _PAIRS[abs(entry) % 10 - 1][::-1]])
    )


_POLAR = {"d33": _d(33), "d31": _d(31, 32), "d15": _d(15, 24)}
_DIAGONAL: Pattern = tuple((axis * 4, 1.0) for axis in "xyz")
_PAIRED: Pattern = tuple(
    (name, 1.0)
    for i, j in permutations("xyz", 2)
    for name in (i + i + j + j, i + j + i + j, i + j + j + i)
)
# Symmetric in its three fields, so that one field gives (E·E) E.
ISOTROPIC_BULK: Pattern = (*_DIAGONAL, *((name, 1 / 3) for name, _ in _PAIRED))

# By the order of the susceptibility. In 3m and -6m2 a mirror is normal to X.
POINT_GROUPS = {
    2: {
        "3m": PointGroup({**_POLAR, "d22": _d(22, -21, -16)}, {"d15": "d31"}),
        "-43m": PointGroup({"d14": _d(14, 25, 36)}),
        "6mm": PointGroup(_POLAR, {"d15": "d31"}),
        "4mm": PointGroup(_POLAR, {"d15": "d31"}),
        "-6m2": PointGroup({"d22": _d(22, -21, -16)}),
        "32": PointGroup({"d11": _d(11, -12, -26), "d14": _d(14, -25)}),
        "-42m": PointGroup({"d36": _d(36), "d14": _d(14, 25)}, {"d14": "d36"}),
        "mm2": PointGroup(
            {f"d{entry}": _d(entry) for entry in (33, 31, 32, 15, 24)}, {"d15": "d31", "d24": "d32"}
        ),
    },
    3: {
        "isotropic": PointGroup({"xxxx": ISOTROPIC_BULK}),
        "m3m": PointGroup({"xxxx": _DIAGONAL, "xxyy": _PAIRED}),
    },
}


def crystal_axes(cut: Sequence[float], along_y: bool = False) -> FloatArray:
    """Column j is the crystal's axis j in the structure's frame.

    The direction `cut` of the crystal points up. What the plane holds of Z lies along x, or along
    y if `along_y`; where Z points up or down, X does.
    """
    up = np.array(cut, dtype=float) / np.linalg.norm(cut)
    marked = np.array([0.0, 0.0, 1.0] if up[:2].any() else [1.0, 0.0, 0.0])
    first = marked - (marked @ up) * up
    first /= np.linalg.norm(first)
    second = np.cross(up, first)
    return np.array([-second, first, up] if along_y else [first, second, up])


def oriented(pattern: Pattern, axes: FloatArray) -> Pattern:
    """χ'_ij.. = R_ia R_jb .. χ_ab.., where R is `axes`."""
    tensor = pattern_tensor(pattern, "xyz")
    for _ in range(tensor.ndim):
        tensor = np.tensordot(tensor, axes, (0, 1))
    names = map("".join, product("xyz", repeat=tensor.ndim))
    weights = zip(names, tensor.ravel().tolist(), strict=True)
    return tuple((name, weight) for name, weight in weights if abs(weight) > _ROUNDING)
