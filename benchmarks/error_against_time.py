"""The error of R against CPU time on real structures, beside meent and fmmax.

Each solver is refined until a point takes MOST_SECONDS. What a sweep could share is not timed, for
any of them. The reference is our own finest level. Lengths are in µm; the light is TM.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import fmmax
import jax
import jax.numpy as jnp
import meent
import numpy as np
from fmmax.vector import VECTOR_FIELD_SCHEMES
from meent.on_numpy.emsolver import convolution_matrix

from sheetwave.drawing.style import new_figure, save_figure
from sheetwave.optics.block import solve_block
from sheetwave.study import load_study
from timing import cpu_seconds, duration

MOST_SECONDS, WANTED = 1.5, 1e-3
PICTURE = Path(__file__).parents[1] / "build/error-against-time.png"
Point = Callable[[], float]


@dataclass(frozen=True)
class Case:
    shape: str
    period: float
    size: float
    height: float
    inside: complex
    outside: complex
    substrate: float
    wavelength: float

    @property
    def is_grating(self) -> bool:
        return self.shape == "stripe"

    def raster(self) -> np.ndarray:
        """ε over (x, y)."""
        cells = 4096 if self.is_grating else 256
        x = ((np.arange(cells) + 0.5) / cells - 0.5) * self.period
        distance = np.hypot(x[:, None], 0 if self.is_grating else x)
        return np.where(distance < self.size / 2, self.inside + 0j, self.outside)


CASES = {
    "gold grating": Case("stripe", 0.8, 0.4, 0.2, -45 + 3j, 1, 2.1, 1.0),
    "holes in silver": Case("disk", 0.5, 0.25, 0.4, 1, -16.07 + 0.442j, 1, 0.6),
    "silicon disks": Case("disk", 0.7, 0.45, 0.22, 12.3, 1, 2.1, 1.25),
}


def in_sheetwave(case: Case, level: int) -> Point:
    shape = {case.shape: f"{case.size} um", "material": {"epsilon": str(case.inside).strip("()")}}
    layer = {"layer": {"epsilon": str(case.outside).strip("()")}, "thickness": f"{case.height} um"}
    study = {
        "period": [f"{case.period} um"] * (1 if case.is_grating else 2),
        "cover": {"n": 1},
        "stack": [layer | {"shapes": [shape]}],
        "substrate": {"epsilon": case.substrate},
        "source": {"wavelength": f"{case.wavelength} um", "polarization": "TM"},
        "numerics": {"method": "fitted", "level": level},
    }
    problem = load_study(study).first_point()
    return lambda: float(solve_block(problem)["R"][0])


def in_meent(case: Case, orders: int) -> Point:
    # meent writes loss as n - ik.
    index = np.sqrt(case.raster().conj()).T[None]
    dimensions = 1 if case.is_grating else 2
    solver = meent.call_mee(
        backend=0, pol=1, n_top=1, n_bot=math.sqrt(case.substrate), theta=0,
        fto=[orders] * dimensions, period=[case.period] * dimensions, thickness=[case.height],
        ucell=index,
    )  # fmt: skip
    if case.is_grating:
        matrices = convolution_matrix.to_conv_mat_raster_continuous(index, orders, 0)
    else:
        matrices = convolution_matrix.to_conv_mat_raster_discrete(
            index, orders, orders, enhanced_dfs=False
        )
    return lambda: float(np.real(solver.solve_for_conv(case.wavelength, *matrices).de_ri.sum()))


def in_fmmax(formulation: str, case: Case, orders: int) -> Point:
    jax.config.update("jax_enable_x64", True)
    lattice = fmmax.LatticeVectors(case.period * fmmax.X, case.period * fmmax.Y)
    if case.is_grating:
        numbers = sorted(range(-orders, orders + 1), key=abs)
        expansion = fmmax.Expansion(np.array([[m, 0] for m in numbers]))
    else:
        expansion = fmmax.generate_expansion(lattice, round(math.pi * orders**2))
    cell = jnp.asarray(case.raster())
    tangents = (
        (jnp.zeros_like(cell), jnp.ones_like(cell))
        if case.is_grating
        else VECTOR_FIELD_SCHEMES[formulation](cell, expansion, lattice)
    )
    incident = np.zeros((2 * expansion.num_terms, 1), dtype=complex)
    incident[expansion.num_terms] = 1  # H along y

    @jax.jit
    def reflectance(wavelength: jax.Array, cell: jax.Array) -> jax.Array:
        layers = [
            fmmax.eigensolve_isotropic_media(
                wavelength, jnp.zeros(2), lattice, medium, expansion, lambda *_: tangents
            )
            for medium in (jnp.full((1, 1), 1 + 0j), cell, jnp.full((1, 1), case.substrate + 0j))
        ]
        scattering = fmmax.stack_s_matrix(layers, list(jnp.asarray([0, case.height, 0])))
        down, up = fmmax.amplitude_poynting_flux(incident, scattering.s21 @ incident, layers[0])
        return -up.sum() / down.sum()

    return lambda: float(reflectance(jnp.asarray(case.wavelength), cell))


def series(points: Iterable[Point]) -> Iterator[tuple[float, float]]:
    for point in points:
        seconds, value = cpu_seconds(point, 2)
        yield seconds, value
        if seconds > MOST_SECONDS:
            return


def main() -> None:
    figure, panels = new_figure(1, len(CASES))
    for (name, case), axes in zip(CASES.items(), panels[0], strict=True):
        reference = in_sheetwave(case, 6 if case.is_grating else 5)()
        orders = (10, 20, 40, 80) if case.is_grating else (3, 5, 7, 10)
        solvers = {
            "sheetwave": (in_sheetwave, range(5)),
            "meent": (in_meent, orders),
            **{
                f"fmmax, {one}": (partial(in_fmmax, one), orders)
                for one in ("normal",) + ("jones_direct",) * (not case.is_grating)
            },
        }
        for solver, (prepare, steps) in solvers.items():
            seconds, values = np.transpose(list(series(prepare(case, step) for step in steps)))
            errors = np.abs(values - reference)
            axes.loglog(seconds, errors, "o-", label=solver)
            stays = np.maximum.accumulate(errors[::-1])[::-1] <= WANTED
            verdict = (
                f"stays within {WANTED:g} from {duration(seconds[stays][0])}"
                if stays.any()
                else f"is {errors[-1]:.0e} off at {duration(seconds[-1])}"
            )
            print(f"{name}: {solver} {verdict}", flush=True)
        axes.axhline(WANTED, color="0.6", lw=0.8)
        axes.set(title=name, xlabel="CPU time (s)", ylabel="error of R")
    panels[0, -1].legend()
    PICTURE.parent.mkdir(exist_ok=True)
    save_figure(figure, PICTURE, 90)
    print(f"wrote {PICTURE}")


if __name__ == "__main__":
    main()
