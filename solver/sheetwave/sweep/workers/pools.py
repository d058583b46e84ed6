"""Where blocks are solved: on this machine, or on a Dask cluster that already runs."""

import asyncio
import logging
import time
from abc import ABC, abstractmethod
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

from sheetwave.errors import InputError, SweepStopped
from sheetwave.store.claim import Claim
from sheetwave.study import Study
from sheetwave.sweep.workers.resources import Share, machine_memory, share_out
from sheetwave.sweep.workers.sandbox import close_sandbox, sandbox_of

if TYPE_CHECKING:
    from distributed import Client

LOOPBACK_HTTP = "127.0.0.1:0"
_CONNECT_SECONDS = 20
_NO_WORKER_SECONDS = 600.0


class Workers(ABC):
    """`slots` is the number of blocks that can be solved at once now, and `planned_slots` the
    number once every worker has come."""

    slots: int = 0
    planned_slots: int = 1
    longest_point: float = float("inf")
    share = Share(1)

    @abstractmethod
    def plan(self, study: Study, points: int) -> None:
        """Set `share`, or refuse points that will not fit. Starts nothing."""

    @abstractmethod
    def start(self, run: str, claim: Claim, cleanup: ExitStack) -> "Client":
        """Without waiting for a worker."""

    def tend(self, demand: int) -> str:
        """Called several times a second with the slots that could be used. Returns what the
        workers are waited for, if they are."""
        return ""


class LocalWorkers(Workers):
    """Points are solved in child processes, so Dask's worker can be threads of the driver. That
    saves starting it and copying results, and opens no port that takes tasks."""

    def __init__(self, count: int | None = None, memory: int | None = None) -> None:
        if count is not None and count < 1:
            raise InputError(f"--workers {count}: there must be at least one")
        self._count, self._memory = count, memory

    def __str__(self) -> str:
        return f"{self.slots} local workers"

    def plan(self, study: Study, points: int) -> None:
        from dask.system import CPU_COUNT

        cores = self._count or CPU_COUNT
        mend = "give it more memory" if self._memory else "use a cluster with larger nodes"
        self.share = share_out(study, cores, self._memory or machine_memory(), points, mend)
        self.slots = self.planned_slots = self.share.slots

    def start(self, run: str, claim: Claim, cleanup: ExitStack) -> "Client":
        sandbox_of(run, self.share.threads)  # imports the solver while this process imports Dask
        cleanup.callback(close_sandbox, run)
        import dask
        from distributed import Client, LocalCluster
        from distributed.comm.inproc import global_manager

        # Only a label, which Dask would otherwise find by asking for a route to the internet.
        # It is private to distributed, so tests/sweep/test_sandbox.py checks that it still works.
        global_manager._ip = getattr(global_manager, "_ip", None) or "127.0.0.1"
        cleanup.enter_context(dask.config.set(QUIET_DASK | _ONE_WORKER))
        cluster = LocalCluster(
            n_workers=1,
            threads_per_worker=self.slots,
            processes=False,
            memory_limit=0,
            dashboard_address=LOOPBACK_HTTP,
            worker_dashboard_address=LOOPBACK_HTTP,
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        )
        cleanup.enter_context(cluster)
        client = cleanup.enter_context(Client(cluster, set_as_default=False))
        cleanup.callback(close_sandbox, run)  # first, since Dask waits for running blocks
        return client


class GivenWorkers(Workers):
    """The user's own Dask cluster. It is left as it was found."""

    def __init__(self, cluster: "str | Client") -> None:
        self._cluster = cluster
        self._counted, self._last_seen = -float("inf"), time.monotonic()

    def __str__(self) -> str:
        address = (
            self._cluster if isinstance(self._cluster, str) else self._cluster.scheduler.address
        )
        return f"the Dask cluster at {address}"

    def plan(self, study: Study, points: int) -> None:
        with ExitStack() as cleanup:
            workers = self._connect(cleanup).scheduler_info(n_workers=-1)["workers"].values()
        if limits := [worker["memory_limit"] for worker in workers if worker["memory_limit"]]:
            share_out(study, 1, min(limits), points, "start the workers with more")

    def start(self, run: str, claim: Claim, cleanup: ExitStack) -> "Client":
        self._client = self._connect(cleanup)
        cleanup.callback(self._release, run)
        self._last_seen = time.monotonic()
        return self._client

    def tend(self, demand: int) -> str:
        now = time.monotonic()
        if now - self._counted > 2:
            if self._client.status != "running":
                raise SweepStopped("the connection to the Dask scheduler is lost")
            with suppress(OSError):
                threads = self._client.nthreads(callback_timeout=_CONNECT_SECONDS)
                self.slots, self._counted = sum(threads.values()), now
            self.planned_slots = max(1, self.slots)
        if self.slots:
            self._last_seen = now
        elif now - self._last_seen > _NO_WORKER_SECONDS:
            raise SweepStopped(f"{self} has had no worker for {_NO_WORKER_SECONDS / 60:g} minutes")
        return "" if self.slots else "the scheduler has no workers"

    def _connect(self, cleanup: ExitStack) -> "Client":
        from distributed import Client

        if not isinstance(self._cluster, str):
            return self._cluster
        try:
            client = Client(self._cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"--scheduler {self._cluster}: cannot connect to it: {error}"
            ) from None
        return cleanup.enter_context(client)

    def _release(self, run: str) -> None:
        async def release() -> None:
            await asyncio.wait_for(
                self._client.run(close_sandbox, run, on_error="ignore"), _CONNECT_SECONDS
            )

        if self._client.status == "running":
            with suppress(OSError, TimeoutError):
                self._client.sync(release)


# The profiler and the web pages cost time, and nobody looks at them.
QUIET_DASK = {
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.http.routes": ["distributed.http.health"],
    "distributed.worker.http.routes": ["distributed.http.health"],
    "distributed.admin.tick.interval": "500ms",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.active-memory-manager.start": False,
    # These logs would keep the last thousand tasks' arrays alive.
    "distributed.admin.low-level-log-length": 2,
    # The driver counts lost workers itself, and tells suspects from their neighbours.
    "distributed.scheduler.allowed-failures": 0,
}
_ONE_WORKER = {
    "distributed.scheduler.work-stealing": False,
    "distributed.worker.memory.monitor-interval": "1h",
    "distributed.client.scheduler-info-interval": "1h",
}
