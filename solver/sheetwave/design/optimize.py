"""`sheetwave.optimize`: differential evolution, a generation at a time on the same workers."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
import yaml
from scipy.optimize import differential_evolution
from scipy.stats import qmc

from sheetwave.design.objective import TRIAL, evaluate
from sheetwave.design.trials import Bound, Design, best_study, bounds_of, with_designs
from sheetwave.drawing.style import annotate, axis_label, literal, panel_figure, save_figure
from sheetwave.errors import InputError, SweepStopped
from sheetwave.files import replacing
from sheetwave.store.layout import Layout
from sheetwave.store.result import StorePath, open_result, stored_study
from sheetwave.store.root import is_store
from sheetwave.store.status import Status, SweepWarning
from sheetwave.study import Study, load_study
from sheetwave.study.overrides import Overrides
from sheetwave.sweep.api import StudySource
from sheetwave.sweep.driver import Request, drive
from sheetwave.sweep.placement import choose_workers
from sheetwave.sweep.workers.pools import Workers
from sheetwave.values import FloatArray

if TYPE_CHECKING:
    from distributed import Client

_TRIALS_A_QUANTITY, _POPULATION_A_QUANTITY, _LEAST_POPULATION = 150, 5, 8
_CHECKED, _DIGITS = 3, 10
# The check's tolerance: this share of the study's, or this where its numerics are fixed.
_TIGHTER, _CHECK_TOLERANCE = 0.1, 1e-4


@dataclass(frozen=True)
class Optimum:
    """The best `design`, in its axes' units, and its `value` at the tighter tolerance. `trials`
    holds every design's outputs and `objective`. `study` and `picture` are the files written."""

    design: dict[str, float]
    value: float
    trials: xr.Dataset
    study: Path
    picture: Path


def optimize(
    study: StudySource,
    out: StorePath,
    vary: Sequence[str] | Mapping[str, Sequence[Any]] = (),
    *,
    maximize: str | None = None,
    minimize: str | None = None,
    trials: int | None = None,
    seed: int = 0,
    overrides: Overrides = (),
    workers: int | None = None,
    cluster: StorePath | None = None,
    client: "Client | str | None" = None,
) -> Optimum:
    """Find the design with the best objective. The same call resumes, or goes on with more trials.

    What is left out comes from the study's `optimize` key. The best designs are solved again at a
    tighter tolerance into OUT-check.zarr. The winner is written to OUT-best.yaml, and the progress
    to OUT-progress.png.

    Args:
        study: A file's path, a bundled name or a dict.
        out: The store of all trials.
        vary: Axes to vary within their ranges, or their bounds, as in {"height": (100, 300)} in
            the axis' unit.
        maximize: An expression of the outputs, such as "max(harmonic)". The reductions max, min,
            mean, sum and std go over all other axes, or those named: "mean(max(A, theta))".
        minimize: Likewise.
        trials: The most designs to try. Default: 150 for each quantity.
        seed: Of the optimiser's random numbers.
        overrides: New values of the study by key.
        workers: Processes on this machine.
        cluster: A cluster file.
        client: A running Dask client.

    Examples:
        >>> coating = {
        ...     "cover": {"n": 1},
        ...     "stack": [{"layer": {"n": 1.25}, "thickness": "$d"}],
        ...     "substrate": {"n": 1.5},
        ...     "source": {"wavelength": "600 nm", "polarization": "TE"},
        ...     "sweep": {"d": ["50 nm", "200 nm"]},
        ... }
        >>> round(sheetwave.optimize(coating, "coating.zarr", ["d"], minimize="R").design["d"])
        120
    """
    loaded, store = load_study(study, overrides), Path(out)
    settings = loaded.document()["study"].get("optimize") or {}
    if maximize is None and minimize is None:
        maximize, minimize = settings.get("maximize"), settings.get("minimize")
    if (maximize is None) == (minimize is None):
        raise InputError('give one objective, as in --maximize "max(harmonic)" or --minimize R')
    bounds = bounds_of(loaded, vary or settings.get("vary", ()))
    budget = settings.get("trials", _TRIALS_A_QUANTITY * len(bounds)) if trials is None else trials
    search = _Search(loaded, bounds, str(maximize or minimize), -1 if maximize else 1, store)

    def workers_for(path: Path) -> Workers:
        return choose_workers(path, workers, cluster, client)

    search.run(workers_for(store), budget, seed)
    design, value = search.checked(workers_for(_beside(store, "check.zarr")))
    result = open_result(store)
    result["objective"] = (TRIAL, evaluate(search.objective, result))
    best, picture = _beside(store, "best.yaml"), _beside(store, "progress.png")
    with replacing(best) as partial:
        text = yaml.safe_dump(
            best_study(loaded, bounds, design),
            sort_keys=False,
            allow_unicode=True,
            default_flow_style=None,
        )
        partial.write_text(text, encoding="utf-8")
    _draw_progress(search, result, design, picture)
    named = {bound.name: number for bound, number in zip(bounds, design, strict=True)}
    return Optimum(named, value, result, best, picture)


def _beside(store: Path, ending: str) -> Path:
    return store.with_name(f"{store.stem}-{ending}")


class _Search:
    """The optimiser is seeded, so after a kill it asks for the same designs, which are stored."""

    def __init__(
        self, study: Study, bounds: list[Bound], objective: str, sign: int, store: Path
    ) -> None:
        self.study, self.bounds, self.objective, self.sign, self.store = (
            study,
            bounds,
            objective,
            sign,
            store,
        )
        self._rows = {design: row for row, design in enumerate(self._stored_designs(store))}

    def run(self, workers: Workers, budget: int, seed: int) -> None:
        size = max(_LEAST_POPULATION, _POPULATION_A_QUANTITY * len(self.bounds))
        if budget < size:
            raise InputError(f"--trials {budget}: give at least {size}, which is one generation")
        ranges = [(bound.low, bound.high) for bound in self.bounds]
        spread = qmc.LatinHypercube(len(ranges), rng=seed).random(max(size, budget // 4))
        first = self._add(qmc.scale(spread, *np.transpose(ranges)))
        study = with_designs(self.study, self.bounds, list(self._rows))
        evaluate(self.objective, _blank_result(study))

        def script(solve: Callable[[Study], None]) -> None:
            def costs(columns: FloatArray) -> FloatArray:
                count, designs = len(self._rows), self._add(columns.T)
                if len(self._rows) > count:
                    solve(with_designs(self.study, self.bounds, list(self._rows)))
                return self._costs(self.store)[[self._rows[design] for design in designs]]

            # The best of a wide sample are the first generation.
            start = np.array(first)[np.argsort(costs(np.transpose(first)), kind="stable")[:size]]
            differential_evolution(
                costs,
                ranges,
                maxiter=(budget - len(first)) // size,
                init=start,
                tol=1e-7,
                mutation=(0.4, 0.9),
                recombination=0.9,
                rng=seed,
                polish=False,
                updating="deferred",
                vectorized=True,
            )

        drive(Request(self.store, keep_going=True), workers, study, script=script)

    def checked(self, workers: Workers) -> tuple[Design, float]:
        """The best of the best designs at a tighter tolerance, and its objective there."""
        costs, designs = self._costs(self.store), list(self._rows)
        low, high = np.transpose([(bound.low, bound.high) for bound in self.bounds])
        costs[((designs < low) | (designs > high)).any(axis=1)] = np.inf
        if not np.isfinite(costs).any():
            raise SweepStopped(f"no trial has a value; `sheetwave status {self.store}` says why")
        rows, path = np.argsort(costs, kind="stable")[:_CHECKED], _beside(self.store, "check.zarr")
        known = list(dict.fromkeys([*self._stored_designs(path), *(designs[row] for row in rows)]))
        given = self.study.first_point().numerics.tolerance
        tolerance = _CHECK_TOLERANCE if given is None else _TIGHTER * float(given)
        drive(Request(path), workers, with_designs(self.study, self.bounds, known, tolerance))
        places = [known.index(designs[row]) for row in rows]
        exact = self._costs(path)[places]
        best = int(np.argmin(exact))
        if not np.isfinite(exact[best]):
            raise SweepStopped(
                f"the best designs failed their check; see `sheetwave status {path}`"
            )
        values = self.sign * exact[best], self.sign * costs[rows[best]]
        if not np.isclose(*values, rtol=0.05, atol=1e-3 * np.ptp(costs[np.isfinite(costs)])):
            note = (
                f"the best design gives {values[0]:.4g} at tolerance {tolerance:g}, not "
                f"{values[1]:.4g}; optimise again with tighter numerics"
            )
            warnings.warn(note, SweepWarning, stacklevel=3)
        if (open_result(path)["status"][places[best]] == Status.UNCONVERGED).any():
            note = f"the best design's check did not reach the tolerance {tolerance:g}"
            warnings.warn(note, SweepWarning, stacklevel=3)
        return designs[rows[best]], float(values[0])

    def _add(self, rows: FloatArray) -> list[Design]:
        designs = [tuple(float(f"{value:.{_DIGITS}g}") for value in row) for row in rows]
        for design in designs:
            self._rows.setdefault(design, len(self._rows))
        return designs

    def _costs(self, store: Path) -> FloatArray:
        costs = self.sign * evaluate(self.objective, open_result(store))
        return np.where(np.isnan(costs), np.inf, costs)

    def _stored_designs(self, store: Path) -> list[Design]:
        if not is_store(store):
            return []
        axes = {axis.name: axis for axis in stored_study(store).axes}
        if TRIAL not in axes or axes[TRIAL].columns.keys() != {b.name for b in self.bounds}:
            raise InputError(
                f"{store} holds another sweep or other quantities; choose another --out"
            )
        columns = (axes[TRIAL].columns[b.name].values.tolist() for b in self.bounds)
        return list(zip(*columns, strict=True))


def _blank_result(study: Study) -> xr.Dataset:
    """The variables of a result with no memory behind them, to try an objective on."""
    layout, dims = Layout.of(study), tuple(axis.name for axis in study.axes)
    variables = {
        name: (
            dims + one.dims,
            np.broadcast_to(np.ones((), one.dtype), layout.shape + layout.trailing_shape(name)),
        )
        for name, one in layout.variables.items()
    }
    coordinates: dict[str, Any] = {axis.name: axis.values for axis in study.axes}
    coordinates |= {n: (a.name, c.values) for a in study.axes for n, c in a.columns.items()}
    return xr.Dataset(variables, coordinates | layout.coordinates).isel({TRIAL: [0]})


def _draw_progress(search: _Search, result: xr.Dataset, best: Design, path: Path) -> None:
    figure, panels = panel_figure(1 + len(best), 4 if len(best) != 3 else 2)
    values = result["objective"].values
    panels[0].plot(values, ".", ms=3, color="0.6")
    panels[0].plot(search.sign * np.fmin.accumulate(search.sign * values), color="#0072b2")
    panels[0].set_xlabel("trial")
    for axes, bound, number in zip(panels[1:], search.bounds, best, strict=True):
        axes.scatter(result[bound.name], values, 6, np.arange(len(values)))
        axes.axvline(number, color="#d55e00", lw=0.8)
        axes.set_xlabel(literal(axis_label(bound.name, bound.unit)))
    is_wide = np.nanmin(values) > 0 and np.nanmax(values) > 100 * np.nanmin(values)
    for axes in panels:
        axes.set(ylabel=literal(search.objective), yscale="log" if is_wide else "linear")
    annotate(
        figure, search.study.name, ["Later trials are lighter. The line marks the best design."]
    )
    save_figure(figure, path)
