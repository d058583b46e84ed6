"""What a tolerance, interpolation and a second polarisation cost, beside fixed numerics."""

import warnings

import numpy as np
import xarray as xr

import sheetwave
from timing import against_goal, cpu_seconds
from workloads import grating

DIRECT = {"interpolate": None}


def timed(study: object, overrides: dict, repeats: int = 1) -> tuple[float, xr.Dataset]:
    return cpu_seconds(lambda: sheetwave.solve(study, overrides, progress=False), repeats)


def errors(found: xr.Dataset, exact: xr.Dataset, name: str) -> str:
    found = found.sel(exact.coords)
    pump, harmonic = abs(found[name] - exact[name]), abs(found.harmonic_R / exact.harmonic_R - 1)
    worst = (np.quantile(values, 0.999) for values in (pump, harmonic))
    return "99.9 % within {:.1e} in {name} and {:.1e} in the harmonic".format(*worst, name=name)


def tolerance(study: str, size: dict, value: float, sample: dict, finest: dict) -> None:
    fixed, _ = timed(study, size)
    chosen, found = timed(study, size | {"numerics": {"tolerance": value}})
    exact = sheetwave.solve(study, size | sample | {"numerics": finest}, progress=False)
    print(
        f"{study}, {found.R.size:,} points{', interpolated,' * ('interpolated' in found)} "
        f"at tolerance {value:g}: {chosen:.1f} s, "
        f"{chosen / fixed:.1f}× fixed numerics {against_goal(chosen <= 3 * fixed, '3×')}; "
        f"{(found.status == 1).mean().item():.2%} ok; {errors(found, exact, 'R')}",
        flush=True,
    )


def main() -> None:
    warnings.simplefilter("ignore", sheetwave.SweepWarning)
    fine = {"method": "fitted", "level": 4}
    tolerance("waveguide-exciton", {}, 1e-3, {"wavelength.count": 101}, fine)
    fine = {"orders": 54, "basis": 24, "harmonic_basis": 90}
    sample = DIRECT | {"theta.count": 5, "wavelength.count": 301}
    tolerance("angle-scan", {}, 1e-2, sample, fine)
    tolerance("angle-scan", DIRECT | {"theta.count": 101}, 1e-2, sample, fine)

    rows = {"theta": ["3 deg", "9 deg", "14 deg", "19 deg"], "wavelength.count": 1501}
    (direct, exact), (filled, found) = (
        timed("angle-scan", rows | more, 2) for more in (DIRECT, {})
    )
    print(
        f"rows of the angle scan, interpolated: {direct / filled:.1f}× faster "
        f"{against_goal(direct >= 8 * filled, '8×')}; {errors(found, exact, 'A')}"
    )

    conical, both = (
        grating({"n": 3.48}, "30 deg"),
        {"source.polarization": "$psi", "sweep.psi": ["TE", "TM"]},
    )
    ratio = timed(conical, both, 3)[0] / timed(conical, {}, 3)[0]
    print(f"two polarisations, conical: {ratio:.2f}× one {against_goal(ratio <= 1.2, '1.2×')}")


if __name__ == "__main__":
    main()
