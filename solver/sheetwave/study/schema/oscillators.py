"""How a study writes Drude, Lorentz and Sellmeier terms."""

from typing import Annotated, Any, ClassVar

from pydantic import Field

from sheetwave.study.schema import quantities as kinds
from sheetwave.study.schema.quantities import Kind
from sheetwave.study.schema.validators import Either, Quantity, Section, one_or_more

_MOST_TERMS = 100
_RATES = ("J", "Hz", "rad/s", "1/m")
_NEGATIVE = "is negative, which means gain, and that is not supported; give 0 or more"


def _passive(name: str, dimensions: tuple[str, ...], example: str) -> list[Kind]:
    return [Kind(name, (unit,), example, lambda x: x >= 0, _NEGATIVE) for unit in dimensions]


def _width(name: str) -> Any:
    example = "30 meV or 7 THz, or as a lifetime of 20 fs"
    lifetime = Kind("time", ("s",), example, lambda x: x > 0, kinds.TIME.demand)
    return Annotated[Any, Either(*_passive(name, _RATES, example), lifetime)]


Width: Any = _width("line width")
Plasma = Annotated[Any, Quantity(kinds.WAVELENGTH)]
Strength = Annotated[Any, Either(*_passive("strength", ("", "eV^2"), "0.5 or 1.9 eV^2"))]


class DrudeSpec(Section):
    """Free carriers: χ = -E_p² / (E² + iγE)."""

    example = "{plasma: 9 eV, damping: 70 meV}"
    forms: ClassVar = {"plasma": (), "dc_conductance": ()}
    synonyms: ClassVar = {
        **dict.fromkeys(["gamma", "width", "tau", "relaxation_time"], "damping"),
        **dict.fromkeys(["omega_p", "wp", "plasma_frequency"], "plasma"),
    }

    plasma: Plasma = Field(None, description="The plasma energy, frequency or wavelength.")
    dc_conductance: Annotated[Any, Quantity(*_passive("conductance", ("S",), "2 mS"))] = Field(
        None, description="Of a sheet, in place of plasma and a thickness."
    )
    damping: Width = Field(description="γ, or the relaxation time.", examples=["70 meV"])


class LorentzSpec(Section):
    """A resonance: χ = f / (E₀² - E² - iγE)."""

    example = "{position: 2 eV, width: 30 meV, strength: 0.5}"
    forms: ClassVar = {"strength": (), "radiative_width": ()}
    synonyms: ClassVar = {
        **dict.fromkeys(["energy", "wavelength", "frequency", "center"], "position"),
        **dict.fromkeys(["gamma", "damping", "linewidth", "fwhm"], "width"),
        **dict.fromkeys(["f", "amplitude"], "strength"),
    }

    position: Annotated[Any, Quantity(kinds.WAVELENGTH)] = Field(
        description="An energy, a frequency or a wavelength.", examples=["2 eV"]
    )
    width: Width = Field(description="The full width γ, without radiation.", examples=["30 meV"])
    strength: Strength = Field(None, description="f in eV², or as the number f / E₀².")
    radiative_width: Width = Field(
        None, description="Of a sheet in vacuum, in place of strength and a thickness."
    )


class SellmeierSpec(Section):
    """χ = B λ² / (λ² - C)."""

    example = "{B: 0.696, C: 0.00468 um^2}"
    synonyms: ClassVar = {"b": "B", "c": "C"}

    B: Annotated[Any, Quantity(Kind("coefficient", ("",), "0.696"))] = Field(examples=["0.696"])
    C: Annotated[
        Any,
        Either(
            Kind("area", ("m^2",), "0.00468 um^2, or as the pole's wavelength, 0.0684 um"),
            kinds.SIZE,
        ),
    ] = Field(description="The pole's wavelength, or its square.", examples=["0.00468 um^2"])


class WithTerms(Section):
    """A material to which oscillators add."""

    additions: ClassVar = ("drude", "lorentz", "sellmeier")

    drude: Annotated[list[DrudeSpec], one_or_more(DrudeSpec)] = Field(
        [], max_length=_MOST_TERMS, description="Adds free carriers."
    )
    lorentz: Annotated[list[LorentzSpec], one_or_more(LorentzSpec)] = Field(
        [], max_length=_MOST_TERMS, description="Adds resonances, such as excitons or phonons."
    )
    sellmeier: Annotated[list[SellmeierSpec], one_or_more(SellmeierSpec)] = Field(
        [], max_length=_MOST_TERMS, description="Adds Sellmeier terms."
    )
