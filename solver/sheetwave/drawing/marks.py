"""How points that are not ok stand out in a picture."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.transforms import Transform

from sheetwave.drawing.view import View
from sheetwave.values import FloatArray


@dataclass(frozen=True)
class Mark:
    name: str
    colour: str
    marker: str


# By the status code of the result format.
MARKS = {
    0: Mark("pending", "#b4b4b4", "s"),
    3: Mark("unconverged", "#00b4e6", "+"),
    4: Mark("outside the light cone", "#b4b4b4", "s"),
    2: Mark("failed", "#ff0000", "x"),
}
PENDING, FAILED, OUTSIDE = 0, 2, 4


def draw_marks(
    axes: Axes, code: int, x: FloatArray, y: FloatArray, transform: Transform | None = None
) -> None:
    if len(x):
        mark = MARKS[code]
        halo = [] if code in (PENDING, OUTSIDE) else [withStroke(linewidth=2.2, foreground="white")]
        axes.plot(
            x,
            y,
            linestyle="none",
            marker=mark.marker,
            markersize=4,
            markeredgewidth=1.1,
            color=mark.colour,
            path_effects=halo,
            transform=transform or axes.transData,
            clip_on=False,
            scalex=False,
            scaley=False,
            zorder=5,
            gid=mark.name,
        )


def mark_keys(view: View) -> list[Line2D]:
    """For a legend: what the marks mean and how many points have each, if any do."""
    status = np.concatenate([row.status for piece in view.slices for row in piece.rows])
    return [
        Line2D([], [], ls="none", marker=m.marker, color=m.colour, label=f"{count:,} {m.name}")
        for code, m in reversed(MARKS.items())
        if (count := np.count_nonzero(status == code))
    ]
