"""How the estimated error compares with the true one, on seeded random structures.

python benchmarks/error_estimate.py [--structures 30] [--tolerance 1e-3] [--seed 300] [FAMILY ...]
"""

import argparse
import sys
import time
from dataclasses import dataclass

import numpy as np

from random_structures import COSTLY, FAMILIES
from references import deviation, reference_of
from sheetwave.optics.accuracy.search import search_to_tolerance
from sheetwave.optics.outputs import METHODS
from sheetwave.optics.problem import Problem
from sheetwave.study import load_study
from sheetwave.values import take

# The solver's own errors, from rounding and from its tables, which no truncation lowers.
NOISE = 1e-9


@dataclass(frozen=True)
class Trial:
    estimate: float
    true_error: float  # NaN without a reference
    is_by_other_basis: bool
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
        estimate, true_error = value["error"][0], np.nan
        if reference := reference_of(point, truncation, estimate):
            true_error = deviation(value, reference.values) / (1 - reference.share_left)
        is_other = reference is not None and reference.is_other_basis
        found.append(Trial(estimate, true_error, is_other, seconds, truncation))
    return found


def row(name: str, found: list[Trial], tolerance: float) -> str:
    # An estimate of 1 says that the error is unknown, and would pass whatever it is.
    judged = [trial for trial in found if trial.estimate < 1 and not np.isnan(trial.true_error)]
    ratios = np.array([trial.ratio for trial in judged])
    unconverged = sum(trial.estimate > tolerance for trial in found)
    worst_ok = max((t.true_error for t in judged if t.estimate <= tolerance), default=0) / tolerance
    return (
        f"| {name.replace('_', ' ')} | {len(judged)} "
        f"| {sum(trial.is_by_other_basis for trial in judged)} | {100 * np.mean(ratios <= 3):.1f} "
        f"% | {np.median(ratios):.2f} | {ratios.max():.2f} | {worst_ok:.2f} | {unconverged} | "
        f"{1e3 * np.median([trial.seconds for trial in found]):.0f} |"
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=", ".join(FAMILIES))
    parser.add_argument("--structures", type=int, default=30, help="of each family")
    parser.add_argument("--tolerance", type=float, default=1e-3)
    # The estimate's weights were chosen on seeds below this one.
    parser.add_argument("--seed", type=int, default=300)
    options = parser.parse_args(arguments or [])
    print(
        "| structures | points | against the other basis | within 3 × | median ratio | worst | "
        "worst ok / tolerance | unconverged | ms a point |"
    )
    print("|---" * 9 + "|")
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
