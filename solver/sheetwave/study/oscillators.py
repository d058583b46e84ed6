"""The Drude, Lorentz and Sellmeier terms of a study's material."""

from collections.abc import Iterator
from typing import Any

from sheetwave.constants import CHARGE, HBAR
from sheetwave.materials.oscillators import (
    Drude,
    Exciton,
    FilmOscillator,
    Lorentz,
    Sellmeier,
    SheetDrude,
    SheetWithOscillators,
    WithOscillators,
    photon_energy,
)
from sheetwave.mistakes import KeyPath, Mistake
from sheetwave.study.deferred import defer
from sheetwave.study.schema.validators import in_dimension
from sheetwave.units import SPECTRAL
from sheetwave.values import Reals

# The keys that describe a sheet alone, and those that a bulk material has in their place.
_FOR_SHEETS = {"dc_conductance": "plasma", "radiative_width": "strength"}


def has_terms(spec: Any) -> bool:
    return bool(spec.drude or spec.lorentz or spec.sellmeier)


def bulk_with_terms(background: Any, spec: Any) -> Any:
    terms = []
    for path, key, term in _terms(spec):
        if key in _FOR_SHEETS:
            raise Mistake((*path, key), f"describes a sheet; give {_FOR_SHEETS[key]} in its place")
        terms.append(term)
    return WithOscillators(background, tuple(terms)) if terms else background


def sheet_with_terms(background: Any, spec: Any, thickness: Any) -> Any:
    terms = []
    for path, key, term in _terms(spec):
        if key not in _FOR_SHEETS and thickness is None:
            other = "".join(f", or give {own}" for own, bulk in _FOR_SHEETS.items() if bulk == key)
            message = f"missing, but {path[0]} has {key}, which is a bulk quantity; add it{other}"
            raise Mistake(("thickness",), message)
        terms.append(term if key in _FOR_SHEETS else FilmOscillator(term, thickness))
    return SheetWithOscillators(background, tuple(terms)) if terms else background


def _terms(spec: Any) -> Iterator[tuple[KeyPath, str, Any]]:
    """Each term, with its place and the key that gives its strength."""
    for name, build in (("drude", _drude), ("lorentz", _lorentz), ("sellmeier", _sellmeier)):
        for index, term in enumerate(given := getattr(spec, name)):
            path = (name, index) if len(given) > 1 else (name,)
            yield path, term.form if term.forms else "B", build(term)


def _drude(spec: Any) -> Drude | SheetDrude:
    if spec.plasma is None:
        return SheetDrude(spec.dc_conductance, _width(spec.damping))
    return Drude(defer(photon_energy, spec.plasma), _width(spec.damping))


def _lorentz(spec: Any) -> Lorentz | Exciton:
    position = defer(photon_energy, spec.position)
    if spec.strength is None:
        return Exciton(position, _width(spec.width), _width(spec.radiative_width))
    strength, dimension = in_dimension(spec.strength, "")
    scaled = defer(_times_square, strength, CHARGE if dimension else position)
    return Lorentz(position, _width(spec.width), scaled)


def _sellmeier(spec: Any) -> Sellmeier:
    pole, dimension = in_dimension(spec.C, "m^2")
    return Sellmeier(spec.B, pole if dimension == "m^2" else defer(_times_square, 1.0, pole))


def _width(given: Any) -> Any:
    return defer(_energy, *in_dimension(given, "J"))


def _energy(value: Reals, dimension: str) -> Reals:
    """ħ/τ of a time, and the photon energy of a frequency or a wavenumber."""
    if dimension == "s":
        return HBAR / value
    return value * photon_energy(SPECTRAL[dimension][1] or 1.0)


def _times_square(factor: Reals, value: Reals) -> Reals:
    return factor * value**2
