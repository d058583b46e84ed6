"""The materials of a study, checked against the light that they will see."""

from dataclasses import replace
from typing import Any

import numpy as np

from sheetwave.materials.bulk import SIGN_CONVENTION, Constant, Lossless
from sheetwave.materials.curves import Curve, Table, describe_span
from sheetwave.materials.graphene import Graphene
from sheetwave.materials.nonlinear import D3H, ISOTROPIC, Dispersive, NonlinearSheet, Term
from sheetwave.materials.python import PythonBulk, PythonSheet, module_exists
from sheetwave.materials.sheets import ConstantSheet, Film, MeasuredSheet
from sheetwave.materials.tmdc import FITTED_SPAN, MONOLAYERS, Tmdc
from sheetwave.mistakes import Mistake, at_key
from sheetwave.study.data_files import DataFiles
from sheetwave.study.deferred import defer, index_squared
from sheetwave.study.light import Light
from sheetwave.study.schema.materials import SheetSpec, TensorSpec
from sheetwave.study.schema.quantities import Sweep
from sheetwave.values import FloatArray

_GRAPHENE_KEYS = ("fermi_level", "relaxation_time", "temperature")
# Water and glasses have a measured k below this where they count as clear.
_NEGLIGIBLE_K = 1e-3
_SAMPLES = 4096


class MaterialBuilder:
    """Makes materials from their specs, and gathers what the result must say about them."""

    def __init__(self, files: DataFiles, light: Light, sweep: Sweep) -> None:
        self._files, self._light, self._sweep = files, light, sweep
        self._caveats: list[str] = []
        self._generates = False

    def caveats(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._caveats))

    def bulk(self, spec: Any, lit: bool = False) -> Any:
        """`lit` says that a pump comes through it, so that it must be transparent."""
        with at_key(spec.form):
            if spec.python:
                return PythonBulk(self._target(spec.python), str(self._files.folder), lit)
            if spec.form in ("n", "epsilon"):
                return self._constant(spec, lit)
            material = self._measured(spec, for_sheet=False)
            if spec.lossless:
                return Lossless(material)
            return self._transparent(material, getattr(spec, spec.form)) if lit else material

    def sheet(self, spec: Any) -> Any:
        material = self._linear_sheet(spec)
        order = len(self._light.mixing)
        # A TMDC's own χ⁽²⁾ and graphene's own σ⁽³⁾ give way to the user's.
        generates = spec.model == "graphene" and self._light.mixing in (
            (1,) * 3,
            (2,) * 3,
            (3,) * 3,
        )
        for rank in (2, 3):
            terms, thickness = self._tensor(spec, rank)
            if terms:
                material = NonlinearSheet(material, terms, thickness, spec.armchair)
                if rank == order:
                    values = [self._sweep.extremes(term.coefficient) for term in terms]
                    generates = any(isinstance(v, Dispersive) or np.any(v) for v in values)
        if order == 2 and spec.model in MONOLAYERS and spec.sigma2 is None:
            self._note_chi2(spec)
        self._generates |= generates
        return material

    def check_process(self) -> None:
        """Call it after the last sheet."""
        order = len(self._light.mixing)
        if order and not self._generates:
            if order == 2:
                mend = "a χ⁽²⁾; add WS2, WSe2 or MoS2, give a sheet chi2 or sigma2"
            elif len(set(self._light.mixing)) == 1:
                mend = "a σ⁽³⁾; add graphene, give a sheet chi3 or sigma3"
            else:
                mend = "a σ⁽³⁾ for it (graphene's own holds for THG only); give a sheet sigma3"
            message = f"{self._light.process} needs a sheet that has {mend}, or remove process"
            raise Mistake(("process",), message)

    def _constant(self, spec: Any, lit: bool) -> Constant:
        epsilon = spec.epsilon if spec.n is None else defer(index_squared, spec.n, spec.k)
        values = np.asarray(self._sweep.sample(epsilon, _SAMPLES))
        if np.any(values == 0):
            raise ValueError("ε = 0 has no solution; give the material a little loss")
        if lit and np.any((values.imag != 0) | (values.real < 0)):
            raise ValueError(
                "the light comes through this medium, so it must be transparent; give it a real "
                "n, and put what absorbs in a layer"
            )
        return Constant(epsilon)

    def _transparent(self, material: Any, name: str) -> Lossless:
        wavelengths = np.concatenate(list(self._light.waves().values()))
        k = np.sqrt(material.permittivity(wavelengths)).imag.max()
        if k > _NEGLIGIBLE_K:
            raise ValueError(
                f"the light comes through this medium, so it must be transparent, but k reaches "
                f"{k:.3g}; add lossless: true to drop k, or put the material in a layer"
            )
        if k > 0:
            self._caveats.append(
                f"The light comes through {name}, so its k of up to {k:.2g} is taken as 0."
            )
        return Lossless(material)

    def _measured(self, spec: Any, for_sheet: bool) -> Any:
        name = getattr(spec, spec.form)
        material = self._files.material(spec, for_sheet)
        for key, curve in vars(material).items():
            if curve is not None and not (key == "k" and getattr(spec, "lossless", False)):
                self._check_span(name, curve, self._light.waves())
                self._check_passive(name, key, curve)
        if getattr(spec, "lossless", False) and hasattr(material, "k"):
            return replace(material, k=None)
        return material

    def _check_span(self, name: str, curve: Curve, waves: dict[str, FloatArray]) -> None:
        for wave, wavelengths in waves.items():
            span = wavelengths.min(), wavelengths.max()
            if not curve.covers(*span):
                raise ValueError(
                    f"{name} covers {describe_span(*curve.span)}, but {wave} needs "
                    f"{describe_span(*span)}. A table is never extrapolated: narrow the "
                    "wavelengths to its range, or use data that covers them"
                )

    def _check_passive(self, name: str, quantity: str, curve: Curve) -> None:
        for wavelengths in self._light.waves().values():
            if isinstance(curve, Table):
                rows = curve.wavelength
                inside = rows[(rows > wavelengths.min()) & (rows < wavelengths.max())]
                wavelengths = np.concatenate([wavelengths, inside])
            values = curve(wavelengths)
            loss = values.imag if quantity == "epsilon" else np.minimum(values.real, values.imag)
            loss = values.real if quantity == "sigma" else loss
            wrong = ~np.isfinite(values) | (loss < 0)
            if wrong.any():
                where = describe_span(*[wavelengths[wrong][0]] * 2)
                if not np.isfinite(values[wrong][0]):
                    raise ValueError(f"{name} has no finite value at {where}; check its numbers")
                raise ValueError(f"{name} has gain at {where}: {SIGN_CONVENTION}")

    def _target(self, target: str) -> str:
        module = target.partition(":")[0]
        # A store must open anywhere; a module that is missing then fails the points that need it.
        if not self._files.stored and not module_exists(module, str(self._files.folder)):
            raise ValueError(
                f"there is no module {module}; put {module}.py in {self._files.folder}, "
                "or install it"
            )
        return target

    def _linear_sheet(self, spec: Any) -> Any:
        if spec.model:
            return self._model(spec)
        with at_key(spec.form):
            if spec.python:
                return PythonSheet(self._target(spec.python), str(self._files.folder))
            if spec.conductance is not None:
                return ConstantSheet(spec.conductance)
            material = self._measured(spec, for_sheet=True)
        if isinstance(material, MeasuredSheet):
            return material
        if spec.thickness is None:
            message = "missing, but the data is n or ε of a film; add it, as in thickness: 0.618 nm"
            raise Mistake(("thickness",), message)
        return Film(material, spec.thickness)

    def _model(self, spec: SheetSpec) -> Any:
        foreign = (
            ["wavelength_scale"] if spec.model == "graphene" else [*_GRAPHENE_KEYS, "thickness"]
        )
        for key in foreign:
            if getattr(spec, key) is not None:
                raise Mistake((key,), f"the model {spec.model} does not take it; remove it")
        if spec.model == "graphene":
            given = {key: getattr(spec, key) for key in _GRAPHENE_KEYS}
            return Graphene(**{key: value for key, value in given.items() if value is not None})
        scale = spec.wavelength_scale or 1.0
        scales = self._sweep.extremes(scale)
        wavelengths = np.concatenate(list(self._light.waves().values()))
        span = wavelengths.min(), wavelengths.max()
        low, high = FITTED_SPAN[0] * np.max(scales), FITTED_SPAN[1] * np.min(scales)
        if span[0] < low * (1 - 1e-9) or span[1] > high * (1 + 1e-9):
            self._caveats.append(
                f"The {spec.model} model was fitted from {describe_span(low, high)} and is "
                f"extrapolated beyond that; this study spans {describe_span(*span)}."
            )
        return Tmdc(str(spec.model), scale)

    def _tensor(self, spec: Any, order: int) -> tuple[tuple[Term, ...], Any]:
        """The terms of the sheet's tensor of this order, and the thickness if they are a χ."""
        chi, sigma = f"chi{order}", f"sigma{order}"
        monolayer = MONOLAYERS.get(spec.model)
        thickness = monolayer.thickness if monolayer else spec.thickness
        if getattr(spec, sigma) is not None:
            if getattr(spec, chi) is not None:
                raise Mistake((sigma,), f"{chi} is given too; keep one of the two")
            with at_key(sigma):
                return self._terms(getattr(spec, sigma), sigma), None
        if getattr(spec, chi) is not None:
            if thickness is None:
                message = f"missing, but {chi} is a bulk quantity; add it, or give {sigma} instead"
                raise Mistake(("thickness",), message)
            with at_key(chi):
                return self._terms(getattr(spec, chi), chi), thickness
        if order == 2 and monolayer and monolayer.largest_chi2:
            return (Term(D3H, monolayer.largest_chi2),), thickness
        return (), None

    def _terms(self, spec: TensorSpec, key: str) -> tuple[Term, ...]:
        order, components = int(key[-1]), spec.components()
        pattern = D3H if order == 2 else ISOTROPIC
        if sum([spec.value is not None, spec.file is not None, bool(components)]) != 1:
            raise ValueError(f"give one value, a file, or components such as {'x' * (order + 1)}")
        if spec.file is None:
            if spec.axis or spec.columns or spec.unit:
                raise ValueError("axis, columns and unit go only with a file; remove them")
            terms = tuple(Term(((name, 1.0),), value) for name, value in components.items())
            return terms or (Term(pattern, spec.value),)
        if spec.axis is None:
            raise Mistake(
                ("axis",),
                "missing; add axis: pump or axis: harmonic, to say whose wavelength the table has",
            )
        light = self._light
        with at_key("file"):
            curve = self._files.coefficient(spec, key)
            if len(light.mixing) == order:
                waves = list(light.waves().items())
                wave = waves[abs(light.mixing[0]) - 1 if spec.axis == "pump" else -1]
                self._check_span(spec.file, curve, dict([wave]))
        return (Term(pattern, Dispersive(curve, spec.axis)),)

    def _note_chi2(self, spec: SheetSpec) -> None:
        largest = MONOLAYERS[str(spec.model)].largest_chi2
        if spec.chi2 is None and largest is None:
            self._caveats.append(f"No χ⁽²⁾ of {spec.model} is known, so it generates nothing.")
        elif spec.chi2 is None and largest:
            self._caveats.append(
                f"χ⁽²⁾ of {spec.model} is held constant at its largest published value, "
                f"{largest * 1e12:g} pm/V; its spectrum is not modelled."
            )
        elif spec.chi2.file is None:
            self._caveats.append(
                f"χ⁽²⁾ of {spec.model} is held constant; its spectrum is not modelled."
            )
