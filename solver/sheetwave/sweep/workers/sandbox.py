"""Calls in a child process, so that a crash or an endless loop costs the point and no worker."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from multiprocessing.reduction import send_handle
from typing import Any

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
# Otherwise glibc hands each block's arrays back to the system, and the next block faults them in.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
_LONGEST_POLL = 86_400.0


class CallFailed(Exception):
    """The call is at fault; the message is the reason."""


class Crashed(CallFailed):
    """The process ended in the call. Something else may have killed it."""


class SandboxLost(Exception):
    """The fork server was killed or closed, which is no fault of the call."""


class SolverUnavailable(Exception):
    """The solver cannot be imported on this machine."""


@dataclass(frozen=True)
class _Child:
    pid: int
    channel: Connection


class Sandbox:
    """One fork server, and a child for each thread that calls at the same time."""

    def __init__(self, threads: int) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Child] = []
        self._ready = self.closed = False
        self.calls = 0
        self._control, theirs = Pipe()
        environment = _KEEP_FREED_MEMORY | os.environ
        environment |= dict.fromkeys(THREAD_VARIABLES, str(threads))
        environment["PYTHONPATH"] = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        with theirs:
            self._server = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "sheetwave.sweep.workers.forkserver",
                    str(theirs.fileno()),
                ],
                pass_fds=[theirs.fileno()],
                env=environment,
                stdin=subprocess.DEVNULL,
            )

    @property
    def alive(self) -> bool:
        return self._server.poll() is None

    def call(
        self, function: Callable[..., Any], *arguments: Any, seconds: float
    ) -> tuple[Any, float]:
        """The function's result, and the time it took."""
        child = self._take_child()
        started = time.perf_counter()
        try:
            _send(child.channel, (function, arguments))
            while not child.channel.poll(min(seconds, _LONGEST_POLL)):
                if time.perf_counter() - started >= seconds:
                    self._end(child)
                    raise CallFailed(f"exceeded the time limit of {seconds:g} s")
            returned, answer = child.channel.recv()
        except (EOFError, OSError):
            raise Crashed(_describe_exit(self._end(child))) from None
        finally:
            with self._lock:
                self.calls -= 1
        self._idle.append(child)
        if not returned:
            raise CallFailed(answer)
        return answer, time.perf_counter() - started

    def close(self) -> None:
        """End the server, and with it every child."""
        self.closed = True
        if not self._ready:
            self._server.kill()
        with self._lock:
            self._control.close()
            for child in self._idle:
                child.channel.close()
        self._server.wait()

    def _take_child(self) -> _Child:
        with self._lock:
            try:
                if self.closed:
                    raise SandboxLost
                if not self._ready:
                    self._await_server()
                child = self._idle.pop() if self._idle else self._fork()
            except (EOFError, OSError):
                raise SandboxLost from None
            self.calls += 1
            return child

    def _await_server(self) -> None:
        try:
            failure = self._control.recv()
        except EOFError:
            code = self._server.wait()
            if -code in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT):
                raise
            failure = f"importing it {_describe_exit(code)}"
        if failure:
            raise SolverUnavailable(
                f"a worker on {os.uname().nodename} cannot load the solver:\n{failure}"
            )
        self._ready = True

    def _fork(self) -> _Child:
        ours, theirs = Pipe()
        with theirs:
            _send(self._control, None)
            send_handle(self._control, theirs.fileno(), self._server.pid)
            return _Child(self._control.recv(), ours)

    def _end(self, child: _Child) -> int:
        with self._lock, child.channel:
            try:
                _send(self._control, child.pid)
                return int(self._control.recv())
            except (EOFError, OSError):
                if not child.channel.poll():  # still open, so the id is still the child's
                    with suppress(ProcessLookupError):
                        os.kill(child.pid, signal.SIGKILL)
                raise SandboxLost from None


def _send(channel: Connection, message: object) -> None:
    # A failed `send` leaves a view of a BytesIO in its traceback. Collecting that crashes Python
    # 3.12.0, and prints an error in 3.13.
    channel.send_bytes(pickle.dumps(message))


def _describe_exit(code: int) -> str:
    if code >= 0:
        return f"killed its worker process (exit status {code})"
    hint = "; out of memory?" if code == -signal.SIGKILL else ""
    return f"killed its worker process ({signal.strsignal(-code)}{hint})"


_sandboxes: dict[str, Sandbox] = {}
_registry_lock = threading.Lock()


def sandbox_of(run: str, threads: int) -> Sandbox:
    """This process's sandbox for a run. Runs share none, so a mended module is imported afresh."""
    with _registry_lock:
        if run not in _sandboxes:
            # A killed driver leaves its sandbox behind on a cluster that lives on.
            for other in [name for name, sandbox in _sandboxes.items() if not sandbox.calls]:
                _sandboxes.pop(other).close()
        sandbox = _sandboxes.get(run)
        if sandbox is None or not (sandbox.alive or sandbox.closed):
            sandbox = _sandboxes[run] = Sandbox(threads)
        return sandbox


def close_sandbox(run: str) -> None:
    """It stays registered, so that a block that comes late does not start another."""
    with _registry_lock:
        if run in _sandboxes:
            _sandboxes[run].close()
