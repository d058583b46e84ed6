"""From a study's definition to the Study."""

import math
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from sheetwave import limits
from sheetwave.geometry.shapes import Lattice
from sheetwave.mistakes import Mistake, at_key, unknown
from sheetwave.optics.outputs import output_coordinates, output_variables
from sheetwave.optics.problem import PLANE_WAVE_KEYS, Numerics, Problem
from sheetwave.study.axes import read_axes
from sheetwave.study.data_files import DataFiles
from sheetwave.study.deferred import Coordinate, axes_in, defer, on_reference, resolve
from sheetwave.study.fingerprint import fingerprint_of
from sheetwave.study.light import Light, read_light
from sheetwave.study.materials import MaterialBuilder
from sheetwave.study.model import Axis, Column, Refine, Sharing, Study, with_columns
from sheetwave.study.schema.keys import StudySpec
from sheetwave.study.schema.quantities import Sweep
from sheetwave.study.schema.validators import Chosen
from sheetwave.study.stack import build_lattice, build_stack, flattened, outlines_in

DEFAULT_TOLERANCE = 1e-3
_MOST_SHARING = 6
_STORE_NAMES = {"status", "error", "point", "refined", "record", "round"}


def build_study(definition: dict[str, Any], origin: str, files: DataFiles) -> Study:
    """Raises Mistake, or pydantic's ValidationError."""
    with at_key("sweep"):
        sweep = Sweep(read_axes(definition.get("sweep") or {}, files))
    spec = StudySpec.model_validate(definition, context=sweep)
    axes = _axes(spec, sweep)
    _check_outputs(spec)
    light = read_light(spec, sweep)
    materials = MaterialBuilder(files, light, sweep)
    lattice = build_lattice(spec)
    with at_key("cover"):
        cover = materials.half_space(spec.cover, lit=light.comes_from("cover"))
    stack = build_stack(spec.stack, lattice, materials, sweep)
    with at_key("substrate"):
        substrate = materials.half_space(spec.substrate, lit=light.comes_from("substrate"))
    materials.check_process()
    reference = _reference(spec, stack, substrate, lattice, materials, sweep)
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
        reference,
        _interpolation(spec, sweep),
    )
    axes = _with_interpolated_axis(spec, axes)
    _check_axis_names(axes, template)
    return Study(
        name=spec.name or "study",
        description=spec.description,
        origin=origin,
        base_dir=files.folder,
        axes=axes,
        process=light.process,
        refine=_refine(spec, axes),
        plot=spec.plot.model_dump() if spec.plot else {},
        caveats=materials.caveats(),
        _template=template,
        _definition=definition,
        _files=files.texts,
        _n_first=files.n_first,
        readings={name: reading.summary for name, reading in files.readings.items()},
        fingerprint=fingerprint_of(spec, template, axes, files),
    )


def _axes(spec: StudySpec, sweep: Sweep) -> tuple[Axis, ...]:
    entries = list(flattened(spec.stack))
    geometry = axes_in((*spec.period, spec.lattice_angle, *dict(spec.numerics).values()))
    geometry |= axes_in(tuple(outlines_in(entry) for entry in entries))
    inner = [entry.thickness for entry in spec.stack] + [pump.intensity for pump in spec.source]
    for given in (pump.polarization for pump in spec.source):
        inner += (
            [Coordinate(given.axis)]
            if isinstance(given, Chosen)
            else list(given.values())
            if isinstance(given, dict)
            else [given]
        )

    def sharing_of(name: str) -> Sharing:
        inside = sum(name in axes_in(value) for value in inner)
        if name in geometry or (sweep.axes[name].options and not inside):
            return "geometry"
        return "inner" if len(sweep.uses[name]) <= inside else "source"

    axes = []
    for name, (values, unit, dimension, _) in sweep.axes.items():
        if dimension != name:
            continue
        members = {other: axis for other, axis in sweep.axes.items() if axis.dimension == name}
        if not (used := [other for other in members if other in sweep.uses]):
            example = list(members)[len(members) > 1]
            message = f"the axis is unused; write ${example} where its values belong, or remove it"
            raise Mistake(("sweep", name), message)
        uses = sweep.uses.get(name, [])
        if any(kind.number is int for kind, _ in uses) and not np.any(values % 1):
            values = values.astype(np.int64)
        columns = {
            other: Column(axis.values, axis.unit or "1")
            for other, axis in members.items()
            if other != name
        }
        sharing = max(map(sharing_of, used), key=get_args(Sharing).index)
        axes.append(
            Axis(
                name,
                values,
                unit or "1",
                uses[0][0].name_in(uses[0][1]) if uses else "step",
                sharing,
                columns,
            )
        )
    return tuple(axes)


def _check_outputs(spec: StudySpec) -> None:
    for output in {"sources", "enhancement"} & set(spec.outputs) if spec.process is None else ():
        raise Mistake(("outputs",), f"{output} needs a process; add one, such as process: SHG")
    if spec.reference and "enhancement" not in spec.outputs:
        raise Mistake(
            ("reference",), "serves only the output enhancement; add outputs: [enhancement]"
        )
    if "amplitudes" in spec.outputs and not all(entry.coherent for entry in spec.stack):
        raise Mistake(
            ("outputs",), "a layer with coherent: false leaves no amplitudes; ask for orders"
        )


def _reference(
    spec: StudySpec,
    stack: Any,
    substrate: Any,
    lattice: Lattice,
    materials: MaterialBuilder,
    sweep: Sweep,
) -> Any:
    if "enhancement" not in spec.outputs:
        return None
    entries = spec.reference.stack if spec.reference else []
    if not any(entry.sheet for entry in flattened([*spec.stack, *entries])) and not entries:
        raise Mistake(
            ("outputs",),
            "enhancement compares with the same sheets, and there are none; give a reference stack",
        )
    with at_key("reference"):
        base = build_stack(entries, lattice, materials, sweep)
        if spec.reference and spec.reference.substrate:
            with at_key("substrate"):
                is_lit = any(source.side == "substrate" for source in spec.source)
                substrate = materials.half_space(spec.reference.substrate, is_lit)
    return defer(on_reference, stack, base), substrate


def _interpolation(spec: StudySpec, sweep: Sweep) -> float | None:
    if spec.interpolate is None:
        return None
    return spec.interpolate.tolerance or float(
        np.min(sweep.extremes(spec.numerics.tolerance or DEFAULT_TOLERANCE))
    )


def _with_interpolated_axis(spec: StudySpec, axes: tuple[Axis, ...]) -> tuple[Axis, ...]:
    if spec.interpolate is None:
        return axes
    along = _real_axis("interpolate", spec.interpolate.along, axes)
    if along.sharing == "geometry" or along.name in axes_in(tuple(dict(spec.numerics).values())):
        raise Mistake(
            ("interpolate", "along"),
            f"{along.name} changes the shapes or the numerics, so no fit holds along it; pick the "
            "wavelength",
        )
    # Points that share their modes cost so little that a fit for each of their spectra costs more.
    sharing = math.prod(
        len(axis.values) for axis in axes if axis.sharing == "inner" and axis is not along
    )
    if sharing > _MOST_SHARING or along.sharing == "inner":
        return axes
    return tuple(replace(axis, is_interpolated=axis is along) for axis in axes)


def _numerics(spec: StudySpec, sweep: Sweep) -> Numerics:
    given = dict(spec.numerics)
    dimensions = len(spec.period) or 1
    for key in ("orders", "harmonic_orders", "max_orders"):
        if np.max(sweep.extremes(given[key] or 0)) > limits.ORDERS[dimensions]:
            raise Mistake(
                ("numerics", key),
                f"more than the limit of {limits.ORDERS[dimensions]} for a {dimensions}D lattice; "
                "N keeps the orders -N..N on each axis, so lower it",
            )
    _check_method(given, dimensions, sweep)
    is_fixed = given["orders"] is not None or given["level"] is not None
    entries = list(flattened([*spec.stack, *(spec.reference.stack if spec.reference else [])]))
    needs_slices = any(e.slices is None and any(s.bottom for s in e.shapes) for e in entries)
    is_fixed &= all(entry.coherent for entry in entries)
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
    if not spec.period:
        return 0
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
    problem = resolve(
        template,
        {
            name: value.item()
            for name, value in with_columns(
                axes, {axis.name: axis.values[0] for axis in axes}
            ).items()
        },
    )
    taken = {*_STORE_NAMES, *output_variables(problem), *output_coordinates(problem)}
    for axis in axes:
        for name in taken & {axis.name, *axis.columns}:
            message = f"the result has its own {name}; give the axis another name"
            raise Mistake(("sweep", axis.name), message)


def _refine(spec: StudySpec, axes: tuple[Axis, ...]) -> Refine | None:
    if spec.refine is None:
        return None
    name = _real_axis("refine", spec.refine.along, axes).name
    return Refine(name, spec.refine.budget, spec.refine.rounds, spec.refine.tolerance)


def _real_axis(key: str, along: str, axes: tuple[Axis, ...]) -> Axis:
    name, by_name = along.removeprefix("$"), {axis.name: axis for axis in axes}
    with at_key(key, "along"):
        if name not in by_name:
            mend = unknown(name, by_name) if axes else "add it under sweep"
            raise ValueError(f"there is no axis {name!r}; {mend}")
        if by_name[name].values.dtype != float:
            raise ValueError(f"no points lie between the values of {name}; pick another axis")
        if len(by_name[name].values) < 2 and key == "refine":
            raise ValueError(f"the axis {name} has one value; give it more, or remove refine")
    return by_name[name]
