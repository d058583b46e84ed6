"""The program of a worker job. It finds the driver and its own limits, and becomes a Dask worker.

python -m sheetwave.sweep.cluster.worker ADDRESS[,ADDRESS...] --nthreads N ... [Dask's options]
"""

import argparse
import os
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from sheetwave.sweep.workers.resources import describe_bytes, machine_memory, slots_within

_PROBE_SECONDS = 3.0


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("addresses")
    for option in ("--nthreads", "--death-timeout", "--point-bytes", "--blas-threads"):
        parser.add_argument(option, type=int, required=True)
    parser.add_argument("--memory-limit")
    parser.add_argument("--all-cores", action="store_true")
    given, others = parser.parse_known_args(arguments)
    granted = int(os.environ.get("SLURM_CPUS_ON_NODE", 0)) // given.blas_threads or given.nthreads
    memory = machine_memory()
    slots = slots_within(
        granted if given.all_cores else min(granted, given.nthreads), memory, given.point_bytes
    )
    print(
        f"{socket.gethostname()}: {slots} blocks at once, in {describe_bytes(memory)}", flush=True
    )
    address = _reachable(given.addresses.split(","), given.death_timeout)
    limits = ["--nthreads", slots, "--memory-limit", memory, "--death-timeout", given.death_timeout]
    command = [
        sys.executable,
        "-P",
        "-m",
        "distributed.cli.dask_worker",
        address,
        *map(str, limits),
    ]
    os.execv(sys.executable, command + others)


def _reachable(addresses: list[str], patience: float) -> str:
    """The first of the driver's addresses that answers from this node."""
    deadline = time.monotonic() + patience
    while len(addresses) > 1:
        with ThreadPoolExecutor(len(addresses)) as pool:
            for address, answers in zip(addresses, pool.map(_answers, addresses), strict=True):
                if answers:
                    return address
        if time.monotonic() > deadline:
            sys.exit(f"{socket.gethostname()} reaches the driver at none of {', '.join(addresses)}")
        time.sleep(1)
    return addresses[0]


def _answers(address: str) -> bool:
    parts = urlsplit(address)
    try:
        socket.create_connection((parts.hostname, parts.port or 0), _PROBE_SECONDS).close()
    except OSError:
        return False
    return True


if __name__ == "__main__":
    main(sys.argv[1:])
