"""Rebuilding the root metadata of a store that has lost it, and its spare copy, from the study."""

from pathlib import Path
from typing import Any

import numpy as np

from sheetwave.optics.block import solve_block
from sheetwave.store.chunks import Damaged
from sheetwave.store.layout import Layout
from sheetwave.store.status import Status
from sheetwave.store.store import UnusableStore
from sheetwave.store.table import REASON, RUN, STORE_FAULTS, Table
from sheetwave.study import Study

_POINTS_COMPARED = 5
_AGREEMENT = 1e-7


def recovered_attributes(study: Study, path: Path) -> dict[str, Any]:
    """Nothing but its values can tell that the store is this study's, so a few are solved again."""
    variables = [name for name in Layout.of(study).variables if (path / name).is_dir()]
    try:
        grid = Table(path, variables, [axis.name for axis in study.axes], {})
        is_same = (
            grid.dims == tuple(grid.axes) and grid.shape == study.shape and _agrees(study, grid)
        )
        tables = [
            grid,
            *(
                [Table(path / "refined", variables, grid.axes, {})]
                if (path / "refined").is_dir()
                else []
            ),
        ]
        runs, reasons = (
            max(int(t.read_all(name).max(initial=0)) for t in tables) for name in (RUN, REASON)
        )
    except Damaged:
        is_same = False
    if not is_same:
        raise UnusableStore(
            f"{path / 'zarr.json'} is damaged, and the stored points are not those of "
            f"{study.origin}. Give the study that made them, or add --replace, which moves the "
            "store aside"
        )
    lost_run = {
        "command": "run",
        "where": [],
        "changes": [],
        "started": "unknown",
        "outcome": "its record was lost",
    }
    return {
        "solved_variables": variables,
        "failure_reasons": [
            *STORE_FAULTS,
            *["its reason was lost"] * (reasons - len(STORE_FAULTS)),
        ],
        "runs": [lost_run | {"number": number} for number in range(1, runs + 1)],
    }


def _agrees(study: Study, grid: Table) -> bool:
    if not all(np.array_equal(grid.coordinates[axis.name], axis.values) for axis in study.axes):
        return False
    solved = np.flatnonzero(grid.read_all("status") == Status.OK)
    if not len(solved):
        return True
    points = np.unique(solved[np.linspace(0, len(solved) - 1, _POINTS_COMPARED).astype(int)])
    problem = study.problem(study.coordinates(points))
    found, allowed = solve_block(problem), 3 * np.max(problem.numerics.tolerance or _AGREEMENT)
    return (
        all(
            np.allclose(
                grid.read_all(name).ravel()[points],
                found[name],
                rtol=allowed,
                atol=allowed * (name in "RT"),
            )
            for name in ("R", "T", "harmonic_R", "harmonic_T")
            if name in found and name in grid.variables
        )
        and ("harmonic_R" in found) == (grid.folder / "harmonic_R").exists()
    )
