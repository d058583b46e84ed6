"""CPU time a point of the graphene disks' spectrum: the edge basis beside the paper's method."""

import numpy as np

from sheetwave.optics.block import solve_block
from sheetwave.study import load_study
from sheetwave.values import FloatArray
from timing import against_goal, cpu_seconds, report

EDGE = {"orders": 2, "basis": 10}
REFERENCE = {"orders": 6, "basis": 16}
FOURIER = {"sheets": "fourier", "orders": 15, "eta": 1e-3}
SPECTRUM = np.geomspace(3, 14, 200)
RESONANCES = np.array([11.09, 5.081, 3.925])


def absorption(numerics: dict[str, object], micrometres: FloatArray) -> FloatArray:
    study = load_study(
        {
            "period": ["250 nm", "250 nm"],
            "cover": {"epsilon": 1},
            "stack": [{"sheet": "graphene", "shapes": [{"disk": "175 nm"}]}],
            "substrate": {"epsilon": 2.0852},
            "source": {"wavelength": "$wavelength", "polarization": "TM"},
            "numerics": numerics,
            "sweep": {"wavelength": ["3 um", "14 um"]},
        }
    )
    return solve_block(study.problem({"wavelength": micrometres}))["A"]


def main() -> None:
    # Timed once, so that the tables which later calls would reuse are counted.
    ours, spectrum = cpu_seconds(lambda: absorption(EDGE, SPECTRUM), repeats=1)
    theirs, peaks = cpu_seconds(lambda: absorption(FOURIER, RESONANCES), repeats=1)
    error = np.abs(spectrum / absorption(REFERENCE, SPECTRUM) - 1).max()
    their_errors = np.abs(peaks / absorption(REFERENCE, RESONANCES) - 1)
    check = (
        f"our A is within {100 * error:.2g} % {against_goal(error <= 1e-3, '0.1 %')}, "
        f"and theirs {their_errors.min():.0%} to {their_errors.max():.0%} off at three resonances"
    )
    peer = f"sheets: fourier at N = {FOURIER['orders']}"
    report("graphene disks", ours / len(SPECTRUM), theirs / len(RESONANCES), peer, 100, check)


if __name__ == "__main__":
    main()
