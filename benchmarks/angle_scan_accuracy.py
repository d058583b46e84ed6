"""The bundled angle scan against twice its orders and basis, on a random sample of its grid.

python benchmarks/angle_scan_accuracy.py [--points 3000] [--seed 0] [KEY=VALUE ...]
"""

import argparse
import sys

import numpy as np

from sheetwave.optics.accuracy.ladders import TRUNCATIONS, truncated
from sheetwave.optics.block import solve_block
from sheetwave.study.load import load_study, with_numerics


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("numerics", nargs="*", metavar="KEY=VALUE", help="such as basis=12")
    parser.add_argument("--points", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments or [])
    study = with_numerics(load_study("angle-scan"), options.numerics)
    sample = np.random.default_rng(options.seed).choice(study.points, options.points, replace=False)
    problem = study.problem(study.coordinates(sample))
    own = {name: size for name in TRUNCATIONS if (size := getattr(problem.numerics, name))}
    values = solve_block(problem)
    finer = solve_block(truncated(problem, {name: 2 * size for name, size in own.items()}))

    worst = np.abs(values["A"] - finer["A"]).max()
    total, finer_total = (one["harmonic_R"] + one["harmonic_T"] for one in (values, finer))
    errors = [np.abs(values[name] / finer[name] - 1) for name in ("harmonic_R", "harmonic_T")]
    shares = [np.mean(error <= 0.02) for error in (np.abs(total / finer_total - 1), *errors)]
    print(
        f"angle scan at {', '.join(f'{name} {size}' for name, size in own.items())} against twice "
        f"those, {options.points:,} points: A within {worst:.1e}; the TH within 2 % at "
        f"{shares[0]:.1%} (up {shares[1]:.1%}, down {shares[2]:.1%}); "
        f"{'reaches' if worst <= 2e-4 and min(shares) >= 0.95 else 'MISSES'} 2e-4 and 95 %"
    )


if __name__ == "__main__":
    main(sys.argv[1:])
