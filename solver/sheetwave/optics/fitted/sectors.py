"""The symmetry that each wave keeps, and which of its sectors the light can reach."""

from itertools import product

import numpy as np

from sheetwave.geometry.mesh.symmetry import Symmetry
from sheetwave.optics.fitted.space import Parities
from sheetwave.optics.waves import Wave
from sheetwave.values import ComplexArray, FloatArray

# A part this much smaller than the whole is rounding error.
_ABSENT = 1e-12
# The parities under 1, a, b and ab, of a group with up to two generators.
_CHARACTERS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]])


def sectors_of(
    symmetry: Symmetry, wave: Wave, bloch: FloatArray, is_grating: bool
) -> list[Parities]:
    """Under the turns that leave the Bloch vector and every material as they are."""
    tensors = [t[..., :4].reshape(-1, 2, 2) for t in wave.tensors if t is not None]
    kept = np.array(
        [
            np.abs(bloch @ turn - bloch).max() <= _ABSENT * np.abs(bloch).max()
            and not any(_is_present(_turned(t, turn) - t, t) for t in tensors)
            for turn in symmetry.turns
        ]
    )
    if is_grating and not kept.all():
        kept[2:3] = False  # a grating's waves do not use the half turn alone
    return sorted({tuple(row) for row in (_CHARACTERS[:, : len(kept)] * kept).tolist()})


def excited_by(tensor: ComplexArray, symmetry: Symmetry, sectors: list[Parities]) -> list[Parities]:
    """The sectors in which a vector or tensor has a part. Its first axis counts the cases."""
    images = np.array([_turned(tensor, turn) for turn in symmetry.turns])
    return [sector for sector in sectors if _is_present(np.tensordot(sector, images, 1), tensor)]


def generated_sectors(
    sectors: list[Parities],
    fields: list[list[Parities]],
    tensors: list[ComplexArray],
    symmetry: Symmetry,
) -> list[Parities]:
    """Those that a product of the fields, each in one of its sectors, and of a tensor can reach."""
    shared = np.all([some[0] for some in (sectors, *fields)], axis=0)
    candidates = sorted({tuple((shared * sector).tolist()) for sector in np.array(sectors)})
    of_tensors = {part for tensor in tensors for part in excited_by(tensor, symmetry, candidates)}
    reached = {tuple(np.prod(factors, axis=0).tolist()) for factors in product(of_tensors, *fields)}
    return [s for s in sectors if tuple((shared * s).tolist()) in reached] or sectors[:1]


def _turned(tensor: ComplexArray, turn: FloatArray) -> ComplexArray:
    matrix = np.eye(tensor.shape[-1])
    matrix[:2, :2] = turn
    for _ in range(tensor.ndim - 1):
        tensor = np.tensordot(tensor, matrix, (1, 0))
    return tensor


def _is_present(part: ComplexArray, whole: ComplexArray) -> bool:
    sizes, wholes = (np.abs(one).reshape(len(one), -1).max(axis=1) for one in (part, whole))
    return bool(np.any(sizes > _ABSENT * wholes))
