"""The materials of a study, checked against the light that they will see."""

from dataclasses import replace
from typing import Any

import numpy as np

from sheetwave.constants import VACUUM_IMPEDANCE
from sheetwave.materials.bulk import NO_GAIN, Constant, Lossless
from sheetwave.materials.curves import Curve, Table, describe_span
from sheetwave.materials.graphene import Graphene
from sheetwave.materials.nonlinear import (
    D3H,
    ISOTROPIC,
    Dispersive,
    NonlinearBulk,
    NonlinearSheet,
    Term,
)
from sheetwave.materials.python import PythonBulk, PythonSheet, module_exists
from sheetwave.materials.sheets import ConstantSheet, Film, MeasuredSheet
from sheetwave.materials.tmdc import FITTED_SPAN, MONOLAYERS, Tmdc, electronvolts
from sheetwave.mistakes import Mistake, at_key
from sheetwave.study.crystals import bulk_terms, constant_tensor, sheet_tensor, uniaxial
from sheetwave.study.data_files import DataFiles
from sheetwave.study.deferred import defer, index_squared
from sheetwave.study.light import Light
from sheetwave.study.oscillators import bulk_with_terms, has_terms, sheet_with_terms
from sheetwave.study.schema.materials import GRAPHENE_KEYS, TMDC_KEYS, SheetSpec, TensorSpec
from sheetwave.study.schema.quantities import MOST_SAMPLES, SHEET_SUSCEPTIBILITIES, Sweep
from sheetwave.study.schema.validators import Chosen, in_dimension
from sheetwave.values import FloatArray, arrays_in, at_point

# Water and glasses have a measured k below this where they count as clear.
_NEGLIGIBLE_K = 1e-3
# With this many layers a flat stack may be a cavity.
_CAVITY_LAYERS = 3
_RATIOS_ARE_SAFER = (
    "Published values differ by orders of magnitude, so ratios are safer than absolute harmonics."
)


class MaterialBuilder:
    """Makes materials from their specs, and gathers what the result must say about them."""

    def __init__(self, files: DataFiles, light: Light, sweep: Sweep) -> None:
        self._files, self._light, self._sweep = files, light, sweep
        self._caveats: list[str] = []
        self._generates = False
        self._lossy_below_gap: list[str] = []

    def caveats(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self._caveats + self._files.notes()))

    def half_space(self, spec: Any, lit: bool) -> Any:
        """`lit` says that a pump comes through it, so that it must be transparent."""
        if isinstance(spec, Chosen):
            return spec.built(lambda option: self.half_space(option, lit))
        for key in ("chi2", "chi3"):
            if getattr(spec, key) is not None:
                message = (
                    "a half space cannot generate; put the material in a layer, with a thickness"
                )
                raise Mistake((key,), message)
        if _is_tensor(spec):
            raise Mistake(
                (spec.form,), "a half space must be isotropic; put the crystal in a layer"
            )
        return self._isotropic(spec, lit)

    def bulk(self, spec: Any) -> Any:
        if isinstance(spec, Chosen):
            return spec.built(self.bulk)
        material = self._crystal(spec) if _is_tensor(spec) else self._isotropic(spec)
        terms: tuple[Term, ...] = ()
        for order in (2, 3):
            if (tensor := getattr(spec, f"chi{order}")) is not None:
                with at_key(f"chi{order}"):
                    terms += bulk_terms(tensor, order, spec.axis if spec.ordinary else None)
                self._generates |= order == len(self._light.mixing)
        return NonlinearBulk(material, terms, spec.rotation) if terms else material

    def _crystal(self, spec: Any) -> Any:
        if has_terms(spec):
            raise ValueError("terms add to a single ε; give them to ordinary and extraordinary")
        if not spec.ordinary:
            with at_key(spec.form):
                return self._passive(constant_tensor(spec))
        parts = []
        for key in ("ordinary", "extraordinary"):
            with at_key(key):
                part = getattr(spec, key)
                if part is None:
                    raise ValueError(f"missing; add it, as in {key}: {{n: 1.7}}")
                if _is_tensor(part) or part.chi2 or part.chi3:
                    raise ValueError("give a plain material here, and any chi2 or chi3 beside it")
                parts.append(self._isotropic(part))
        return uniaxial(parts[0], parts[1], spec)

    def _passive(self, constant: Any) -> Any:
        """Raises where a constant tensor has gain."""
        sampled = self._sweep.sample(constant, MOST_SAMPLES)
        sampled.tensor(np.ones(next((len(array) for array in arrays_in(sampled)), 1)))
        return constant

    def _isotropic(self, spec: Any, lit: bool = False) -> Any:
        if not has_terms(spec):
            return self._background(spec, lit)
        material = bulk_with_terms(self._background(spec, lit=False), spec)
        if lit and spec.python:
            raise Mistake(("python",), "the light comes through it; add the terms in the function")
        return self._transparent(material, "a medium with oscillators") if lit else material

    def _background(self, spec: Any, lit: bool) -> Any:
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
        if isinstance(spec, Chosen):
            return spec.built(self.sheet)
        material = sheet_with_terms(self._linear_sheet(spec), spec, _thickness(spec))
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
            message = (
                f"{self._light.process} needs a sheet that has {mend}, give a layer chi{order}, "
                "or remove process"
            )
            raise Mistake(("process",), message)

    def check_resonances(self, entries: list[Any]) -> None:
        """Call it after the last sheet. A fit's loss matters where light passes it many times."""
        layers = [entry for entry in entries if entry.layer]
        if (
            any(entry.stack for entry in entries)
            or len(layers) >= _CAVITY_LAYERS
            or any(layer.shapes for layer in layers)
        ):
            self._caveats += self._lossy_below_gap

    def _constant(self, spec: Any, lit: bool) -> Constant:
        epsilon = spec.epsilon if spec.n is None else defer(index_squared, spec.n, spec.k)
        values = np.asarray(self._sweep.sample(epsilon, MOST_SAMPLES))
        if np.any(values == 0) and not has_terms(spec):
            raise ValueError("ε = 0 has no solution; give the material a little loss")
        if lit and np.any((values.imag != 0) | (values.real < 0)):
            raise ValueError(
                "the light comes through this medium, so it must be transparent; give it a real "
                "n, and put what absorbs in a layer"
            )
        return Constant(epsilon)

    def _transparent(self, material: Any, name: str) -> Lossless:
        wavelengths = np.concatenate(list(self._light.waves().values()))
        corners = self._sweep.extremes(material)
        count = next((len(array) for array in arrays_in(corners)), 1)
        epsilon = [at_point(corners, index).permittivity(wavelengths) for index in range(count)]
        k = np.sqrt(epsilon).imag.max()
        if k > _NEGLIGIBLE_K:
            raise ValueError(
                f"the light comes through this medium, so it must be transparent, but k reaches "
                f"{k:.3g}; put the material in a layer, or add lossless: true to a file to drop k"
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
                raise ValueError(f"{name} has gain at {where}, {NO_GAIN}")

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
            if isinstance(spec.conductance, dict):
                if has_terms(spec):
                    raise ValueError("terms add to a single σ; list them as a second sheet")
                return self._passive(sheet_tensor(spec))
            if spec.conductance is not None:
                return ConstantSheet(spec.conductance)
            if spec.form in ("n", "epsilon"):
                index = defer(index_squared, spec.n, 0.0) if spec.epsilon is None else spec.epsilon
                material = Constant(index)
            else:
                material = self._measured(spec, for_sheet=True)
        if isinstance(material, MeasuredSheet):
            return material
        if spec.thickness is None:
            message = "missing, but the data is n or ε of a film; add it, as in thickness: 0.618 nm"
            raise Mistake(("thickness",), message)
        return Film(material, spec.thickness)

    def _model(self, spec: SheetSpec) -> Any:
        takes_thickness = spec.model == "graphene" or spec.chi2 or spec.chi3 or has_terms(spec)
        if spec.thickness is not None and not takes_thickness:
            message = f"the model {spec.model} takes it only for a chi2, chi3 or term of yours"
            raise Mistake(("thickness",), f"{message}; remove it")
        for key in TMDC_KEYS if spec.model == "graphene" else GRAPHENE_KEYS:
            if getattr(spec, key) is not None:
                raise Mistake((key,), f"the model {spec.model} does not take it; remove it")
        if spec.model == "graphene":
            given = {key: getattr(spec, key) for key in GRAPHENE_KEYS}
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
        if spec.absorption_edge is None:
            self._note_loss(Tmdc(str(spec.model), float(np.min(scales))), span[1])
        return Tmdc(str(spec.model), scale, spec.absorption_edge)

    def _note_loss(self, sheet: Tmdc, longest: float) -> None:
        gap = MONOLAYERS[sheet.name].gap / sheet.wavelength_scale
        if electronvolts(longest) < gap:
            sigma = sheet.conductance(np.array([longest]))[0]
            absorbed = sigma.real * VACUUM_IMPEDANCE
            self._lossy_below_gap.append(
                f"The {sheet.name} model absorbs below its gap ({absorbed * 100:.2g} % a pass at "
                f"{describe_span(longest, longest)}), where the real material does not. That caps "
                f"the Q of a resonance; absorption_edge: {gap:.2g} eV on the sheet removes it."
            )

    def _tensor(self, spec: Any, order: int) -> tuple[tuple[Term, ...], Any]:
        """The terms of the sheet's tensor of this order, and the thickness if they are a χ."""
        chi, sigma = f"chi{order}", f"sigma{order}"
        monolayer = MONOLAYERS.get(spec.model)
        if getattr(spec, sigma) is not None:
            if getattr(spec, chi) is not None:
                raise Mistake((sigma,), f"{chi} is given too; keep one of the two")
            with at_key(sigma):
                return self._terms(getattr(spec, sigma), sigma)[0], None
        if getattr(spec, chi) is not None:
            with at_key(chi):
                terms, has_thickness = self._terms(getattr(spec, chi), chi)
            if not has_thickness and _thickness(spec) is None:
                example = SHEET_SUSCEPTIBILITIES[chi].example
                mend = f"add it, or give the sheet's own value, such as {example}"
                raise Mistake(("thickness",), f"missing, but {chi} is a bulk quantity; {mend}")
            return terms, 1.0 if has_thickness else _thickness(spec)
        if order == 2 and monolayer and monolayer.chi2:
            return (Term(D3H, monolayer.chi2),), monolayer.thickness
        return (), None

    def _terms(self, spec: TensorSpec, key: str) -> tuple[tuple[Term, ...], bool]:
        """The terms, and whether they are a susceptibility times the thickness already."""
        order, components = int(key[-1]), spec.components()
        pattern = D3H if order == 2 else ISOTROPIC
        if sum([spec.value is not None, spec.file is not None, bool(components)]) != 1:
            raise ValueError(f"give one value, a file, or components such as {'x' * (order + 1)}")
        if spec.file is None:
            if spec.axis or spec.columns or spec.unit:
                raise ValueError("axis, columns and unit go only with a file; remove them")
            patterns: list[Any] = [((name, 1.0),) for name in components] or [pattern]
            values = [in_dimension(value, "") for value in components.values() or [spec.value]]
            units = {unit for value, unit in values if value != 0}
            if len(units) > 1:
                raise ValueError("it mixes bulk values with a sheet's; give all in one unit")
            terms = tuple(
                Term(one, value) for one, (value, _) in zip(patterns, values, strict=True)
            )
            return terms, units != {""}
        if spec.axis is None:
            raise Mistake(
                ("axis",),
                "missing; add axis: pump or axis: harmonic, to say whose wavelength the table has",
            )
        light = self._light
        with at_key("file"):
            curves, is_of_sheet = self._files.coefficient(spec, key)
            if len(light.mixing) == order:
                waves = list(light.waves().items())
                wave = waves[abs(light.mixing[0]) - 1 if spec.axis == "pump" else -1]
                for curve in curves.values():
                    self._check_span(spec.file, curve, dict([wave]))
        return tuple(
            Term(((name, 1.0),) if name else pattern, Dispersive(curve, spec.axis))
            for name, curve in curves.items()
        ), is_of_sheet

    def _note_chi2(self, spec: SheetSpec) -> None:
        built_in = MONOLAYERS[str(spec.model)].chi2
        if spec.chi2 is None and built_in is None:
            self._caveats.append(f"{spec.model} has no built-in χ⁽²⁾, so it generates nothing.")
        elif spec.chi2 is None and built_in:
            self._caveats.append(
                f"χ⁽²⁾ of {spec.model} is held constant at {built_in * 1e12:g} pm/V, the maximum "
                f"in Phys. Rev. B 94, 035435; its spectrum is not modelled. {_RATIOS_ARE_SAFER}"
            )
        elif spec.chi2.file is None:
            self._caveats.append(
                f"χ⁽²⁾ of {spec.model} is held constant; its spectrum is not modelled."
            )


def _is_tensor(spec: Any) -> bool:
    return bool(spec.ordinary) or isinstance(spec.epsilon, dict) or isinstance(spec.n, dict)


def _thickness(spec: Any) -> Any:
    """What turns the sheet's bulk quantities into its own."""
    if spec.thickness is None and spec.model in MONOLAYERS:
        return MONOLAYERS[spec.model].thickness
    return spec.thickness
