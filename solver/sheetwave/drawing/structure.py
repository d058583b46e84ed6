"""A study's structure: from the side, and for a 2D lattice each patterned entry from above."""

import cmath
from dataclasses import replace

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from sheetwave.analysis.planes import (
    Cut,
    bulk_materials,
    length_unit,
    natural_spans,
    pixel_centres,
    regions_on,
    sheet_lies_at,
    sheets_on,
    tops,
)
from sheetwave.drawing.style import annotate, label_panels, literal, panel_figure, value_label
from sheetwave.geometry.lattice import direct_vectors
from sheetwave.geometry.outlines import outlines_of
from sheetwave.materials.bulk import Constant
from sheetwave.materials.graphene import Graphene
from sheetwave.materials.tmdc import Tmdc
from sheetwave.optics.problem import Layer, Problem, Sheet
from sheetwave.optics.slicing import sliced, unrolled
from sheetwave.optics.structure import outlines_in
from sheetwave.study import Study

CELLS = 2
PIXELS = 900
MOST_PLANS = 5
MOST_REPEATS = 30
_BULK_COLOURS = ["#f4f8fc", *colormaps["Set2"](range(8)), *colormaps["Pastel1"](range(8))]
_SHEET_COLOURS = ("#c00000", "#000000", "#5e2ca5", "#00606b")


def draw_structure(study: Study) -> Figure:
    """At the middle value of each axis. No material is evaluated, so no user's code runs."""
    point = study.middle()
    problem = sliced(unrolled(_with_few_repeats(study.problem(point))))
    plans = _patterned(problem)[:MOST_PLANS] if problem.lattice.dimensions == 2 else []
    figure, panels = panel_figure(1 + len(plans), 3, (4.8 if plans else 6.4, 4.8))
    level = _side_level(problem, plans)
    keys = _draw_side(panels[0], problem, level)
    for axes, index in zip(panels[1:], plans, strict=True):
        _draw_plan(axes, problem, index, level)
    names = [f"stack[{problem.stack[index].entry}] from above" for index in plans]
    label_panels(panels, ["from the side", *names] if plans else ())
    panels[0].legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2)
    swept = [value_label(a.name, point[a.name], a.unit) for a in study.axes]
    shown = [label for label, a in zip(swept, study.axes, strict=True) if a.sharing != "source"]
    annotate(figure, ", ".join([study.name, *shown]))
    return figure


def _with_few_repeats(problem: Problem) -> Problem:
    stack = (
        replace(p, repeats=min(int(p.repeats), MOST_REPEATS)) if isinstance(p, Layer) else p
        for p in problem.stack
    )
    return replace(problem, stack=tuple(stack))


def _patterned(problem: Problem) -> list[int]:
    """An index into the stack for each patterned entry; of a staircase, its middle slice."""
    slices: dict[int, list[int]] = {}
    for index, item in enumerate(problem.stack):
        if outlines_in(item):
            slices.setdefault(item.entry, []).append(index)
    return [indices[len(indices) // 2] for indices in slices.values()]


def _side_level(problem: Problem, plans: list[int]) -> float:
    """A y at which the side view passes through a shape."""
    outlines = [
        o for i in plans for o in outlines_of(outlines_in(problem.stack[i]), problem.lattice)
    ]
    return float(outlines[0].center[1]) if outlines else 0.0


def _draw_side(axes: Axes, problem: Problem, level: float) -> list[Artist]:
    spans, depth = natural_spans(problem, CELLS), -tops(problem)[-1]
    if depth:
        spans["z"] = (-1.35 * depth, 0.35 * depth)
    cut = Cut("xz", pixel_centres(spans["x"], PIXELS), pixel_centres(spans["z"], PIXELS), level)
    size = _draw_regions(axes, problem, cut, regions_on(problem, cut))
    for edge in (-0.5, 0.5):
        axes.axvline(edge * float(problem.lattice.periods[0]) / size, color="0.4", ls=":", lw=0.8)
    keys: list[Artist] = [
        Patch(facecolor=_bulk_colour(number), edgecolor="0.4", label=literal(name))
        for number, name in enumerate(_bulk_names(problem))
    ]
    for sheet, trace in sheets_on(problem, cut):
        label = literal(f"{_sheet_name(sheet)}, stack[{sheet.entry}]")
        [line] = axes.plot(cut.u / size, trace / size, lw=3, solid_capstyle="butt", scalex=False)
        line.set(label=label, color=_sheet_colour(problem, sheet))
        keys.append(line)
    return keys


def _draw_plan(axes: Axes, problem: Problem, index: int, level: float) -> None:
    spans, item = natural_spans(problem, CELLS), problem.stack[index]
    cut = Cut("xy", pixel_centres(spans["x"], PIXELS), pixel_centres(spans["y"], PIXELS))
    if isinstance(item, Layer):
        middle = sum(tops(problem)[index : index + 2]) / 2
        regions = regions_on(problem, replace(cut, level=middle))
        size = _draw_regions(axes, problem, cut, regions)
    else:
        covered = sheet_lies_at(problem, item, *cut.positions()[:2]).astype(int)
        size = _draw_regions(axes, problem, cut, covered, ["white", _sheet_colour(problem, item)])
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2
    cell = corners @ direct_vectors(problem.lattice) / size
    axes.plot(*cell.T, color="0.4", ls=":", lw=0.8, scalex=False, scaley=False)
    axes.axhline(level / size, color="0.4", ls="--", lw=0.6)
    axes.set_aspect("equal")


def _draw_regions(
    axes: Axes, problem: Problem, cut: Cut, regions: np.ndarray, colours: list[str] | None = None
) -> float:
    """Returns the size of the axes' unit."""
    unit, size = length_unit(float(problem.lattice.periods[0]))
    palette = ListedColormap(colours or [_bulk_colour(n) for n in range(regions.max() + 1)])
    extent = (cut.u[0] / size, cut.u[-1] / size, cut.v[0] / size, cut.v[-1] / size)
    axes.imshow(
        palette(regions), origin="lower", extent=extent, aspect="auto", interpolation="none"
    )
    axes.set(xlabel=f"{cut.name[0]} ({unit})", ylabel=f"{cut.name[1]} ({unit})")
    return size


def _bulk_colour(number: int) -> str:
    return to_hex(_BULK_COLOURS[number % len(_BULK_COLOURS)])


def _sheet_colour(problem: Problem, sheet: Sheet) -> str:
    entries = [item.entry for item in problem.stack if isinstance(item, Sheet)]
    return _SHEET_COLOURS[entries.index(sheet.entry) % len(_SHEET_COLOURS)]


def _bulk_names(problem: Problem) -> list[str]:
    """For each material, the first place that uses it, and its index if that is a constant."""
    places = [("cover", problem.cover)]
    for layer in problem.stack:
        if isinstance(layer, Layer):
            places.append((f"stack[{layer.entry}]", layer.background))
            places += [(f"in stack[{layer.entry}]", material) for material in layer.materials]
    places.append(("substrate", problem.substrate))
    names = []
    for material in bulk_materials(problem):
        place = next(place for place, used in places if used == material)
        if isinstance(material, Constant):
            index = cmath.sqrt(complex(material.epsilon))
            place = f"n = {index if index.imag else index.real:.4g}, {place}".replace("j,", "i,")
        names.append(place)
    return names


def _sheet_name(sheet: Sheet) -> str:
    material = getattr(sheet.material, "linear", sheet.material)
    if isinstance(material, Tmdc):
        return material.name
    return "graphene" if isinstance(material, Graphene) else "sheet"
