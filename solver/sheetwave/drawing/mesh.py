"""The fitted basis' elements, over the structure's picture."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from sheetwave.analysis.planes import length_unit
from sheetwave.drawing.structure import draw_structure
from sheetwave.errors import InputError
from sheetwave.geometry.mesh.grading import graded
from sheetwave.geometry.mesh.intervals import Intervals, graded_intervals
from sheetwave.optics.accuracy.methods import with_method
from sheetwave.optics.fitted.mesh import mesh_of
from sheetwave.optics.fitted.resolution import Resolution, lattice_grading
from sheetwave.optics.slicing import sliced
from sheetwave.optics.stand_ins import without_python
from sheetwave.optics.structure import structure_of
from sheetwave.study import Study

_FIRST_LEVEL = 2


def draw_mesh(study: Study) -> Figure:
    """At the study's level, or else the one at which a search starts."""
    point = study.middle()
    problem = sliced(without_python(study.problem(point)))
    structure = structure_of(with_method(problem, "fitted"))
    mesh = None if structure.is_uniform else mesh_of(structure)
    if mesh is None:
        raise InputError(
            "this structure has no mesh, and is solved in plane waves; leave out --mesh"
        )
    level = _FIRST_LEVEL if problem.numerics.level is None else int(problem.numerics.level)
    figure, period = draw_structure(study), float(structure.lattice.periods[0])
    size, symmetry = length_unit(period)[1], mesh.cells.symmetry
    if isinstance(mesh.cells, Intervals):
        edges = graded_intervals(mesh.cells, level)[0] * period + symmetry.origin[0]
        for x in (edges + period * np.arange(-2, 3)[:, None]).ravel() / size:
            if np.prod(x - np.array(figure.axes[0].get_xlim())) < 0:
                figure.axes[0].axvline(x, color="black", lw=0.3, gid="mesh")
        return figure
    grading, shares = lattice_grading(Resolution(2, level, 0, 0, 0, 0, 0)), np.linspace(0, 1, 12)
    sides = [
        mesh.cells.cells[element.cell_index].cell.at(start + shares[:, None] * (end - start))
        for element in graded(mesh.cells, grading.layers, grading.finest)
        for start, end in zip(element.corners, np.roll(element.corners, -1, axis=0), strict=True)
    ]
    lines = [
        (side @ turn * period + symmetry.origin) / size for side in sides for turn in symmetry.turns
    ]
    for axes in figure.axes[1:]:
        axes.add_collection(LineCollection(lines, colors="black", lw=0.3, gid="mesh"), False)
    return figure
