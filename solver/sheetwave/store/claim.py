"""One driver a store. File locks fail on NFS, so a claim is a folder that is renamed into place.

Claims are numbered. Taking over from a dead driver is creating the next number, which only one
contender can do, and a driver that was only frozen finds its token gone before it writes. The
folder alone proves nothing: it can survive its removal, and numbers start again after a release.
"""

import json
import os
import shutil
import socket
import tempfile
import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

import psutil

from sheetwave.disk import despite_stale_handles, fenced, move, read_file, write_together
from sheetwave.errors import InputError, SweepStopped

HEARTBEAT_SECONDS = 1.0
SILENCE_SECONDS = 30.0

# Whether the batch job of this id is known to have ended.
JobTest = Callable[[str], bool]


def work_folder(store: Path) -> Path:
    """Beside the store: its claim, the keys of a running cluster, and the logs of jobs."""
    store = store.resolve()
    return store.with_name(f"{store.name}.work")


@dataclass(frozen=True)
class Holder:
    host: str
    machine: str
    pid: int
    started: float
    job: str | None

    @classmethod
    def me(cls) -> Self:
        job = os.environ.get("SLURM_JOB_ID")
        return cls(socket.gethostname(), _machine(), os.getpid(), _start_of(os.getpid()), job)

    def alive(self, has_ended: JobTest) -> bool | None:
        """None where only its heartbeat can tell."""
        if self.machine == _machine():
            try:
                running = psutil.Process(self.pid).status() != psutil.STATUS_ZOMBIE
                return running and abs(_start_of(self.pid) - self.started) < 1
            except psutil.NoSuchProcess:
                return False
            except psutil.AccessDenied:
                return None
        return False if self.job and has_ended(self.job) else None

    def __str__(self) -> str:
        return f"process {self.pid} on {self.host}" + (f", job {self.job}" if self.job else "")


class Claim:
    """Each has a token of its own, and only the holder's names a file in the folder."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._token = folder, f"token.{uuid.uuid4().hex}"
        self.progress: dict[str, Any] = {}

    @classmethod
    def on(cls, store: Path) -> Self | None:
        """The latest claim, whose holder may be dead."""
        claims = sorted(work_folder(store).glob("claim.*"), key=_number)
        return cls(claims[-1]) if claims else None

    @property
    def holder(self) -> Holder | None:
        try:
            return Holder(**json.loads(read_file(self.folder / "holder.json")))
        except (OSError, ValueError, TypeError):
            return None

    def looks_alive(self, has_ended: JobTest) -> bool:
        """Without waiting, so it trusts that the machines' clocks agree."""
        alive = (holder := self.holder) and holder.alive(has_ended)
        return time.time() - self._last_beat() < SILENCE_SECONDS if alive is None else bool(alive)

    def read_progress(self) -> dict[str, Any]:
        with suppress(OSError, ValueError):
            return dict(json.loads(read_file(self.folder / "progress.json")))
        return {}

    def ask_to_stop(self) -> None:
        with suppress(FileNotFoundError):
            (self.folder / "cancel").touch()

    def is_mine(self) -> bool:
        try:
            # NFS may answer a mere `exists` from its cache.
            despite_stale_handles(lambda: (self.folder / self._token).open("rb").close())
        except FileNotFoundError:
            return False
        return True

    def require(self) -> None:
        if not self.is_mine():
            raise SweepStopped("another driver has taken the store over")

    def check(self) -> None:
        self.require()
        if (self.folder / "cancel").exists():
            raise SweepStopped("cancelled by `sheetwave cancel`")

    def _is_held(self, say: Callable[[str], None], has_ended: JobTest) -> bool:
        if (holder := self.holder) is None:
            return False
        if (alive := holder.alive(has_ended)) is not None:
            return alive
        say(f"{holder} claims the store; waiting up to {SILENCE_SECONDS:g} s for a sign of life")
        first, deadline = self._last_beat(), time.monotonic() + SILENCE_SECONDS
        while time.monotonic() < deadline and self._last_beat() == first:
            time.sleep(HEARTBEAT_SECONDS / 4)
        return self._last_beat() not in (first, 0.0)

    def _last_beat(self) -> float:
        try:
            # Opening it makes NFS drop its cached times.
            with despite_stale_handles(lambda: (self.folder / "holder.json").open("rb")) as file:
                return os.fstat(file.fileno()).st_mtime
        except OSError:
            return 0.0

    def _beat(self, released: threading.Event) -> None:
        while not released.wait(HEARTBEAT_SECONDS):
            with suppress(OSError):
                if not self.is_mine():
                    return
                os.utime(self.folder / "holder.json")
                write_together(
                    [(self.folder / "progress.json", [json.dumps(self.progress).encode()])],
                    durable=False,
                )


def live_claim(store: Path, has_ended: JobTest) -> Claim | None:
    """The claim of the driver that runs on the store now, if one does."""
    claim = Claim.on(store)
    return claim if claim and claim.looks_alive(has_ended) else None


@contextmanager
def claiming(
    store: Path, say: Callable[[str], None], has_ended: JobTest = lambda job: False
) -> Iterator[Claim]:
    work = work_folder(store)
    try:
        claim = _acquire(store, say, has_ended)
    except OSError as error:
        with suppress(OSError):
            work.rmdir()
        raise InputError(f"{store}: cannot write beside the store: {error.strerror}") from None
    released = threading.Event()
    heart = threading.Thread(target=claim._beat, args=(released,), daemon=True)
    heart.start()
    try:
        with fenced(store, claim.require), fenced(work / "new", claim.require):
            yield claim
    finally:
        released.set()
        heart.join()
        with suppress(OSError):
            if claim.is_mine():
                shutil.rmtree(claim.folder, ignore_errors=True)
            work.rmdir()


def _acquire(store: Path, say: Callable[[str], None], has_ended: JobTest) -> Claim:
    work = work_folder(store)
    while True:
        previous = Claim.on(store)
        if previous and previous._is_held(say, has_ended):
            raise InputError(
                f"{store} is in use: another driver ({previous.holder}) is already running on it. "
                "Wait for it, or end it with `sheetwave cancel`"
            )
        work.mkdir(parents=True, exist_ok=True)
        folder = work / f"claim.{_number(previous.folder) + 1 if previous else 1}"
        claim = Claim(folder)
        draft = Path(tempfile.mkdtemp(dir=work, prefix="draft."))
        try:
            draft.chmod(work.stat().st_mode)
            (draft / "holder.json").write_text(json.dumps(asdict(Holder.me())))
            (draft / claim._token).touch(exist_ok=False)
            move(draft, folder)
        except OSError:
            shutil.rmtree(draft)
            if not folder.exists():
                raise
            continue
        for older in work.glob("claim.*"):
            if _number(older) < _number(folder):
                shutil.rmtree(older, ignore_errors=True)
        return claim


def _number(claim: Path) -> int:
    return int(claim.suffix[1:])


def _start_of(pid: int) -> float:
    """Since boot, which setting the clock does not change."""
    return float(psutil.Process(pid).create_time() - psutil.boot_time())


def _machine() -> str:
    """Equal where process ids mean the same; containers and hosts can share a name."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {os.readlink('/proc/self/ns/pid')}"
    except OSError:
        return socket.gethostname()
