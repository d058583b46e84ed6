"""One round of refinement: what is stored goes to `refine`, and its points into the store."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from sheetwave.store.store import Store
from sheetwave.store.table import Table
from sheetwave.sweep.refine import next_points

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], list[Any]]


def add_round(store: Store, map_: Mapper, check: Callable[[], None]) -> int | None:
    """The new round's number, or None when no point is worth adding."""
    study = store.study
    if study.refine is None:
        return None
    refined = None
    if table := store.refined:
        refined = _spectra(table) | table.coordinates | {"round": table.read_all("round")}
    points = next_points(study, _spectra(store.grid), refined, map_)
    if not points or not (count := len(points[study.refine.along])):
        return None
    number = int(refined["round"].max()) + 1 if refined else 1
    check()
    store.add_refined({**points, "round": np.full(count, number)}, study.refine.along)
    return number


def _spectra(table: Table) -> dict[str, Any]:
    plain = (name for name in table.variables if table.arrays[name].shape == table.shape)
    return {name: table.read_all(name) for name in (*plain, "status")}
