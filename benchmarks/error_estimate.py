"""How the estimated error compares with the true one, on seeded random structures.

python benchmarks/error_estimate.py [--structures 18] [--tolerance 1e-3] [--seed 100] [FAMILY ...]
"""

import argparse
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator

from sheetwave.optics.accuracy.ladders import TRUNCATIONS, truncated
from sheetwave.optics.accuracy.search import search_to_tolerance
from sheetwave.optics.problem import Problem
from sheetwave.optics.solve import solve_truncated
from sheetwave.study import load_study

Spec = dict[str, Any]

POINTS = 3
# By the lattice's dimensions: the reference's truncation as a multiple of the chosen one, and the
# least orders and basis that it has.
REFERENCE = {1: (2.5, 60, 32), 2: (1.6, 15, 12)}
# Lower than the solver's own limits, so that the reference is affordable.
MAX_ORDERS = {1: 107, 2: 11}
# The solver's own errors, from rounding and from its tables, which no truncation lowers.
NOISE = 1e-9


def nm(value: float) -> str:
    return f"{value:.3f} nm"


def dielectric(rng: Generator) -> Spec:
    return {"n": complex(rng.uniform(1, 3.5), rng.choice([0, 0, rng.uniform(0, 0.2)]))}


def graphene(rng: Generator) -> Spec:
    level, time = rng.uniform(0.45, 0.8), rng.uniform(20, 150)
    return {"model": "graphene", "fermi_level": f"{level} eV", "relaxation_time": f"{time} fs"}


def stripes(rng: Generator, period: float) -> list[Spec]:
    """One or two that do not touch."""
    count, start = rng.integers(1, 3), rng.uniform(0, period)
    widths = rng.uniform(0.1, 0.85, count) * period / count
    return [
        {"stripe": nm(width), "center": nm(start + i * period / count)}
        for i, width in enumerate(widths)
    ]


def grating(rng: Generator, period: float, material: Callable[[Generator], Spec]) -> Spec:
    shapes = [shape | {"material": material(rng)} for shape in stripes(rng, period)]
    thickness = nm(period * rng.uniform(0.05, 0.8))
    return {"layer": dielectric(rng), "thickness": thickness, "shapes": shapes}


def study(rng: Generator, period: float, stack: list[Spec], band: tuple[float, float]) -> Spec:
    """`band` holds the least and the greatest wavelength in nm."""
    return {
        "period": nm(period),
        "cover": {"n": float(rng.choice([1, 1.33]))},
        "stack": stack,
        "substrate": {"n": rng.uniform(1, 2)},
        "source": {
            "wavelength": "$wavelength",
            "theta": f"{rng.choice([0, *rng.uniform(0, 60, 2)])} deg",
            "phi": f"{rng.choice([0, 0, 0, rng.uniform(0, 90)])} deg",
            "polarization": f"{rng.choice([0, 90, 90, rng.uniform(0, 90)])} deg",
            "intensity": "1e10 W/m^2",
        },
        "sweep": {"wavelength": [nm(value) for value in rng.uniform(*band, POINTS)]},
    }


def dielectric_gratings(rng: Generator) -> Spec:
    period = rng.uniform(300, 1500)
    stack = [grating(rng, period, dielectric) for _ in range(rng.integers(1, 3))]
    return study(rng, period, stack, (500, 1500))


def metal_gratings(rng: Generator) -> Spec:
    period, metal = rng.uniform(300, 900), complex(-rng.uniform(15, 80), rng.uniform(1, 8))
    layer = grating(rng, period, lambda _: {"epsilon": metal})
    layer["layer"] = {"n": rng.uniform(1, 1.6)}
    return study(rng, period, [layer], (600, 1500))


def sheets_on_gratings(rng: Generator) -> Spec:
    period = rng.uniform(250, 700)
    stack = [grating(rng, period, dielectric)]
    stack.insert(
        rng.integers(2), {"sheet": {"model": "WS2", "armchair": f"{rng.uniform(0, 60)} deg"}}
    )
    return study(rng, period, stack, (600, 1300)) | {"process": "SHG"}


def graphene_ribbons(rng: Generator) -> Spec:
    period = 100 * 10 ** rng.uniform(0, 1.3)
    slab = {"layer": dielectric(rng), "thickness": nm(10 ** rng.uniform(1, 3))}
    stack = [{"sheet": graphene(rng), "shapes": stripes(rng, period)}, slab]
    band = (600 * period**0.5, 1500 * period**0.5)
    return study(rng, period, stack[: rng.integers(1, 3)], band) | {"process": "THG"}


def tmdc_ribbons(rng: Generator) -> Spec:
    period = rng.uniform(100, 700)
    sheet = {"model": str(rng.choice(["WS2", "MoS2"])), "armchair": f"{rng.uniform(0, 60)} deg"}
    stack = [{"sheet": sheet, "shapes": stripes(rng, period)}]
    return study(rng, period, stack, (500, 1300)) | {"process": "SHG"}


def ribbons_on_gratings(rng: Generator) -> Spec:
    """Most lie across a permittivity step, where the error falls only like 1 / orders."""
    period = rng.uniform(200, 1500)
    stack = [{"sheet": graphene(rng), "shapes": stripes(rng, period)[:1]}]
    stack.append(grating(rng, period, lambda rng: {"n": rng.uniform(1, 2.2)}))
    spec = study(rng, period, stack, (600 * period**0.5, 1500 * period**0.5))
    # The solver starts at 120 orders here. In-plane incidence keeps the reference affordable.
    spec["source"] |= {"phi": "0 deg"}
    return spec | {"numerics": {"max_orders": 212}}


def fourier_ribbons(rng: Generator) -> Spec:
    period = rng.uniform(200, 4000)
    stack = [{"sheet": graphene(rng), "shapes": stripes(rng, period)[:1]}]
    spec = study(rng, period, stack, (600 * period**0.5, 1500 * period**0.5))
    return spec | {"numerics": {"sheets": "fourier"}}


def outline(rng: Generator, period: float) -> Spec:
    width, height = (nm(side) for side in period * rng.uniform(0.3, 0.8, 2))
    return {"disk": width} if rng.random() < 0.6 else {"rectangle": [width, height]}


def pillars(rng: Generator) -> Spec:
    period = rng.uniform(300, 700)
    shape = outline(rng, period) | {"material": {"n": rng.uniform(1.3, 2.5)}}
    layer = {"layer": {"n": 1}, "thickness": nm(rng.uniform(50, 300)), "shapes": [shape]}
    spec = study(rng, period, [layer], (700, 1500))
    # Normal incidence keeps the reference affordable.
    spec["source"] |= {"theta": "0 deg"}
    return spec | {"period": [nm(period)] * 2}


def graphene_patches(rng: Generator) -> Spec:
    period = rng.uniform(150, 600)
    stack = [{"sheet": graphene(rng), "shapes": [outline(rng, period)]}]
    spec = study(rng, period, stack, (400 * period**0.5, 1200 * period**0.5))
    return spec | {"period": [nm(period)] * 2}


FAMILIES = {
    family.__name__: family
    for family in (
        dielectric_gratings,
        metal_gratings,
        sheets_on_gratings,
        graphene_ribbons,
        tmdc_ribbons,
        ribbons_on_gratings,
        fourier_ribbons,
        pillars,
        graphene_patches,
    )
}
# Of these, a third as many are solved.
COSTLY = ("ribbons_on_gratings", "pillars", "graphene_patches")


@dataclass(frozen=True)
class Trial:
    estimate: float
    true_error: float
    seconds: float
    truncation: dict[str, int]

    @property
    def ratio(self) -> float:
        return self.true_error / max(self.estimate, NOISE)


def random_problem(family: str, seed: int, tolerance: float) -> Problem:
    spec = FAMILIES[family](np.random.default_rng([seed, *family.encode()]))
    limit = MAX_ORDERS[1 + isinstance(spec["period"], list)]
    spec["numerics"] = {"tolerance": tolerance, "max_orders": limit} | spec.get("numerics", {})
    loaded = load_study(spec)
    return loaded.problem(loaded.coordinates(np.arange(loaded.points)))


def trials(problem: Problem) -> list[Trial]:
    """Each point against a reference with every truncation raised at once."""
    start = time.process_time()
    values, chosen = search_to_tolerance(problem)
    seconds = (time.process_time() - start) / problem.points
    factor, *least = REFERENCE[problem.lattice.dimensions]
    finer = {
        name: np.maximum(
            np.ceil(factor * chosen[name]).astype(int), least[TRUNCATIONS[name].kind == "basis"]
        )
        for name in chosen
    }
    reference = solve_truncated(truncated(problem, finer))
    errors = [np.abs(values[name] - reference[name]) for name in "RTA"]
    if problem.mixing:
        total = reference["harmonic_R"] + reference["harmonic_T"]
        for name in ("harmonic_R", "harmonic_T"):
            scale = np.maximum(reference[name], 1e-3 * total)
            errors.append(np.minimum(np.abs(values[name] - reference[name]) / scale, 1))
    # The reference has an error of its own. This restores it, as if all errors fell like 1 / N.
    left = np.max([chosen[name] / finer[name] for name in chosen], axis=0)
    true_error = np.max(errors, axis=0) / (1 - left)
    return [
        Trial(values["error"][i], true_error[i], seconds, {k: int(v[i]) for k, v in chosen.items()})
        for i in range(problem.points)
    ]


def row(name: str, found: list[Trial], tolerance: float) -> str:
    # An estimate of 1 says that the error is unknown, and would pass whatever it is.
    ratios = np.array([trial.ratio for trial in found if trial.estimate < 1])
    unconverged = sum(trial.estimate > tolerance for trial in found)
    return (
        f"| {name.replace('_', ' ')} | {len(ratios)} | {100 * np.mean(ratios <= 3):.1f} % "
        f"| {np.median(ratios):.2f} | {ratios.max():.2f} | {unconverged} "
        f"| {1e3 * np.median([trial.seconds for trial in found]):.0f} |"
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--structures", type=int, default=18, help="of each family")
    parser.add_argument("--tolerance", type=float, default=1e-3)
    # The estimate's weights were chosen on seeds below this one.
    parser.add_argument("--seed", type=int, default=100)
    options = parser.parse_args(arguments or [])
    print("| structures | points | within 3 × | median ratio | worst | unconverged | ms a point |")
    print("|---|---|---|---|---|---|---|")
    everything = []
    for family in options.families or FAMILIES:
        count = -(-options.structures // 3) if family in COSTLY else options.structures
        seeds = range(options.seed, options.seed + count)
        problems = (random_problem(family, seed, options.tolerance) for seed in seeds)
        found = [trial for problem in problems for trial in trials(problem)]
        print(row(family, found, options.tolerance), flush=True)
        everything += found
    print(row("all", everything, options.tolerance))


if __name__ == "__main__":
    main(sys.argv[1:])
