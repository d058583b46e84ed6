"""`sheetwave.check` and `sheetwave.load_study`."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

from sheetwave.errors import InputError
from sheetwave.optics.accuracy.caveats import caveats
from sheetwave.optics.accuracy.cost import MEMORY_LIMIT
from sheetwave.optics.problem import asks_for_plane_waves
from sheetwave.store.layout import Layout
from sheetwave.study import Axis, Study, load
from sheetwave.study.overrides import Overrides
from sheetwave.sweep.api import StudySource
from sheetwave.sweep.estimate import PATIENCE, seconds_a_point
from sheetwave.sweep.workers.resources import machine_memory, parse_memory, point_memory, share_out


class ShownStudy(Study):
    """A study that draws its structure in a notebook."""

    def _repr_png_(self) -> bytes:
        from sheetwave.drawing.structure import draw_structure  # imports Matplotlib

        return draw_structure(self)._repr_png_()  # type: ignore[attr-defined]


def load_study(study: StudySource, overrides: Overrides = ()) -> Study:
    """Read and validate a study. Every function takes the result, and a notebook draws it.

    Args:
        study: A file's path, a bundled name or a dict.
        overrides: New values by key, as in {"stack[1].thickness": "90 nm"}.

    Examples:
        >>> sheetwave.load_study("waveguide-exciton", {"height.count": 3}).shape
        (3, 1001)
    """
    loaded = load.load_study(study, overrides)
    return ShownStudy(**{field.name: getattr(loaded, field.name) for field in fields(loaded)})


@dataclass(frozen=True, repr=False)
class Report:
    """What `sheetwave check` prints. `seconds` is the CPU time to expect for the grid, if known."""

    study: Study
    lines: tuple[str, ...]
    points: int
    seconds: float | None

    def __repr__(self) -> str:
        return "\n".join(self.lines)


def check(study: StudySource, overrides: Overrides = (), *, memory: str | None = None) -> Report:
    """Validate a study, and report the points, time, memory and disk to expect.

    The time comes from a few points solved here. No python material is run.

    Args:
        study: A file's path, a bundled name or a dict.
        overrides: New values by key.
        memory: What a worker has, as in "8 GB". Default: this machine's.

    Returns:
        A report that prints as the command does, with `points`, and `seconds` of CPU time.

    Examples:
        >>> sheetwave.check("waveguide-exciton", {"height.count": 3}).points
        3003
    """
    loaded = load_study(study, overrides)
    available = parse_memory(memory, "--memory") if memory else machine_memory()
    share_out(loaded, 1, available, 1, "give a cluster's memory with --memory")
    seconds, time = _time(loaded)
    notes = (f"note     {caveat}" for caveat in (*loaded.caveats, *caveats(loaded.first_point())))
    return Report(loaded, (*_lines(loaded), f"time     {time}", *notes), loaded.points, seconds)


def _lines(study: Study) -> Iterator[str]:
    yield f"{study.name}: valid, {study.process or 'linear'}"
    yield from (f"axis     {_describe_axis(axis)}" for axis in study.axes)
    yield from (f"table    {name}: {reading}" for name, reading in study.readings.items())
    more = f", and more where it is refined along {study.refine.along}" if study.refine else ""
    yield f"points   {study.points:,}{more}"
    yield f"memory   {_describe_memory(study)}"
    yield f"disk     at most {_describe_size(Layout.of(study).nbytes)} for the grid"


def _describe_axis(axis: Axis) -> str:
    unit = "" if axis.unit == "1" else f" {axis.unit}"
    if axis.columns:
        names = (
            name if column.unit == "1" else f"{name} ({column.unit})"
            for name, column in axis.columns.items()
        )
        return f"{axis.name}: {len(axis.values):,} rows of {', '.join(names)}"
    if len(axis.values) == 1 or axis.values.dtype.kind == "U":
        return f"{axis.name}: {', '.join(map(axis.describe, axis.values))}"
    span = f"{axis.values[0]:g} to {axis.values[-1]:g}{unit}"
    return f"{axis.name}: {len(axis.values):,} values, {span}"


def _describe_memory(study: Study) -> str:

    needed = point_memory(study)
    if study.first_point().numerics.tolerance is None:
        return f"{_describe_size(needed)} for the largest point"
    most = MEMORY_LIMIT[
        "plane-waves" if asks_for_plane_waves(study.first_point().numerics) else "fitted"
    ]
    return f"{_describe_size(max(needed, most))} a point at most, as the tolerance chooses"


def _time(study: Study) -> tuple[float | None, str]:

    try:
        seconds = seconds_a_point(study)
    except InputError as error:
        raise InputError(f"{study.origin}: {error}") from error
    except (ValueError, ArithmeticError) as error:
        return None, f"unknown, since a trial point failed: {error}"
    if seconds is None:
        return None, f"unknown, since a trial of a few points took more than {PATIENCE:g} s"
    total = _describe_seconds(seconds * study.points)
    return (
        seconds * study.points,
        f"about {total} of CPU for the grid, at {_describe_seconds(seconds)} a point",
    )


def _describe_seconds(seconds: float) -> str:
    return _scaled(seconds, {"days": 86400, "h": 3600, "min": 60, "s": 1, "ms": 1e-3, "µs": 1e-6})


def _describe_size(count: float) -> str:
    return _scaled(count, {"GiB": 2**30, "MiB": 2**20, "KiB": 2**10, "bytes": 1})


def _scaled(value: float, units: dict[str, float]) -> str:
    """To two digits, in the largest unit that it has one of."""
    name = next((name for name, size in units.items() if value >= size), list(units)[-1])
    return f"{float(f'{value / units[name]:.2g}'):,g} {name}"
