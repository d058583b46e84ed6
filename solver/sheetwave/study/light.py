"""The pumps of a study, how they mix, and the wavelengths at which materials are needed."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from sheetwave.materials.nonlinear import generated_wavelength
from sheetwave.materials.python import PythonBulk
from sheetwave.mistakes import Mistake, at_key
from sheetwave.optics.problem import Pump
from sheetwave.study.deferred import defer, number_of, over_wavenumber, part_along
from sheetwave.study.schema.keys import SourceSpec, StudySpec
from sheetwave.study.schema.quantities import MOST_SAMPLES, Sweep
from sheetwave.study.schema.validators import Chosen, in_dimension
from sheetwave.values import FloatArray, arrays_in, at_point, decided, find

_MIXING = {"SHG": (1, 1), "THG": (1, 1, 1), "SFG": (1, 2), "DFG": (1, -2), "FWM": (1, 1, -2)}
_FWM_OF_THREE = (1, 2, -3)
# Loading runs no code, so a python material's index is taken to be at most this.
_UNKNOWN_INDEX = 5.0


@dataclass(frozen=True)
class Light:
    """`wavelengths` has an array for each pump and `generated` one for the process, if any. They
    sample the sweep, and hold its shortest and longest wavelengths."""

    pumps: tuple[Pump, ...]
    process: str | None
    mixing: tuple[int, ...]
    wavelengths: tuple[FloatArray, ...]
    generated: FloatArray

    def comes_from(self, side: str) -> bool:
        return any(pump.side == side for pump in self.pumps)

    def waves(self) -> dict[str, FloatArray]:
        """The wavelengths by the name that messages give their wave."""
        several = len(self.pumps) > 1
        waves = {
            f"pump {number}" if several else "the source": wavelengths
            for number, wavelengths in enumerate(self.wavelengths, 1)
        }
        name = "the generated wave" if len(set(self.mixing)) > 1 else "the harmonic"
        return waves | ({name: self.generated} if self.mixing else {})

    def highest_order(self, period: float, media: tuple[Any, ...], sweep: Sweep) -> int:
        """No higher order propagates in any of the media."""
        wavelengths = np.concatenate(list(self.waves().values()))
        index = max(_largest_index(sweep.extremes(medium), wavelengths) for medium in media)
        sines = [
            1.0 if pump.wavevector else np.abs(np.sin(sweep.extremes(pump.theta))).max()
            for pump in self.pumps
        ]
        tilts = [sine / w.min() for sine, w in zip(sines, self.wavelengths, strict=True)]
        tilt = max(*tilts, sum(tilts[abs(number) - 1] for number in self.mixing))
        return max(1, math.floor(period * index * (1 / wavelengths.min() + tilt) + 1e-9))


def _largest_index(media: Any, wavelengths: FloatArray) -> float:
    if any(find(media, PythonBulk)):
        return _UNKNOWN_INDEX
    count = next((len(array) for array in arrays_in(media)), 1)
    epsilons = [decided(at_point(media, index)).permittivity(wavelengths) for index in range(count)]
    return float(np.sqrt(epsilons).real.max())


def read_light(spec: StudySpec, sweep: Sweep) -> Light:
    with at_key("process"):
        mixing = _mixing(spec)
    for index, source in enumerate(spec.source):
        if source.intensity is None and index + 1 in map(abs, mixing):
            path = ("source", index) if len(spec.source) > 1 else ("source",)
            message = "missing, but the process needs it; add it, as in intensity: 1e12 W/m^2"
            raise Mistake((*path, "intensity"), message)
    pumps = tuple(map(_pump, spec.source))
    sampled = sweep.sample(tuple(pump.wavelength for pump in pumps), MOST_SAMPLES)
    wavelengths = tuple(np.broadcast_arrays(*map(np.atleast_1d, sampled)))
    generated = np.empty(0)
    if mixing:
        with at_key("process"):
            signed = tuple(np.sign(number) * wavelengths[abs(number) - 1] for number in mixing)
            generated = generated_wavelength(signed)
    name = f"mixing {list(mixing)}" if isinstance(spec.process, tuple) else spec.process
    return Light(pumps, name, mixing, wavelengths, generated)


def _pump(source: SourceSpec) -> Pump:
    pump = Pump(
        source.wavelength, source.theta, source.phi, 0.0, source.intensity or 1.0, source.side
    )
    if source.kx is not None or source.ky is not None:
        for key in {"theta", "phi"} & source.model_fields_set:
            raise Mistake(
                ("source", key), "kx or ky is given too; keep either the angles or the wave vector"
            )
        pump = replace(
            pump, wavevector=(_relative(source.kx, source), _relative(source.ky, source))
        )
    if not isinstance(given := source.polarization, dict | Chosen):
        return replace(pump, psi=given)

    def part(axis: str, one: Any) -> Any:
        if not isinstance(one, dict):
            return defer(part_along, one, axis)
        return (
            -one[axis]
            if axis == "s" and one.get("handed") and source.side == "substrate"
            else one[axis]
        )

    s, p = (
        given.built(partial(part, axis), number_of)
        if isinstance(given, Chosen)
        else part(axis, given)
        for axis in "sp"
    )
    return replace(pump, jones=(s, p))


def _relative(given: Any, source: SourceSpec) -> Any:
    value, unit = in_dimension(0.0 if given is None else given, "")
    return defer(over_wavenumber, value, source.wavelength) if unit else value


def _mixing(spec: StudySpec) -> tuple[int, ...]:
    count = len(spec.source)
    if spec.process is None:
        return ()
    mixing = spec.process if isinstance(spec.process, tuple) else _MIXING[spec.process]
    if spec.process == "FWM" and count == 3:
        mixing = _FWM_OF_THREE
    if 0 in mixing:
        raise ValueError("pumps are numbered from 1")
    if (needed := max(map(abs, mixing))) > count:
        raise ValueError(f"it mixes {needed} pumps, but source has {count}; list each under source")
    if spec.process in ("SHG", "THG") and count > 1:
        raise ValueError(
            f"{spec.process} takes one pump, but source has {count}; use SFG, DFG or FWM, or name "
            f"the pump, as in process: {list(mixing)}"
        )
    return mixing
