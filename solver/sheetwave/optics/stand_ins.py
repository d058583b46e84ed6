"""Problems without the materials that run a user's code, for what is estimated before a run."""

from dataclasses import replace

import numpy as np

from sheetwave.materials.bulk import Constant
from sheetwave.materials.python import PythonBulk, PythonSheet
from sheetwave.materials.sheets import ConstantSheet
from sheetwave.optics.problem import Problem, Sheet
from sheetwave.values import substitute


def without_python(problem: Problem) -> Problem:
    """With a glass, or a sheet like a TMDC, in place of each python material."""

    def constant(material: PythonBulk | PythonSheet) -> Constant | ConstantSheet:
        if isinstance(material, PythonSheet):
            return ConstantSheet(1e-4)
        return Constant(2.25 if material.transparent else 2.25 + 0.1j)

    return substitute(problem, PythonBulk | PythonSheet, constant)


def with_stand_ins(problem: Problem) -> Problem:
    """Also without the sheets' models, which may raise. A weak sheet costs the edge basis most."""
    weak = ConstantSheet(1e-12)
    stack = (replace(p, material=weak) if isinstance(p, Sheet) else p for p in problem.stack)
    return without_python(
        replace(
            problem,
            stack=tuple(stack),
            numerics=replace(problem.numerics, eta=problem.numerics.eta + np.zeros(problem.points)),
        )
    )
