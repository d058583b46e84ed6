"""Makes the longest waves of a sector the true plane waves.

A discrete k is slightly too large, and the square root at a Rayleigh anomaly magnifies that. Waves
of nearly equal k also mix. So the waves that the mesh resolves are turned, among themselves, onto
the plane waves that they stand for, and are given the exact k.
"""

from dataclasses import replace

import numpy as np

from sheetwave.optics.fitted.space import Functions, Samples, Waves
from sheetwave.values import ComplexArray, FloatArray

# Plane waves are resolved if the lowest waves hold this much of the amplitude of any sum of them.
_LEAST_OVERLAP = 0.9
_SAME_SHELL, _ROUNDING = 1e-7, 1e-12


def fourier_coefficients(
    samples: Samples, functions: Functions, axes: str, k: FloatArray
) -> ComplexArray:
    """⟨exp(ik·r) | function⟩, as (axes, len(k), functions)."""
    rows = np.exp(-1j * k @ samples.positions.T) * samples.weights
    gathered = [functions.gathered(rows @ getattr(samples, axis)) for axis in axes]
    return np.array(gathered) @ functions.coefficients


def with_exact_waves(waves: Waves, samples: Samples, k: FloatArray) -> tuple[Waves, ComplexArray]:
    """`k` holds the wave vectors to resolve, by rising length. Also returns the Fourier
    coefficients there, as (2, len(k), waves)."""
    lengths = np.hypot(*k.T)
    along = np.where(lengths[:, None] > 0, k, [1, 0]) / np.where(lengths > 0, lengths, 1)[:, None]
    # A row is one order in one polarisation. Without k, both are s waves.
    orders = np.tile(np.arange(len(k)), 2)
    directions = np.vstack([along, along[:, ::-1] * [-1, 1]])
    is_p = np.r_[lengths > 0, np.zeros(len(k), dtype=bool)]
    in_plane = fourier_coefficients(samples, waves.tangential, "xy", k)
    overlaps = np.einsum("ra,arw->rw", directions, in_plane[:, orders])

    exact_k, tangential = waves.k.copy(), waves.tangential.coefficients.copy()
    normal = waves.normal.coefficients.astype(tangential.dtype)  # they take the same turn
    for family, wanted in ((slice(0, waves.p_waves), is_p), (slice(waves.p_waves, None), ~is_p)):
        rows = np.flatnonzero(wanted)
        rows = rows[np.argsort(lengths[orders[rows]], kind="stable")]
        rows, unitary = _resolved(overlaps[:, family], rows, lengths[orders])
        overlaps[rows] = 0
        if not unitary.size:
            continue
        columns, sizes = np.arange(len(exact_k))[family][: unitary.shape[1]], lengths[orders[rows]]
        turn = np.linalg.eigh(_like(unitary.conj().T @ (sizes[:, None] * unitary), tangential))[1]
        exact = unitary @ turn
        tangential[:, columns] = tangential[:, columns] @ turn
        overlaps[:, columns] = overlaps[:, columns] @ turn
        overlaps[np.ix_(rows, columns)] = exact
        exact_k[columns] = sizes[np.abs(exact).argmax(axis=0)]
        if wanted is is_p:
            # The z with ∇z = k exp(ik·r) is -i exp(ik·r).
            lowest = Functions(waves.normal.gather, normal[:, columns])
            scalar = _polar(fourier_coefficients(samples, lowest, "z", k[orders[rows]])[0])
            normal[:, columns] = lowest.coefficients @ _like(
                scalar.conj().T @ (-1j * exact), normal
            )
    coefficients = (directions.T[..., None] * overlaps).reshape(2, 2, len(k), -1).sum(axis=1)
    turned = replace(
        waves,
        k=exact_k,
        tangential=Functions(waves.tangential.gather, tangential),
        normal=Functions(waves.normal.gather, normal),
    )
    return turned, coefficients


def derivative_along_x(waves: Waves, samples: Samples, ky: float) -> ComplexArray | None:
    """Of a grating at conical incidence: d/dx from its normal waves to the curls of its s waves,
    with the exact k. None if an order is resolved in one polarisation alone."""
    p_k, s_k = np.split(waves.k, [waves.p_waves])
    s_waves = waves.tangential.coefficients[:, waves.p_waves :]
    found = s_waves.conj().T @ samples.gram("yz") @ waves.normal.coefficients + 0j
    found *= (np.abs(s_k[:, None] / p_k - 1) < _SAME_SHELL) & (np.abs(found) > _ROUNDING)
    sizes = np.linalg.norm(found, axis=0)
    exact = np.sqrt(np.maximum(1 - (ky / p_k) ** 2, 0))
    if np.abs(sizes - exact).max(initial=0) > 1 - _LEAST_OVERLAP:
        return None
    found /= np.where(sizes > 0, sizes, 1)
    if (are_mixed := np.count_nonzero(found, axis=0) > 1).any():
        shells = np.ix_(found[:, are_mixed].any(axis=1), are_mixed)
        found[shells] = _polar(found[shells])
    return found * (exact * p_k)


def _resolved(
    overlaps: ComplexArray, rows: np.ndarray, lengths: FloatArray
) -> tuple[np.ndarray, ComplexArray]:
    """As many of the rows as are resolved, and the isometry from the lowest waves to them."""
    while len(rows):
        # The trace of a projector: how many combinations of these rows the sector holds.
        held = float(np.sum(np.abs(overlaps[rows]) ** 2))
        lowest = overlaps[rows, : round(held)]
        least = np.linalg.svd(lowest, compute_uv=False).min() if lowest.size else 1
        if least > _LEAST_OVERLAP and abs(held - round(held)) < 1 - _LEAST_OVERLAP**2:
            return rows, _polar(lowest) if lowest.size else lowest
        rows = rows[lengths[rows] < lengths[rows[-1]] - _SAME_SHELL]
    return rows, overlaps[:0, :0]


def _polar(matrix: ComplexArray) -> ComplexArray:
    left, _, right = np.linalg.svd(matrix, full_matrices=False)
    return left @ right


def _like(matrix: ComplexArray, functions: np.ndarray) -> np.ndarray:
    """A matrix between real functions is real but for rounding."""
    return matrix if np.iscomplexobj(functions) else matrix.real
