"""How the estimated error compares with the true one, on seeded random structures.

python benchmarks/error_estimate.py [--structures 30] [--tolerance 1e-3] [--seed 100] [FAMILY ...]
"""

import argparse
import sys
import time
from dataclasses import dataclass

import numpy as np

from random_structures import COSTLY, FAMILIES
from sheetwave import limits
from sheetwave.optics.accuracy.cost import is_affordable
from sheetwave.optics.accuracy.ladders import TRUNCATIONS, truncated
from sheetwave.optics.accuracy.methods import can_be_fitted, with_method
from sheetwave.optics.accuracy.search import search_to_tolerance
from sheetwave.optics.outputs import METHODS, Values
from sheetwave.optics.problem import Problem, asks_for_plane_waves
from sheetwave.optics.solve import solve_truncated
from sheetwave.study import load_study
from sheetwave.values import take

# By the lattice's dimensions: the reference's truncation as a multiple of the chosen one, and the
# least orders and basis that it has.
REFERENCE = {1: (2.5, 60, 32), 2: (1.6, 15, 12)}
# The fitted reference lies this many levels higher, and has no lower level than this.
FITTED_REFERENCE = {1: (2, 4), 2: (2, 4)}
# The solver's own errors, from rounding and from its tables, which no truncation lowers.
NOISE = 1e-9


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
    spec["numerics"] = {"tolerance": tolerance} | spec.get("numerics", {})
    loaded = load_study(spec)
    return loaded.problem(loaded.coordinates(np.arange(loaded.points)))


def trials(problem: Problem) -> list[Trial]:
    start = time.process_time()
    values, chosen = search_to_tolerance(problem)
    seconds = (time.process_time() - start) / problem.points
    found = []
    for index in range(problem.points):
        point, value = take(problem, np.array([index])), {k: v[[index]] for k, v in values.items()}
        is_fitted = METHODS[value["method"][0]] == "fitted"
        truncation = {
            k: int(v[index])
            for k, v in chosen.items()
            if k == "slices" or (k == "level") == is_fitted
        }
        reference, left = reference_of(point, truncation)
        true_error = deviation(value, reference) / (1 - left)
        found.append(Trial(value["error"][0], true_error, seconds, truncation))
    return found


def reference_of(point: Problem, used: dict[str, int]) -> tuple[Values, float]:
    """A far finer solution, and the share of the error that it keeps. Where the fitted basis can
    solve the point, that is the reference, whichever basis the solver took."""
    dimensions = point.lattice.dimensions
    if "slices" in used:
        finer, half = ({k: v * factor // 2 for k, v in used.items()} for factor in (6, 3))
        fine, coarse = (solve_truncated(truncated(point, one)) for one in (finer, half))
        return {name: 2 * fine[name] - coarse[name] for name in fine}, 0.1
    if (
        point.numerics.method == "auto"
        and not asks_for_plane_waves(point.numerics)
        and can_be_fitted(point)
    ):
        more, least = FITTED_REFERENCE[dimensions]
        if len(point.stack) > 2 * more:  # a staircase
            least = 0
        level = min(max(used.get("level", least) + more, least), limits.LEVEL[dimensions])
        fitted = with_method(point, "fitted")
        while level > used.get("level", 0) + 1 and not is_affordable(
            truncated(fitted, {"level": level})
        ):
            level -= 1
        left = {1: 0.15, 2: 0.45}[dimensions] ** (level - used.get("level", 0))
        return solve_truncated(truncated(fitted, {"level": level})), min(left, 0.5)
    factor, *floors = REFERENCE[dimensions]
    finer = {
        k: max(round(factor * v), floors[TRUNCATIONS[k].kind == "basis"]) for k, v in used.items()
    }
    return solve_truncated(truncated(point, finer)), max(used[k] / finer[k] for k in used)


def deviation(values: Values, reference: Values) -> float:
    errors = [abs(values[name][0] - reference[name][0]) for name in "RTA"]
    if "harmonic_R" in values:
        total = reference["harmonic_R"][0] + reference["harmonic_T"][0]
        for name in ("harmonic_R", "harmonic_T"):
            scale = max(reference[name][0], 1e-3 * total)
            errors.append(min(abs(values[name][0] - reference[name][0]) / scale, 1))
    return max(errors)


def row(name: str, found: list[Trial], tolerance: float) -> str:
    # An estimate of 1 says that the error is unknown, and would pass whatever it is.
    ratios = np.array([trial.ratio for trial in found if trial.estimate < 1])
    unconverged = sum(trial.estimate > tolerance for trial in found)
    worst_ok = max((t.true_error for t in found if t.estimate <= tolerance), default=0) / tolerance
    return (
        f"| {name.replace('_', ' ')} | {len(ratios)} | {100 * np.mean(ratios <= 3):.1f} % "
        f"| {np.median(ratios):.2f} | {ratios.max():.2f} | {worst_ok:.2f} | {unconverged} "
        f"| {1e3 * np.median([trial.seconds for trial in found]):.0f} |"
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--structures", type=int, default=30, help="of each family")
    parser.add_argument("--tolerance", type=float, default=1e-3)
    # The estimate's weights were chosen on seeds below this one.
    parser.add_argument("--seed", type=int, default=100)
    options = parser.parse_args(arguments or [])
    print(
        "| structures | points | within 3 × | median ratio | worst | worst ok / tolerance | "
        "unconverged | ms a point |"
    )
    print("|---" * 8 + "|")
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
