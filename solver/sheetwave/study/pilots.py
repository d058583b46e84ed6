"""The few points of a map from which the truncation is carried to the rest."""

from dataclasses import replace

import numpy as np

from sheetwave.optics.structure import outlines_in
from sheetwave.study.model import Study, with_columns

_FEWEST_POINTS, _POINTS_A_PILOT = 1000, 500
_FEWEST, _MOST = 8, 24


def with_pilots(study: Study) -> Study:
    """Only gratings have them: in a lattice the rungs below the last cost little anyway."""
    first = study.first_point()
    is_searched = first.numerics.tolerance is not None and first.lattice.dimensions == 1
    if not is_searched or not any(map(outlines_in, first.stack)) or study.points < _FEWEST_POINTS:
        return study
    count = int(np.clip(study.points // _POINTS_A_PILOT, _FEWEST, _MOST))
    # A Latin hypercube: each axis is covered evenly, from end to end.
    random = np.random.default_rng(0)
    pilots = {
        axis.name: np.sort(axis.values)[
            random.permutation(np.linspace(0, len(axis.values) - 1, count).round().astype(int))
        ]
        for axis in study.axes
    }
    return replace(study, pilots=with_columns(study.axes, pilots))
