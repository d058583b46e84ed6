"""Runs the benchmarks, or those that are named, each in a process of its own."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

# JAX ignores limits on threads, and idle ones would count against it. So these get one core.
ONE_CORE = (
    "gratings",
    "cylinders",
    "disks",
    "operations",
    "kernels",
    "defaults",
    "error_against_time",
)
ALL_CORES = ("wall_time", "start_up", "scale", "angle_scan_accuracy", "error_estimate")


def keep_to_one_core() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])


def main() -> None:
    known = ONE_CORE + ALL_CORES
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = parser.parse_args().names or known
    if unknown := set(names) - set(known):
        parser.error(f"no benchmark {', '.join(sorted(unknown))}; there are {', '.join(known)}")
    failed = []
    for name in names:
        print(f"\n== {name}", flush=True)
        script = Path(__file__).with_name(f"{name}.py")
        confine = keep_to_one_core if name in ONE_CORE else None
        if subprocess.run([sys.executable, script], preexec_fn=confine).returncode:
            failed.append(name)
    if failed:
        raise SystemExit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
