"""The study file: its schema, units and axes, and the problems that it poses to the solver."""

from sheetwave.study.model import Axis, Refine, Study, load_study

__all__ = ["Axis", "Refine", "Study", "load_study"]
