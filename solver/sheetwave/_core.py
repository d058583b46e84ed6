"""The compiled core, in the fastest of its builds that this processor can run."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from sheetwave.values import FloatArray

if TYPE_CHECKING:
    from sheetwave.optics.plan import Plan


def load_build(instruction_set: str) -> ModuleType:
    return import_module(f"sheetwave._core_{instruction_set}")


INSTRUCTION_SETS: list[str] = load_build("portable").instruction_sets()
_build = load_build(INSTRUCTION_SETS[0])

solve: Callable[["Plan"], None] = _build.solve
fill_ribbon_transforms: Callable[[FloatArray, FloatArray, FloatArray], None] = (
    _build.fill_ribbon_transforms
)
apply_window: Callable[[FloatArray], None] = _build.apply_window
fill_column_responses: Callable[..., None] = _build.fill_column_responses
fill_fit_weights: Callable[..., None] = _build.fill_fit_weights
WINDOW_START: float = _build.WINDOW_START
FAILURE_MESSAGES: list[str] = _build.FAILURE_MESSAGES
operation_count: Callable[[], float] = _build.operation_count
