"""`sheetwave.solve`, `run` and `rerun`."""

import os
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from sheetwave.errors import InputError
from sheetwave.store.block_result import BlockResult
from sheetwave.store.describe import describe_study
from sheetwave.store.layout import (
    Layout,
    axis_attributes,
    solving_order,
)
from sheetwave.store.reasons import kind_of, new_caveats
from sheetwave.store.result import StorePath, open_result
from sheetwave.store.status import STATUS_ATTRIBUTES, Status, SweepWarning
from sheetwave.store.store import encode_attributes
from sheetwave.study import Study, load_study
from sheetwave.study.model import with_columns
from sheetwave.sweep.blocks import Block
from sheetwave.sweep.driver import DEFAULT_TIME_LIMIT, Report, Request, drive
from sheetwave.sweep.placement import choose_workers
from sheetwave.sweep.solving import (
    describe_exception,
    solve_and_judge,
)
from sheetwave.sweep.workers.resources import machine_memory, share_out
from sheetwave.sweep.workers.tasks import PIECES

if TYPE_CHECKING:
    from distributed import Client

StudySource = str | os.PathLike[str] | Mapping[str, Any] | Study


def solve(study: StudySource) -> xr.Dataset:
    """Solve a study's grid in this process, with no cluster or store, and without `refine`.

    The study is a path, a bundled name or a dict. Points that fail are NaN, with a warning.
    """
    loaded = load_study(study)
    share_out(loaded, 1, machine_memory(), 1, "use `run` on a cluster with larger nodes")
    layout, attributes = Layout.of(loaded), describe_study(loaded)
    status = np.zeros(loaded.points, np.uint8)
    values = {
        name: np.full((loaded.points, *layout.trailing_shape(name)), variable.fill, variable.dtype)
        for name, variable in layout.variables.items()
    }
    failures: Counter[str] = Counter()
    examples: dict[str, str] = {}
    for block in _whole_grid(layout):
        for result in _isolate(loaded, block):
            status[result.cells] = result.status
            for name, array in result.values.items():
                values[name][result.cells] = array
            for reason, positions in result.reasons.items():
                failures[examples.setdefault(kind_of(reason), reason)] += len(positions)
            attributes["caveats"] += new_caveats(attributes["caveats"], result.caveats)
    notes = [f"{count:,} points failed: {reason}" for reason, count in failures.items()]
    if unconverged := np.count_nonzero(status == Status.UNCONVERGED):
        notes.append(f"{unconverged:,} points did not reach the tolerance")
    for note in attributes["caveats"] + notes:
        warnings.warn(note, SweepWarning, stacklevel=2)
    attributes["failure_reasons"] = list(failures)
    return _dataset(layout, values, status).assign_attrs(encode_attributes(attributes))


def run(
    study: StudySource,
    out: StorePath,
    client: "Client | None" = None,
    *,
    workers: int | None = None,
    cluster: StorePath | None = None,
    replace: bool = False,
    time_limit: float = DEFAULT_TIME_LIMIT,
    keep_going: bool = False,
) -> xr.Dataset:
    """Solve what is pending in the store `out`, as `sheetwave run` does, and return the result.

    Raises InputError for bad input, and SweepStopped if the run cannot reach its end.
    """
    loaded = load_study(study)
    request = Request(Path(out), time_limit=time_limit, keep_going=keep_going)
    place = choose_workers(request.store, workers, cluster, client)
    return _result(drive(request, place, loaded, replace))


def rerun(
    store: StorePath,
    client: "Client | None" = None,
    *,
    where: Sequence[str] = (),
    numerics: Mapping[str, Any] | None = None,
    workers: int | None = None,
    cluster: StorePath | None = None,
    time_limit: float = DEFAULT_TIME_LIMIT,
) -> xr.Dataset:
    """Solve the failed and unconverged points again, or those `where`, as the command does."""
    changes = [
        f"{key}={'null' if value is None else value}" for key, value in (numerics or {}).items()
    ]
    conditions = [where] if isinstance(where, str) else where
    request = Request(Path(store), True, conditions, changes, time_limit)
    return _result(drive(request, choose_workers(request.store, workers, cluster, client)))


def _result(report: Report) -> xr.Dataset:
    if not report.all_ok:
        lines = [report.summary.headline(), *report.summary.troubles()]
        warnings.warn("\n".join(lines), SweepWarning, stacklevel=3)
    return open_result(report.summary.store.path)


def _whole_grid(layout: Layout) -> Iterator[Block]:
    cells = np.arange(np.prod(layout.shape), dtype=np.int32).reshape(layout.shape)
    grids = np.ix_(*(axis.values for axis in layout.axes))
    axes = {axis.name: grid for axis, grid in zip(layout.axes, grids, strict=True)}
    cells = cells.transpose(solving_order(layout.axes)).ravel()
    spectrum = next((len(axis.values) for axis in layout.axes if axis.is_interpolated), 0)
    whole = Block((), layout.shape, with_columns(layout.axes, axes), cells, spectrum > 0)
    size = spectrum or layout.chunk_points
    for start in range(0, len(whole), size):
        yield whole[start : start + size]


def _isolate(study: Study, block: Block) -> list[BlockResult]:
    try:
        return [solve_and_judge(study, block, study.first_point().reported_orders)]
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        if len(block) == 1:
            return [BlockResult.failure(block.cells, describe_exception(error))]
    return [result for piece in block.split(PIECES) for result in _isolate(study, piece)]


def _dataset(layout: Layout, values: dict[str, Any], status: Any) -> xr.Dataset:
    dims = tuple(axis.name for axis in layout.axes)
    variables: dict[str, Any] = {
        name: (
            dims + variable.dims,
            values[name].reshape(layout.shape + layout.trailing_shape(name)),
            variable.attributes,
        )
        for name, variable in layout.variables.items()
    }
    variables["status"] = (dims, status.reshape(layout.shape), STATUS_ATTRIBUTES)
    axes = {axis.name: (axis.name, axis.values, axis_attributes(axis)) for axis in layout.axes}
    columns = {
        name: (axis.name, column.values, {"units": column.unit})
        for axis in layout.axes
        for name, column in axis.columns.items()
    }
    return xr.Dataset(variables, axes | columns | layout.coordinates)
