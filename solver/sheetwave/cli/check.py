"""`sheetwave check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sheetwave.cli import sweep_options as options

if TYPE_CHECKING:
    from sheetwave.study import Axis, Study


def check(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study file or a bundled name.")],
    overrides: options.Overrides = None,
    plot: Annotated[bool, typer.Option("--plot", help="Draw the structure.")] = False,
    picture: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="For --plot. Default: NAME-structure.png."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="The same as FILE.")
    ] = None,
    memory: options.Memory = None,
) -> None:
    """Validate a study, and show the points, time, memory and disk to expect.

    The time comes from a few points solved here. No python material is run.
    """
    from sheetwave.errors import InputError
    from sheetwave.optics.accuracy.caveats import caveats
    from sheetwave.store.layout import Layout
    from sheetwave.study import load_study
    from sheetwave.sweep.workers import resources

    loaded = load_study(study, overrides or ())
    if picture and not plot:
        raise InputError(f"{picture}: check takes one study; to draw into this file, add --plot")
    available = resources.parse_memory(memory, "--memory") if memory else resources.machine_memory()
    resources.share_out(loaded, 1, available, 1, "give a cluster's memory with --memory")
    if plot or out:
        _draw(loaded, picture or out)

    print(f"{loaded.name}: valid, {loaded.process or 'linear'}")
    for axis in loaded.axes:
        print(f"axis     {_describe_axis(axis)}")
    more = f", and more where it is refined along {loaded.refine.along}" if loaded.refine else ""
    print(f"points   {loaded.points:,}{more}")
    print(f"memory   {_describe_memory(loaded)}")
    print(f"disk     at most {_describe_size(Layout.of(loaded).nbytes)} for the grid", flush=True)
    print(f"time     {_describe_time(loaded)}")
    for caveat in (*loaded.caveats, *caveats(loaded.first_point())):
        print(f"note     {caveat}")


def _draw(study: "Study", path: Path | None) -> None:
    import re

    from sheetwave.drawing.structure import draw_structure
    from sheetwave.drawing.style import save_figure

    path = path or Path(re.sub(r"[^\w-]+", "-", study.name).strip("-") + "-structure.png")
    save_figure(draw_structure(study), path)
    print(f"wrote {path}")


def _describe_axis(axis: "Axis") -> str:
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


def _describe_memory(study: "Study") -> str:
    from sheetwave.optics.accuracy.cost import MEMORY_LIMIT
    from sheetwave.optics.problem import asks_for_plane_waves
    from sheetwave.sweep.workers.resources import point_memory

    needed = point_memory(study)
    if study.first_point().numerics.tolerance is None:
        return f"{_describe_size(needed)} for the largest point"
    most = MEMORY_LIMIT[
        "plane-waves" if asks_for_plane_waves(study.first_point().numerics) else "fitted"
    ]
    return f"{_describe_size(max(needed, most))} a point at most, as the tolerance chooses"


def _describe_time(study: "Study") -> str:
    from sheetwave.errors import InputError
    from sheetwave.sweep.estimate import PATIENCE, seconds_a_point

    try:
        seconds = seconds_a_point(study)
    except InputError as error:
        raise InputError(f"{study.origin}: {error}") from error
    except (ValueError, ArithmeticError) as error:
        return f"unknown, since a trial point failed: {error}"
    if seconds is None:
        return f"unknown, since a trial of a few points took more than {PATIENCE:g} s"
    total = _describe_seconds(seconds * study.points)
    return f"about {total} of CPU for the grid, at {_describe_seconds(seconds)} a point"


def _describe_seconds(seconds: float) -> str:
    return _scaled(seconds, {"days": 86400, "h": 3600, "min": 60, "s": 1, "ms": 1e-3, "µs": 1e-6})


def _describe_size(count: float) -> str:
    return _scaled(count, {"GiB": 2**30, "MiB": 2**20, "KiB": 2**10, "bytes": 1})


def _scaled(value: float, units: dict[str, float]) -> str:
    """To two digits, in the largest unit that it has one of."""
    name = next((name for name, size in units.items() if value >= size), list(units)[-1])
    return f"{float(f'{value / units[name]:.2g}'):,g} {name}"
