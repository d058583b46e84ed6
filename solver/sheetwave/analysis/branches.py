"""Lines followed through a map, and the places where two of them avoid each other."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from sheetwave.values import FloatArray, IntArray

# A branch may be missing from this many rows, as where it is dark.
_LONGEST_GAP = 6
# A line continues a branch if it lies this near to where that was heading: in widths, and in
# shares of the spectrum's range while the branch has no direction yet, and later.
_WIDTHS, _FIRST_REACH, _REACH = 1.0, 0.05, 0.01
# The gap must open again by this factor on both sides of its least.
_OPENING, _FEWEST_ROWS = 1.1, 5


class Crossing(NamedTuple):
    """The two lines at which the branches are nearest, and the gap there."""

    lines: tuple[int, int]
    splitting: float


def follow(
    step: IntArray, y: FloatArray, centre: FloatArray, width: FloatArray, span: float
) -> IntArray:
    """A number for each line's branch. `step` counts the rows, and `y` is the value of each."""
    branches: list[list[int]] = []
    numbers = np.zeros(len(step), dtype=np.int64)
    for now in np.unique(step):
        lines = np.flatnonzero(step == now)
        alive = [n for n, branch in enumerate(branches) if now - step[branch[-1]] <= _LONGEST_GAP]
        cost = np.empty((len(alive), len(lines)))
        for row, (*_, before, last) in enumerate(
            [branches[n][0], *branches[n][-2:]] for n in alive
        ):
            has_slope = before != last
            slope = (centre[last] - centre[before]) / (y[last] - y[before]) if has_slope else 0
            move = slope * (y[lines[0]] - y[last])
            reach = _WIDTHS * np.minimum(width[last], width[lines]) + abs(move) / 2
            reach += span * (_REACH if has_slope else _FIRST_REACH)
            missed = np.hypot(centre[lines] - centre[last] - move, (width[lines] - width[last]) / 2)
            cost[row] = np.where(missed < reach, missed * (now - step[last]), 1e3 * span)
        matched = {
            c: alive[r]
            for r, c in zip(*linear_sum_assignment(cost), strict=True)
            if cost[r, c] < 1e3 * span
        }
        for column, line in enumerate(lines):
            numbers[line] = matched.get(column, len(branches))
            if column not in matched:
                branches.append([])
            branches[numbers[line]].append(line)
    return numbers


def avoided_crossings(branch: IntArray, step: IntArray, centre: FloatArray) -> Iterator[Crossing]:
    """Of neighbouring branches that near each other, part again and never change sides. `centre`
    should be an energy, in which two coupled oscillators have the gap √(δ² + 4g²)."""
    numbers, counts = np.unique(branch, return_counts=True)
    long = [np.flatnonzero(branch == number) for number in numbers[counts >= _FEWEST_ROWS]]
    for first, second in combinations(long, 2):
        _, i, j = np.intersect1d(step[first], step[second], return_indices=True)
        gaps = centre[first[i]] - centre[second[j]]
        if len(gaps) < _FEWEST_ROWS or not ((gaps > 0).all() or (gaps < 0).all()):
            continue
        gaps, least = np.abs(gaps), int(np.argmin(np.abs(gaps)))
        if (
            min(gaps[:least].max(initial=0), gaps[least + 1 :].max(initial=0))
            < _OPENING * gaps[least]
        ):
            continue
        pair = int(first[i[least]]), int(second[j[least]])
        low, high = sorted(centre[list(pair)])
        between = branch[(step == step[pair[0]]) & (low < centre) & (centre < high)]
        # Only a line that stands still may lie between them, as the uncoupled exciton does.
        if any(np.ptp(centre[branch == number]) > gaps[least] / 2 for number in between):
            continue
        near = slice(least - 1, least + 2)
        a, b, c = np.polyfit(step[first[i[near]]] - step[pair[0]], gaps[near] ** 2, 2)
        squared = c - b**2 / (4 * a) if a > 0 else c
        # A gap that closes between two rows is a true crossing.
        if squared > c / 4:
            yield Crossing(pair, float(np.sqrt(squared)))
