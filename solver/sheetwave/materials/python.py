"""Materials that a user's function computes. Its module is imported only when a point is solved."""

import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from types import ModuleType

import numpy as np

from sheetwave.materials.bulk import NO_GAIN
from sheetwave.materials.sheets import LinearSheet
from sheetwave.values import ComplexArray, FloatArray

_ROUNDING = 1e-14


@dataclass(frozen=True)
class PythonBulk:
    """`target` is "module:function"; the module lies in `folder` or is installed."""

    target: str
    folder: str
    transparent: bool = False  # a pump comes through it

    def permittivity(self, wavelength: FloatArray) -> ComplexArray:
        epsilon = _call(self.target, self.folder, wavelength)
        if np.any(epsilon.imag < -_ROUNDING * np.abs(epsilon)):
            raise ValueError(f"{self.target} returned gain (Im ε < 0), {NO_GAIN}")
        lossy = (epsilon.imag > _ROUNDING * np.abs(epsilon)) | (epsilon.real <= 0)
        if self.transparent and lossy.any():
            raise ValueError(
                f"the light comes through {self.target}, so its ε must be real and > 0"
            )
        return epsilon.real + 1j * np.abs(epsilon.imag)


@dataclass(frozen=True)
class PythonSheet(LinearSheet):
    target: str
    folder: str

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        sigma = _call(self.target, self.folder, wavelength)
        if np.any(sigma.real < -_ROUNDING * np.abs(sigma)):
            raise ValueError(f"{self.target} returned gain (Re σ < 0), {NO_GAIN}")
        return sigma


def module_file(module: str, folder: str) -> Path | None:
    """The module's source, if it lies in the folder."""
    stem = Path(folder, *module.split("."))
    return next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)


def module_exists(module: str, folder: str) -> bool:
    """Whether it can be found, without running it or its package."""
    if module_file(module, folder):
        return True
    top = module.partition(".")[0]
    return top in sys.modules or importlib.util.find_spec(top) is not None


def _call(target: str, folder: str, wavelength: FloatArray) -> ComplexArray:
    # The function gets a copy, as it may well convert units in place.
    returned = _function(target, folder)(np.array(wavelength))
    if returned is None or np.shape(returned) not in ((), np.shape(wavelength)):
        raise ValueError(f"{target} must return one number for each wavelength in its argument")
    return np.asarray(returned, dtype=complex) + np.zeros(np.shape(wavelength))


def _function(target: str, folder: str) -> Callable[[FloatArray], ComplexArray]:
    name, _, function = target.partition(":")
    path = module_file(name, folder)
    module = _run(path, path.read_bytes(), folder) if path else importlib.import_module(name)
    if not hasattr(module, function):
        raise ValueError(f"the module {name} has no function {function}")
    return getattr(module, function)


@lru_cache(maxsize=32)
def _run(path: Path, source: bytes, folder: str) -> ModuleType:
    """Cached by source, not by name: a running worker must see a mended module, and two studies
    may each have a module of the same name."""
    name = "sheetwave_material_" + hashlib.sha256(bytes(path)).hexdigest()[:16]
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None:
        raise ImportError(f"cannot load {path}")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    if folder not in sys.path:
        sys.path.append(folder)  # for the module's own imports of its neighbours
    exec(compile(source, path, "exec"), module.__dict__)
    return module
