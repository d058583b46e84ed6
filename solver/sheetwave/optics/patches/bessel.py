"""Bessel functions of every integer and half-integer order at once, by recurrence.

Row i of a table holds the order i / 2, and its columns follow the arguments q > 0.
"""

import math

import numpy as np
from scipy.special import j0, j1, y0, y1

from sheetwave.values import FloatArray

_FRACTIONS = np.array([[0.0], [0.5]])


def first_kind(q: FloatArray, highest: int) -> FloatArray:
    """J of the orders 0, ½, ... highest + ½."""
    scale = np.sqrt(2 / (math.pi * q))
    with np.errstate(all="ignore"):
        table = _upward([-j1(q), scale * np.cos(q)], [j0(q), scale * np.sin(q)], q, highest)
        # The upward recurrence is unstable where the order exceeds q. There the ratios of
        # neighbouring orders come from a continued fraction.
        orders = np.arange(highest + 8 + int(6 * highest ** (1 / 3)))[:, None, None] + _FRACTIONS
        ratios = 2 * orders / q
        above = 0.0
        for ratio in ratios[:0:-1]:
            ratio -= above
            above = np.reciprocal(ratio, out=ratio)
        unstable = orders[: highest + 1] > q
        for order in range(1, highest + 1):
            np.multiply(table[order - 1], ratios[order], out=table[order], where=unstable[order])
    return table.reshape(2 * highest + 2, len(q))


def second_kind(q: FloatArray, highest: int) -> FloatArray:
    """Y of the orders 0, ½, ... highest + ½."""
    scale = np.sqrt(2 / (math.pi * q))
    table = _upward([-y1(q), scale * np.sin(q)], [y0(q), -scale * np.cos(q)], q, highest)
    return table.reshape(2 * highest + 2, len(q))


def _upward(
    below: list[FloatArray], lowest: list[FloatArray], q: FloatArray, highest: int
) -> FloatArray:
    """From the orders (-1, -½) and (0, ½), a table of shape (highest + 1, 2, len(q))."""
    table = np.empty((highest + 2, 2, len(q)))
    table[0], table[1] = below, lowest
    table[2:] = 2 * (np.arange(highest)[:, None, None] + _FRACTIONS) / q
    for previous, current, following in zip(table, table[1:], table[2:], strict=False):
        following *= current
        following -= previous
    return table[1:]
