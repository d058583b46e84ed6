"""The tensors of bulk materials and sheets, from their specs."""

from typing import Any

import numpy as np

from sheetwave.materials.bulk import Constant
from sheetwave.materials.nonlinear import Pattern, Term
from sheetwave.materials.point_groups import ISOTROPIC_BULK, POINT_GROUPS, crystal_axes, oriented
from sheetwave.materials.sheets import ConstantSheet
from sheetwave.materials.tensors import Anisotropic, AnisotropicSheet, Uniaxial
from sheetwave.mistakes import Mistake, quoted, unknown
from sheetwave.study.deferred import defer, index_squared

# Their main axis is no optic axis.
_CUBIC = ("-43m", "m3m", "isotropic")


def constant_tensor(spec: Any) -> Anisotropic | Uniaxial:
    if spec.k != 0:
        raise Mistake(("k",), "goes with a single n; write each component as n + ik, like 2+0.1i")
    given = spec.epsilon or {key: defer(index_squared, n, 0.0) for key, n in spec.n.items()}
    xx, yy, zz = (Constant(given[key]) for key in ("xx", "yy", "zz"))
    xy, yx = given.get("xy", 0), given.get("yx", 0)
    if xx == yy and xy == yx == 0:
        return Uniaxial(xx, zz)
    return Anisotropic(xx, yy, zz, xy, yx, spec.rotation)


def uniaxial(ordinary: Any, extraordinary: Any, spec: Any) -> Anisotropic | Uniaxial:
    if spec.axis == "z":
        return Uniaxial(ordinary, extraordinary)
    xx, yy = (extraordinary, ordinary) if spec.axis == "x" else (ordinary, extraordinary)
    return Anisotropic(xx, yy, ordinary, rotation=spec.rotation)


def sheet_tensor(spec: Any) -> AnisotropicSheet:
    given = spec.conductance
    xx, yy = ConstantSheet(given["xx"]), ConstantSheet(given["yy"])
    return AnisotropicSheet(xx, yy, given.get("xy", 0), given.get("yx", 0), spec.armchair)


def bulk_terms(tensor: Any, order: int, optic_axis: str | None) -> tuple[Term, ...]:
    """`optic_axis` is that of a material given as a uniaxial crystal."""
    given = tensor.components()
    if tensor.file or tensor.axis or tensor.columns or tensor.unit:
        raise ValueError("a table goes only with a sheet's tensor; give constants")
    if tensor.value is not None:
        if order == 2:
            raise ValueError(f"one value does not tell the tensor; write it like {tensor.example}")
        return (Term(ISOTROPIC_BULK, tensor.value),)
    if not given:
        raise ValueError(f"it has no component; write it like {tensor.example}")
    if tensor.group is None:
        for name in (name for name in given if name.startswith("d")):
            raise Mistake(("group",), f"missing, but {name} needs it; add it, as in group: 3m")
        patterns: dict[str, Pattern] = {name: ((name, 1.0),) for name in given}
    else:
        patterns, given = _of_group(tensor.group, order, given)
    axes = _orientation(tensor, optic_axis)
    return tuple(Term(oriented(patterns[name], axes), value) for name, value in given.items())


def _of_group(
    name: str, order: int, given: dict[str, Any]
) -> tuple[dict[str, Pattern], dict[str, Any]]:
    if name not in POINT_GROUPS[order]:
        raise Mistake(
            ("group",), f"{quoted(name)} is unknown; {unknown(name, POINT_GROUPS[order])}"
        )
    group = POINT_GROUPS[order][name]
    for key in given.keys() - group.patterns:
        raise Mistake((key,), f"the group {name} has only {', '.join(group.patterns)}; remove it")
    implied = {key: given[partner] for key, partner in group.kleinman.items() if partner in given}
    return group.patterns, implied | given


def _orientation(tensor: Any, optic_axis: str | None) -> np.ndarray:
    axes = crystal_axes(tensor.cut or (0, 0, 1), along_y=optic_axis == "y")
    if tensor.cut is None and tensor.group is None:
        return np.eye(3)
    if (
        optic_axis
        and tensor.group not in _CUBIC
        and abs(axes["xyz".index(optic_axis), 2]) < 1 - 1e-9
    ):
        cuts = "z" if optic_axis == "z" else "x or cut: y"
        raise Mistake(
            ("cut",), f"the crystal's Z is not its optic axis {optic_axis}; write cut: {cuts}"
        )
    return axes
