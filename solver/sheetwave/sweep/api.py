"""`sheetwave.solve`, `run` and `rerun`."""

import math
import os
import tempfile
import time
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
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
from sheetwave.store.result import StorePath, open_refined, open_result, with_refined
from sheetwave.store.status import STATUS_ATTRIBUTES, Status, SweepWarning
from sheetwave.store.store import encode_attributes
from sheetwave.study import Study, load_study
from sheetwave.study.model import with_columns
from sheetwave.study.overrides import Overrides
from sheetwave.sweep.blocks import Block
from sheetwave.sweep.driver import DEFAULT_TIME_LIMIT, Report, Request, drive
from sheetwave.sweep.placement import choose_workers
from sheetwave.sweep.progress import shown
from sheetwave.sweep.solving import (
    after_pilots,
    describe_exception,
    solve_and_judge,
)
from sheetwave.sweep.workers.resources import machine_memory, share_out
from sheetwave.sweep.workers.tasks import PIECES

if TYPE_CHECKING:
    from distributed import Client

_BLOCK_SECONDS = 0.5
StudySource = str | os.PathLike[str] | Mapping[str, Any] | Study


def solve(
    study: StudySource, overrides: Overrides = (), *, refine: bool = False, progress: bool = True
) -> xr.Dataset:
    """Solve a study's grid in this process, with no cluster or store.

    Points that fail are NaN, with a warning.

    Args:
        study: A file's path, a bundled name or a dict.
        overrides: New values by key, as in {"numerics.tolerance": 1e-4, "height": ["90 nm"]}.
        refine: Also add points at narrow lines, as the study's `refine` says, or else along its
            spectral axis. That runs on this machine's cores. `plot`, `spectrum`, `resonances`
            and `open_refined` find them in the result.
        progress: Whether work that takes more than a few seconds shows its progress.

    Returns:
        Powers over the incident power, with a dimension for each axis, in the study's units.

    Examples:
        >>> result = sheetwave.solve("waveguide-exciton", {"height": ["180 nm"]})
        >>> result.harmonic_R.shape
        (1, 1001)
    """
    loaded = load_study(study, overrides)
    if refine:
        return _refined(loaded)
    share_out(loaded, 1, machine_memory(), 1, "use `run` on a cluster with larger nodes")
    layout, attributes = Layout.of(loaded), describe_study(loaded)
    status = np.zeros(loaded.points, np.uint8)
    values = {
        name: np.full((loaded.points, *layout.trailing_shape(name)), variable.fill, variable.dtype)
        for name, variable in layout.variables.items()
    }
    failures: Counter[str] = Counter()
    examples: dict[str, str] = {}
    with _blas_threads(loaded):
        loaded = after_pilots(loaded)
        for block in shown(_whole_grid(layout), loaded.name, loaded.points, progress):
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


def _refined(study: Study) -> xr.Dataset:
    if study.refine is None:
        along = next(iter(study.spectral_axes), None)
        if along is None:
            raise InputError(
                "refine: say along which axis, with `refine: {along: ...}` in the study"
            )
        study = load_study(study, {"refine": {"along": along}})
    with tempfile.TemporaryDirectory(prefix="sheetwave-") as folder:
        store = Path(folder, "refined.zarr")
        return with_refined(run(study, store, keep_going=True), open_refined(store)).load()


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
    overrides: Overrides = (),
) -> xr.Dataset:
    """Solve what is pending in the store `out`, as `sheetwave run` does, and return the result.

    Args:
        study: A file's path, a bundled name or a dict.
        out: The store's path.
        client: A running Dask client.
        workers: Processes on this machine. Default: one a core.
        cluster: A cluster file.
        replace: Move aside a store that holds another study.
        time_limit: Seconds for one point.
        keep_going: Go on even if nearly all of the first points fail.
        overrides: New values of the study by key.

    Raises:
        InputError: For bad input.
        SweepStopped: If the run cannot reach its end.

    Examples:
        >>> result = sheetwave.run("gallery/polariton", "polariton.zarr", workers=1)
        >>> bool((result.status == 1).all())
        True
    """
    loaded = load_study(study, overrides)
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
    """Solve the failed and unconverged points again, or those `where`, as the command does.

    Args:
        store: The store's path.
        client: A running Dask client.
        where: Conditions in the axes' units, such as "theta<5" or "interpolated=1".
        numerics: New values of the study's `numerics`, such as {"tolerance": 1e-4}.
        workers: Processes on this machine.
        cluster: A cluster file.
        time_limit: Seconds for one point.

    Examples:
        >>> _ = sheetwave.run("gallery/polariton", "polariton.zarr", workers=1)
        >>> sheetwave.rerun("polariton.zarr", where="energy<1.95", workers=1).R.dims
        ('theta', 'energy')
    """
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


def _blas_threads(study: Study) -> AbstractContextManager[object]:
    """On a grating's small matrices more threads gain nothing, and on a busy machine they wait for
    each other many times as long as they work."""
    if study.points == 1 or study.first_point().lattice.dimensions == 2:
        return nullcontext()
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be limited)
    from threadpoolctl import threadpool_limits

    return threadpool_limits(1)


def _whole_grid(layout: Layout) -> Iterator[Block]:
    cells = np.arange(np.prod(layout.shape), dtype=np.int32).reshape(layout.shape)
    grids = np.ix_(*(axis.values for axis in layout.axes))
    axes = {axis.name: grid for axis, grid in zip(layout.axes, grids, strict=True)}
    cells = cells.transpose(solving_order(layout.axes)).ravel()
    spectrum = next((len(axis.values) for axis in layout.axes if axis.is_interpolated), 0)
    whole = Block((), layout.shape, with_columns(layout.axes, axes), cells, spectrum > 0)
    # Blocks of about a second, so that progress shows; whole rows, since they share their modes.
    row = spectrum or math.prod(len(axis.values) for axis in layout.axes if axis.sharing == "inner")
    start, size = 0, min(row, layout.chunk_points) if not spectrum else row
    while start < len(whole):
        began = time.monotonic()
        yield whole[start : start + size]
        start += size
        if time.monotonic() - began < _BLOCK_SECONDS and 4 * size <= layout.chunk_points:
            size *= 4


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
