"""Ten million points beside one million, and how many workers one driver can feed.

Arguments are overrides of the study; `numerics.orders=3` makes the same store in under a minute.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr
from io import StringIO
from pathlib import Path
from unittest import mock

from distributed import Client

from sheetwave.store.layout import Layout
from sheetwave.study import load_study
from sheetwave.sweep.blocks import BLOCKS_A_SECOND, Pace
from sheetwave.sweep.cluster.scheduler import start_scheduler
from sheetwave.sweep.cluster.settings import Settings
from sheetwave.sweep.driver import Request, drive
from sheetwave.sweep.workers.pools import LOOPBACK_HTTP, GivenWorkers
from sheetwave.sweep.workers.resources import describe_bytes
from timing import against_goal, cpu_seconds, duration
from watched_run import watch
from workloads import rows_of, solve_points

STUDY = "waveguide-exciton-3d"
WORKERS = 1000
ROW = 501


def ten_million(*settings: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        small = watch(STUDY, Path(folder, "small.zarr"), *settings, "sweep.wavelength.count=101")
        store = Path(folder, "large.zarr")
        large = watch(STUDY, store, *settings)
        files = len(list(store.rglob("*")))
    small_time, large_time = (run.seconds / run.record["points"] for run in (small, large))
    ratio = large_time / small_time
    print(
        f"{large.record['points']:,} points in {large.seconds:.0f} s on two workers",
        f"driver: {describe_bytes(large.driver_bytes)} "
        + against_goal(large.driver_bytes < 2**30, "1 GiB"),
        f"largest worker: {describe_bytes(large.worker_bytes)} "
        + against_goal(large.worker_bytes < 2**30, "1 GiB"),
        f"files and folders: {files:,} {against_goal(files < 10_000, '10,000')}",
        f"first block: after {large.start_up:.1f} s {against_goal(large.start_up < 10, '10 s')}",
        f"a point: {duration(large_time)} against {duration(small_time)} at "
        f"{small.record['points']:,} points, {ratio:.2f}× {against_goal(ratio < 1.1, '1.1×')}",
        sep="\n  ",
        flush=True,
    )


@contextmanager
def remote_worker(folder: Path) -> Iterator[Client]:
    """As on a cluster: the scheduler is in this process, and results come to it over TLS."""
    with ExitStack() as cleanup:
        client, contact = start_scheduler(Settings("slurm", interface="lo"), folder, cleanup)
        command = [sys.executable, "-m", "distributed.cli.dask_worker", contact.address]
        command += ["--no-nanny", "--nthreads=2", "--host=127.0.0.1", "--no-dashboard"]
        command += [f"--dashboard-address={LOOPBACK_HTTP}", f"--tls-key={folder}/key.pem"]
        command += [f"--tls-{name}={folder}/certificate.pem" for name in ("ca-file", "cert")]
        worker = cleanup.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        cleanup.callback(worker.terminate)
        client.wait_for_workers(1, timeout=120)
        yield client


def driver_seconds(client: Client, store: Path, rows: int, blocks: int) -> tuple[int, float]:
    """The points of a block of so many rows, and the CPU time that the driver spends on one."""
    wavelengths = max(2, rows * blocks // 20)
    study = load_study(STUDY, {"numerics.orders": 1, "sweep.wavelength.count": wavelengths})
    with mock.patch.object(Pace, "size", return_value=rows * ROW), redirect_stderr(StringIO()):
        started = time.process_time()
        report = drive(Request(store), GivenWorkers(client), study)
        seconds = time.process_time() - started
    record = report.summary.store.attributes["runs"][-1]
    return record["points"] // record["blocks"], seconds / record["blocks"]


def feeding() -> None:
    with tempfile.TemporaryDirectory() as folder, remote_worker(Path(folder, "keys")) as client:
        driver_seconds(client, Path(folder, "warm-up.zarr"), 1, 40)
        small, least = driver_seconds(client, Path(folder, "small.zarr"), 1, 400)
        large, most = driver_seconds(client, Path(folder, "large.zarr"), 200, 40)
    for points, seconds in ((small, least), (large, most)):
        print(f"the driver takes {1 / seconds:.0f} blocks of {points:,} points a second")
    for name, whole, rows in (("angle-scan", "wavelength", 1), (STUDY, "height", 20)):
        study = load_study(name)
        points = rows_of(study, whole, rows)
        a_point = cpu_seconds(lambda s=study, p=points: solve_points(s, p))[0] / len(points[whole])
        size = min(WORKERS / BLOCKS_A_SECOND / a_point, Layout.of(study).chunk_points)
        a_block = least + (most - least) * (size - small) / (large - small)
        print(
            f"  at {duration(a_point)} a point ({name}), a block of {size:,.0f} points takes a "
            f"worker {duration(size * a_point)} and the driver {duration(a_block)}: it feeds "
            f"{size * a_point / a_block:,.0f} workers"
        )
    print(
        f"  it feeds {WORKERS:,} workers where a point takes {duration(WORKERS * most / large)} "
        "or more"
    )


def main(*settings: str) -> None:
    ten_million(*settings)
    feeding()


if __name__ == "__main__":
    main(*sys.argv[1:])
