"""Reflection and harmonic generation of gratings that carry 2D materials."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sheetwave.analysis.detector import detector as detector
    from sheetwave.analysis.resonances import resonances as resonances
    from sheetwave.analysis.spectrum import spectrum as spectrum
    from sheetwave.api.check import check as check
    from sheetwave.api.check import load_study as load_study
    from sheetwave.api.export import export as export
    from sheetwave.api.plot import plot as plot
    from sheetwave.api.points import converge as converge
    from sheetwave.api.points import fields as fields
    from sheetwave.api.stages import modes as modes
    from sheetwave.api.stages import scattering_matrix as scattering_matrix
    from sheetwave.design.optimize import optimize as optimize
    from sheetwave.errors import InputError as InputError
    from sheetwave.errors import SweepStopped as SweepStopped
    from sheetwave.store.result import open_refined as open_refined
    from sheetwave.store.result import open_result as open_result
    from sheetwave.store.status import SweepWarning as SweepWarning
    from sheetwave.sweep.api import rerun as rerun
    from sheetwave.sweep.api import run as run
    from sheetwave.sweep.api import solve as solve

# Imported on first use, so that `sheetwave --help` answers at once.
_EXPORTS = {
    "solve": "sweep.api",
    "run": "sweep.api",
    "rerun": "sweep.api",
    "open_result": "store.result",
    "open_refined": "store.result",
    "spectrum": "analysis.spectrum",
    "resonances": "analysis.resonances",
    "check": "api.check",
    "load_study": "api.check",
    "fields": "api.points",
    "converge": "api.points",
    "plot": "api.plot",
    "export": "api.export",
    "modes": "api.stages",
    "scattering_matrix": "api.stages",
    "detector": "analysis.detector",
    "optimize": "design.optimize",
    "InputError": "errors",
    "SweepStopped": "errors",
    "SweepWarning": "store.status",
}

__all__ = list(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
