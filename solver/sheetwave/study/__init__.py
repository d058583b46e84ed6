"""The study file: its schema, units and axes, and the problems that it poses to the solver."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sheetwave.study.model import Axis, Refine, Study

if TYPE_CHECKING:
    from sheetwave.study.load import load_study

__all__ = ["Axis", "Refine", "Study", "load_study"]


def __getattr__(name: str) -> Any:
    # Loading needs pydantic, which a worker that only unpickles a Study should not wait for.
    if name != "load_study":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f"{__name__}.load").load_study
