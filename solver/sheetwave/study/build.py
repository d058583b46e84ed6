"""From a study's definition to the Study."""

from typing import Any

import numpy as np

from sheetwave import limits
from sheetwave.mistakes import Mistake, at_key, unknown
from sheetwave.optics.outputs import output_coordinates, output_variables
from sheetwave.optics.problem import PLANE_WAVE_KEYS, Numerics, Problem
from sheetwave.study.axes import read_axes
from sheetwave.study.data_files import DataFiles
from sheetwave.study.deferred import axes_in, resolve
from sheetwave.study.fingerprint import fingerprint_of
from sheetwave.study.light import Light, read_light
from sheetwave.study.materials import MaterialBuilder
from sheetwave.study.model import Axis, Refine, Sharing, Study
from sheetwave.study.schema.keys import StudySpec
from sheetwave.study.schema.quantities import Sweep
from sheetwave.study.stack import build_lattice, build_stack, outlines_in

DEFAULT_TOLERANCE = 1e-3
_STORE_NAMES = {"status", "error", "point", "refined", "record", "round"}


def build_study(definition: dict[str, Any], origin: str, files: DataFiles) -> Study:
    """Raises Mistake, or pydantic's ValidationError."""
    with at_key("sweep"):
        sweep = Sweep(read_axes(definition.get("sweep") or {}))
    spec = StudySpec.model_validate(definition, context=sweep)
    axes = _axes(spec, sweep)
    light = read_light(spec, sweep)
    materials = MaterialBuilder(files, light, sweep)
    lattice = build_lattice(spec)
    with at_key("cover"):
        cover = materials.half_space(spec.cover, lit=light.comes_from("cover"))
    stack = build_stack(spec, lattice, materials, sweep)
    with at_key("substrate"):
        substrate = materials.half_space(spec.substrate, lit=light.comes_from("substrate"))
    materials.check_process()
    materials.check_resonances(spec.stack)
    template = Problem(
        lattice,
        cover,
        stack,
        substrate,
        light.pumps,
        _numerics(spec, sweep),
        light.mixing,
        frozenset(spec.outputs),  # type: ignore[arg-type]
        _reported_orders(spec, sweep, light, (cover, substrate)),
    )
    _check_axis_names(axes, template)
    return Study(
        name=spec.name or "study",
        description=spec.description,
        origin=origin,
        base_dir=files.folder,
        axes=axes,
        process=light.process,
        refine=_refine(spec, axes),
        caveats=materials.caveats(),
        _template=template,
        _definition=definition,
        _files=files.texts,
        _n_first=files.n_first,
        readings={name: reading.summary for name, reading in files.readings.items()},
        fingerprint=fingerprint_of(spec, template, axes, files),
    )


def _axes(spec: StudySpec, sweep: Sweep) -> tuple[Axis, ...]:
    geometry = axes_in((*spec.period, spec.lattice_angle, *dict(spec.numerics).values()))
    geometry |= axes_in(tuple(outlines_in(entry) for entry in spec.stack))
    inner = [entry.thickness for entry in spec.stack] + [pump.intensity for pump in spec.source]
    axes = []
    for name, (values, unit) in sweep.axes.items():
        if name not in sweep.uses:
            message = f"the axis is unused; write ${name} where its values belong, or remove it"
            raise Mistake(("sweep", name), message)
        uses = sweep.uses[name]
        only_inner = len(uses) == sum(name in axes_in(value) for value in inner)
        sharing: Sharing = "geometry" if name in geometry else "inner" if only_inner else "source"
        if any(kind.number is int for kind, _ in uses) and not np.any(values % 1):
            values = values.astype(np.int64)
        axes.append(Axis(name, values, unit or "1", uses[0][0].name_in(uses[0][1]), sharing))
    return tuple(axes)


def _numerics(spec: StudySpec, sweep: Sweep) -> Numerics:
    given = dict(spec.numerics)
    dimensions = len(spec.period)
    for key in ("orders", "harmonic_orders", "max_orders"):
        if np.max(sweep.extremes(given[key] or 0)) > limits.ORDERS[dimensions]:
            raise Mistake(
                ("numerics", key),
                f"more than the limit of {limits.ORDERS[dimensions]} for a {dimensions}D lattice; "
                "N keeps the orders -N..N on each axis, so lower it",
            )
    _check_method(given, dimensions, sweep)
    is_fixed = given["orders"] is not None or given["level"] is not None
    needs_slices = any(e.slices is None and any(s.bottom for s in e.shapes) for e in spec.stack)
    if given["tolerance"] is None and (needs_slices or not is_fixed):
        given["tolerance"] = DEFAULT_TOLERANCE
    return Numerics(**given)


def _check_method(given: dict[str, Any], dimensions: int, sweep: Sweep) -> None:
    """A level implies the fitted basis, which takes none of the other bases' keys."""
    if given["level"] is not None:
        if given["method"] not in ("auto", "fitted"):
            raise Mistake(
                ("numerics", "level"), "goes only with method: fitted; remove one of the two"
            )
        if np.max(sweep.extremes(given["level"])) > limits.LEVEL[dimensions]:
            message = (
                f"more than the limit of {limits.LEVEL[dimensions]} for a 2D lattice; lower it"
            )
            raise Mistake(("numerics", "level"), message)
        given["method"] = "fitted"
    others = [key for key in PLANE_WAVE_KEYS if given[key] is not None]
    others += ["sheets"] * (given["sheets"] == "fourier")
    if given["method"] == "fitted" and others:
        message = "belongs to plane waves, but the fitted basis is asked for; remove one of the two"
        raise Mistake(("numerics", others[0]), message)
    if given["method"] == "edge" and given["sheets"] == "fourier":
        raise Mistake(("numerics", "sheets"), "contradicts method: edge; remove one of the two")


def _reported_orders(spec: StudySpec, sweep: Sweep, light: Light, media: tuple[Any, Any]) -> int:
    """The orders that are kept, or with a tolerance all that propagate."""
    most = limits.ORDERS[len(spec.period)]
    if spec.reported_orders is not None and spec.reported_orders > most:
        raise Mistake(("reported_orders",), f"more than the limit of {most}; lower it")
    if not {"orders", "amplitudes"} & set(spec.outputs):
        return 0
    if spec.reported_orders is not None:
        return spec.reported_orders
    if spec.numerics.orders is not None:
        kept = (spec.numerics.orders, spec.numerics.harmonic_orders or 0)
        return int(max(np.max(sweep.extremes(orders)) for orders in kept))
    period = max(np.max(sweep.extremes(period)) for period in spec.period)
    return min(most, light.highest_order(period, media, sweep))


def _check_axis_names(axes: tuple[Axis, ...], template: Problem) -> None:
    problem = resolve(template, {axis.name: axis.values[0].item() for axis in axes})
    taken = {*_STORE_NAMES, *output_variables(problem), *output_coordinates(problem)}
    for axis in axes:
        if axis.name in taken:
            message = f"the result has its own {axis.name}; give the axis another name"
            raise Mistake(("sweep", axis.name), message)


def _refine(spec: StudySpec, axes: tuple[Axis, ...]) -> Refine | None:
    if spec.refine is None:
        return None
    name, by_name = spec.refine.along.removeprefix("$"), {axis.name: axis for axis in axes}
    with at_key("refine", "along"):
        if name not in by_name:
            mend = unknown(name, by_name) if axes else "add it under sweep"
            raise ValueError(f"there is no axis {name!r}; {mend}")
        if by_name[name].values.dtype != float:
            raise ValueError(f"no points lie between the values of {name}; pick another axis")
        if len(by_name[name].values) < 2:
            raise ValueError(f"the axis {name} has one value; give it more, or remove refine")
    return Refine(name, spec.refine.budget, spec.refine.rounds, spec.refine.tolerance)
