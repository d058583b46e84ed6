"""The lattice and the stack of a study."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from sheetwave import limits
from sheetwave.errors import InputError
from sheetwave.geometry.lattice import TOUCH
from sheetwave.geometry.overlap import check_shapes
from sheetwave.geometry.shapes import Disk, Ellipse, Lattice, Polygon, Rectangle, Shape, Stripe
from sheetwave.geometry.staircase import Profile, slice_shape
from sheetwave.materials.nonlinear import NonlinearBulk
from sheetwave.materials.tensors import Anisotropic, Uniaxial
from sheetwave.mistakes import Mistake, at_key
from sheetwave.optics.problem import Layer, Sheet
from sheetwave.optics.slicing import staircase
from sheetwave.study.deferred import axes_in, defer, joined, repeated
from sheetwave.study.materials import MaterialBuilder
from sheetwave.study.schema.keys import EntrySpec, OutlineSpec, ShapeSpec, StudySpec
from sheetwave.study.schema.quantities import Sweep
from sheetwave.values import arrays_in, at_point, find

# Of a swept geometry. The solver checks every one again, and fails the points that are wrong.
_GEOMETRIES_CHECKED = 16
# Of a stack without shapes, which sets only the width of its pictures.
_ANY_PERIOD = 1e-6
# Where the tolerance will choose them.
_SLICES_CHECKED = 100


def build_lattice(spec: StudySpec) -> Lattice:
    if not spec.period:
        entries = flattened([*spec.stack, *(spec.reference.stack if spec.reference else [])])
        if spec.lattice_angle is not None or any(entry.shapes or entry.holes for entry in entries):
            raise Mistake(
                ("period",), "missing, but the stack has shapes; add it, as in period: 400 nm"
            )
        return Lattice((_ANY_PERIOD,))
    if spec.lattice_angle is None:
        return Lattice(tuple(spec.period))
    if len(spec.period) == 1:
        raise Mistake(("lattice_angle",), "needs a 2D lattice; give two periods, or remove it")
    return Lattice(tuple(spec.period), spec.lattice_angle)


def flattened(entries: list[EntrySpec]) -> Iterator[EntrySpec]:
    """With those of the groups that repeat, once each."""
    for entry in entries:
        yield entry
        yield from flattened(entry.stack)


def outlines_in(entry: EntrySpec) -> tuple[Any, ...]:
    """All that decides the entry's pattern."""
    outlines = [
        part for shape in entry.shapes for part in (shape, shape.bottom) if part
    ] + entry.holes
    return (
        entry.slices,
        entry.repeat,
        *(_tupled([getattr(o, o.form), o.center, o.rotation]) for o in outlines),
    )


def build_stack(
    entries: list[EntrySpec], lattice: Lattice, materials: MaterialBuilder, sweep: Sweep
) -> Any:
    layers = sum(np.max(sweep.extremes(entry.slices or 1)) for entry in flattened(entries))
    if layers > limits.LAYERS:
        message = f"{layers} layers and slices are more than the limit of {limits.LAYERS}"
        raise Mistake(("stack",), f"{message}; use fewer")
    groups = []
    for index, entry in enumerate(entries):
        with at_key("stack", index):
            groups.append(_entry(entry, index, lattice, materials, sweep))
    return defer(joined, *groups)


def _entry(
    entry: EntrySpec,
    index: int,
    lattice: Lattice,
    materials: MaterialBuilder,
    sweep: Sweep,
    is_inner: bool = False,
) -> Any:
    if entry.form != "repeat":
        built = (_layer if entry.layer else _sheet)(entry, index, materials)
        _check_geometry(entry, lattice, sweep)
        if not entry.coherent:
            _check_incoherent(entry, built, is_inner)
        return built
    if not entry.stack:
        raise Mistake(("stack",), "missing; list the layers that repeat")
    groups = []
    for number, member in enumerate(entry.stack):
        with at_key("stack", number):
            groups.append(_entry(member, index, lattice, materials, sweep, True))
    group = defer(joined, *groups)
    if not is_inner:
        return defer(repeated, group, entry.repeat, index)
    if axes_in(entry.repeat) or entry.repeat * len(sweep.extremes(group)) > limits.LAYERS:
        message = (
            "a repeat within a repeat is written out, so it must be a constant that gives at "
            f"most the limit of {limits.LAYERS} layers"
        )
        raise Mistake(("repeat",), message)
    return defer(joined, *[group] * entry.repeat)


def _check_incoherent(entry: EntrySpec, built: Any, is_inner: bool) -> None:
    if is_inner or entry.shapes or _has(built, NonlinearBulk | Uniaxial | Anisotropic):
        message = (
            "only a uniform, isotropic, linear layer outside any repeat can be incoherent; "
            "remove the key"
        )
        raise Mistake(("coherent",), message)


def _has(tree: Any, kind: Any) -> bool:
    return any(True for _ in find(tree, kind))


def _sheet(entry: EntrySpec, index: int, materials: MaterialBuilder) -> Any:
    for number, shape in enumerate(entry.shapes):
        for key in ("material", "bottom"):
            if getattr(shape, key) is not None:
                message = "a sheet's shapes only say where the sheet is; remove it"
                raise Mistake(("shapes", number, key), message)
    with at_key("sheet"):
        material = materials.sheet(entry.sheet)
    return (Sheet(material, _tops(entry), index, _outlines(entry, "holes")),)


def _layer(entry: EntrySpec, index: int, materials: MaterialBuilder) -> Any:
    if entry.thickness is None:
        raise Mistake(("thickness",), "missing; add it, as in thickness: 100 nm")
    with at_key("layer"):
        background = materials.bulk(entry.layer)
    fillings = []
    for number, shape in enumerate(entry.shapes):
        with at_key("shapes", number, "material"):
            if shape.material is None:
                raise ValueError("missing; add it, as in material: {n: 1.8}")
            fillings.append(materials.bulk(shape.material))
    layer = Layer(
        background,
        entry.thickness,
        _tops(entry),
        tuple(fillings),
        index,
        is_coherent=entry.coherent,
    )
    if any(shape.bottom for shape in entry.shapes):
        layer = replace(layer, bottoms=_bottoms(entry), profile=entry.profile)
        return (layer,) if entry.slices is None else defer(staircase, layer, entry.slices)
    for key in {"slices", "profile"} & entry.model_fields_set:
        raise Mistake((key,), "all walls are upright; give a shape a bottom, or remove this key")
    return (layer,)


def _tops(entry: EntrySpec) -> tuple[Shape, ...]:
    return _outlines(entry, "shapes")


def _outlines(entry: EntrySpec, key: str) -> tuple[Shape, ...]:
    shapes = []
    for number, shape in enumerate(getattr(entry, key)):
        with at_key(key, number):
            shapes.append(_shape(shape))
    return tuple(shapes)


def _bottoms(entry: EntrySpec) -> tuple[Shape, ...]:
    shapes = []
    for number, shape in enumerate(entry.shapes):
        with at_key("shapes", number, "bottom"):
            shapes.append(_shape(_bottom(shape)))
    return tuple(shapes)


def _bottom(top: ShapeSpec) -> OutlineSpec:
    """The bottom, with the top's centre and rotation unless it has its own."""
    if top.bottom is None:
        return top
    if top.bottom.form != top.form or len(top.bottom.polygon or ()) != len(top.polygon or ()):
        same = " with as many vertices" if top.polygon else ""
        raise ValueError(f"it must be a {top.form}{same}, like the top")
    kept = {"center", "rotation"} - top.bottom.model_fields_set
    return top.bottom.model_copy(update={key: getattr(top, key) for key in kept})


def _shape(spec: OutlineSpec) -> Shape:
    size = _tupled(getattr(spec, spec.form))
    if spec.form == "stripe":
        if spec.center[1:] not in ([], [0]):
            raise Mistake(("center",), "a stripe is endless along y; give only its x")
        return Stripe(size, spec.center[0])
    if len(spec.center) == 1 and spec.center != [0]:
        raise Mistake(("center",), f"give both coordinates of a {spec.form}, as [x, y]")
    center = spec.center[0], spec.center[-1]
    if spec.form == "disk":
        return Disk(size, center)
    kinds: dict[str, Any] = {"rectangle": Rectangle, "ellipse": Ellipse, "polygon": Polygon}
    return kinds[spec.form](size, center, spec.rotation)


def _tupled(value: Any) -> Any:
    return tuple(map(_tupled, value)) if isinstance(value, list) else value


def _check_geometry(entry: EntrySpec, lattice: Lattice, sweep: Sweep) -> None:
    if entry.shapes:
        slices = entry.slices or (_SLICES_CHECKED if any(s.bottom for s in entry.shapes) else None)
        tree = lattice, _tops(entry), _bottoms(entry), slices
        with at_key("shapes"):
            _check_patterns(tree, entry.profile, sweep)
    if entry.holes:
        tree = lattice, _outlines(entry, "holes"), (), None
        with at_key("holes"):
            _check_patterns(tree, entry.profile, sweep)


def _check_patterns(tree: Any, profile: Profile, sweep: Sweep) -> None:
    sampled = sweep.sample(tree, _GEOMETRIES_CHECKED)
    names = ", ".join(sorted(axes_in(tree)))
    for index in range(next((len(array) for array in arrays_in(sampled)), 1)):
        cell, tops, bottoms, slices = at_point(sampled, index)
        patterns = [tops]
        if slices is not None:
            pairs = zip(tops, bottoms, strict=True)
            columns = [slice_shape(top, bottom, slices, profile) for top, bottom in pairs]
            patterns = [tuple(column[at] for column in columns) for at in (0, -1)]
        try:
            for shapes in patterns:
                _check_widths(shapes, cell)
                check_shapes(shapes, cell)
        except InputError as error:
            raise ValueError(f"at some values of {names}, {error}" if names else error) from None


def _check_widths(shapes: tuple[Shape, ...], lattice: Lattice) -> None:
    for number, shape in enumerate(shapes, 1):
        if isinstance(shape, Stripe) and shape.width > lattice.periods[0] * (1 + TOUCH):
            raise InputError(
                f"shape {number} is a stripe wider than the period; narrow it, or check its unit"
            )
