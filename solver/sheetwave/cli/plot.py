"""`sheetwave plot`."""

from pathlib import Path
from typing import Annotated

import typer

Select = Annotated[
    list[str] | None,
    typer.Option(
        "--sel",
        metavar="AXIS=CHOICE",
        help="The nearest value (theta=9deg), several (theta=0,5,10) or a range (theta=0:5).",
    ),
]


def plot(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="A result.")],
    out: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="FILE", help=".png, .svg, .pdf or .html. Default: STORE's name, .png."
        ),
    ] = None,
    var: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="R, T, A, harmonic or any variable; A:log sets its scale."
        ),
    ] = None,
    sel: Select = None,
    x: Annotated[str | None, typer.Option(metavar="AXIS", help="The horizontal axis.")] = None,
    y: Annotated[str | None, typer.Option(metavar="AXIS", help="A map's vertical axis.")] = None,
    dpi: Annotated[int, typer.Option(min=50, max=1200, help="Dots an inch.")] = 250,
    polar: Annotated[
        bool,
        typer.Option("--polar", help="The power behind an analyser, against its angle or --x."),
    ] = False,
) -> None:
    """Draw a result as a spectrum, a map or slices.

    Refined points are merged in, and points that are not ok are marked. --out, --var and --sel
    may be repeated.
    """
    from sheetwave.api.plot import plot as draw

    paths = out or [store.absolute().with_suffix(".png")]
    draw(store, var or (), sel=sel or (), x=x, y=y, polar=polar, out=paths, dpi=dpi)
    for path in paths:
        print(f"wrote {path}")
