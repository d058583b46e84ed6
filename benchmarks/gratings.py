"""CPU time a point of 1D sweeps, beside meent. Ours includes the harmonic, and meent's does not."""

import resource
from dataclasses import replace
from functools import partial

import numpy as np

from meent_peer import Grating
from sheetwave.optics.block import solve_block
from sheetwave.study import Study
from timing import cpu_seconds, report
from workloads import Points, solve_points, workloads

# For each work: the goal, and meent's orders, raster cells and number of points.
_COMPARISONS = {
    "waveguide–exciton map": (500, 25, 4, 60),
    "angle-scan map": (2000, 251, 2200, 2),
    "height × wavelength × angle": (200, 25, 4, 60),
    "lossless grating": (6, 25, 10, 60),
    "metal grating": (2, 25, 10, 60),
    "conical incidence": (2, 25, 10, 30),
    "metal grating, conical incidence": (2, 25, 10, 30),
}


def compare(name: str, study: Study, points: Points) -> None:
    goal, orders, cells, count = _COMPARISONS[name]
    ours, answers = cpu_seconds(lambda: solve_points(study, points))
    sample = np.random.default_rng(1).choice(answers.shape[1], count, replace=False)
    peer = Grating(study.problem({axis: at[sample] for axis, at in points.items()}), orders, cells)
    theirs, their_answers = cpu_seconds(peer.solve)
    check = f"R and T differ by {np.abs(answers[:, sample] - their_answers).max():.0e} at most"
    peer_name = f"meent at {2 * orders + 1} orders"
    report(name, ours / answers.shape[1], theirs / count, peer_name, goal, check)
    if any(axis.is_interpolated for axis in study.axes):
        ours, check = interpolated(study)
        report(f"{name}, interpolated", ours, theirs / count, peer_name, 10_000, check)


def interpolated(study: Study) -> tuple[float, str]:
    """Over rows from all of the map, since those near normal incidence take more solves."""
    axes = {axis.name: axis.values for axis in study.axes}
    wavelength, seconds, difference = axes["wavelength"], [], 0.0
    for theta in axes["theta"][len(axes["theta"]) // 20 :: len(axes["theta"]) // 10]:
        direct = study.problem({"theta": theta, "wavelength": wavelength})
        taken, values = cpu_seconds(partial(solve_block, replace(direct, position=wavelength)))
        seconds.append(taken / len(wavelength))
        difference = max(difference, np.abs(values["R"] - solve_block(direct)["R"]).max())
    return np.mean(seconds), f"R differs from our own solved points by {difference:.0e}"


def main() -> None:
    for name, (study, points) in workloads().items():
        compare(name, study, points)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"peak memory of this process, meent included: {peak:.0f} MiB")


if __name__ == "__main__":
    main()
