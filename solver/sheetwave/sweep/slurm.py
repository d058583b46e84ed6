"""Asking SLURM about jobs, and calling any batch system's commands."""

import getpass
import os
import re
import subprocess
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

Result = TypeVar("Result")

_COMMAND_SECONDS = 90
# With these, jobs could not be found or followed.
_SBATCH_VARIABLES = tuple(
    f"SBATCH_{name}" for name in ("JOB_NAME", "OUTPUT", "ERROR", "ARRAY_INX", "WAIT")
)
_LEAVING_SECONDS = 15
_ENDED = frozenset(
    {"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED"}
    | {"NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT"}
)
# A job in one of these states has a script that runs, or has run.
_STARTED = frozenset({"RUNNING", "COMPLETING", "SIGNALING", "STAGE_OUT"})
_TRANSIENT = re.compile(
    r"socket timed out|unable to (contact|establish)|connect(ion)? (failure|refused|reset)"
    r"|connection timed out|temporarily un(able|available)|try again|zero bytes"
    r"|did not answer|transport endpoint"
    r"|in standby mode|communication.* (error|failure)|unexpected message|no job id",
    re.IGNORECASE,
)
_JOB_LIMIT = re.compile(r"(Max|Grp)Submit|job submit limit", re.IGNORECASE)
_OTHER_LIMIT = re.compile(r"Max(?!Submit)\w*Per(Job|Node)|QOSMin|MaxWall|Grp\w*Minutes")
_ADVICE = {
    "mem": "lower `memory`, give `memory_per_core` in its place, or leave both out",
    "exclusive|whole node|full node": "add `exclusive: true`",
    "account": "set `account` to one of yours",
    "partition": "set `queue` to one that `sinfo` lists",
    "time limit|MaxWall": "lower `walltime`",
    "node configuration|cpu count": "lower `cores` or `memory`",
}
_SUBMITTED = re.compile(r"(?m)^\s*(Submitted batch job )?(\d+)(?:(?:;| on cluster )(\S+))?\s*$")
# A controller is given this long to come back. The pauses stay short, since a driver past its wall
# time has only moments once it does.
OUTAGE_SECONDS = 1200.0
_LONGEST_PAUSE = 15.0


class Refused(Exception):
    """A command of the batch system failed. The message is its own."""

    @property
    def is_transient(self) -> bool:
        """The controller is busy or down. It may have carried the command out all the same."""
        return bool(_TRANSIENT.search(str(self)))

    @property
    def advice(self) -> str:
        """What to change in the cluster file, as a line to add to the message."""
        mends = (
            mend for words, mend in _ADVICE.items() if re.search(words, str(self), re.IGNORECASE)
        )
        return "".join(f"\nIn the cluster file, {mend}." for mend in list(mends)[:1])

    @property
    def is_job_limit(self) -> bool:
        """The user has as many jobs as are allowed. Without a reason's name, SLURM's message
        covers limits of size and time too, which waiting does not mend."""
        return bool(_JOB_LIMIT.search(str(self))) and not _OTHER_LIMIT.search(str(self))


class Job(NamedTuple):
    """`cluster` is empty unless the job went to one that --clusters named."""

    number: str
    cluster: str = ""


@dataclass(frozen=True)
class QueuedJob:
    state: str
    reason: str
    seconds_left: float

    @property
    def ended(self) -> bool:
        return self.state in _ENDED

    @property
    def waits(self) -> bool:
        """In the queue, for its node to boot, or suspended."""
        return not self.ended and self.state not in _STARTED


def call(command: Sequence[str], script: str = "") -> str:
    # What a job inherits from the job that submits it would override its own requests.
    inherited = ("SLURM_", "SRUN_", "SQUEUE_", "SCANCEL_", *_SBATCH_VARIABLES)
    environment = {
        name: value
        for name, value in os.environ.items()
        if name in ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_CLUSTERS")
        or not name.startswith(inherited)
    }
    try:
        ended = subprocess.run(
            command,
            input=script,
            capture_output=True,
            text=True,
            errors="replace",
            env=environment,
            timeout=_COMMAND_SECONDS,
            # Out of reach of Ctrl-C, which must not stop the cancelling of jobs.
            start_new_session=True,
        )
    except FileNotFoundError:
        raise Refused(
            f"{command[0]}: command not found. Is this machine part of the cluster?"
        ) from None
    except subprocess.TimeoutExpired:
        raise Refused(f"{command[0]} did not answer in {_COMMAND_SECONDS} s") from None
    if ended.returncode:
        raise Refused((ended.stderr or ended.stdout).strip() or f"{command[0]} failed")
    return ended.stdout


def pauses() -> Iterator[float]:
    pause = 1.0
    while True:
        yield pause
        pause = min(2 * pause, _LONGEST_PAUSE)


def patiently(action: Callable[[], Result], say: Callable[[str], None]) -> Result:
    """Repeats the action while the controller does not answer, or the user's job limit is full."""
    deadline, said, waits = time.monotonic() + OUTAGE_SECONDS, set(), pauses()
    while True:
        try:
            return action()
        except Refused as refusal:
            if refusal.is_job_limit:
                deadline = time.monotonic() + OUTAGE_SECONDS
            elif not refusal.is_transient or time.monotonic() > deadline:
                raise
            if str(refusal) not in said:
                said.add(str(refusal))
                say(f"waiting for SLURM, which says: {refusal}")
        time.sleep(next(waits))


def sbatch(script: str, *options: str) -> Job:
    """Sites print banners and quotas round the id, which alone has a line to itself."""
    answer = call(["sbatch", "--parsable", *options], script)
    found = _SUBMITTED.findall(answer)
    found = [match for match in found if match[0] or match[2]] or found
    if len(found) != 1:
        raise Refused(f"there is no job id, or more than one, in its answer: {answer.strip()}")
    return Job(*found[0][1:])


def jobs_named(name: str, clusters: Iterable[str] = ("",)) -> dict[Job, QueuedJob]:
    """This user's, with those that ended in the last few minutes. Needs no accounting database."""
    filters = f"--name={name}", f"--user={getpass.getuser()}"
    return {job: entry for cluster in clusters for job, entry in _squeue(cluster, *filters).items()}


def active(name: str, clusters: Iterable[str] = ("",)) -> list[Job]:
    return [job for job, entry in jobs_named(name, clusters).items() if not entry.ended]


def cancel(jobs: Sequence[Job]) -> None:
    for cluster in {job.cluster for job in jobs}:
        numbers = [job.number for job in jobs if job.cluster == cluster]
        call(["scancel", "--quiet", *_on(cluster), *numbers])


def cancel_named(
    name: str, clusters: Iterable[str] = ("",), check: Callable[[], None] = lambda: None
) -> list[Job]:
    """Cancel the jobs, and give them a moment to leave the queue. `check` comes between the listing
    and the cancelling, so that a caller who has lost the right to them ends no newer job."""
    if cancelled := active(name, clusters):
        check()
        cancel(cancelled)
        deadline, pause = time.monotonic() + _LEAVING_SECONDS, 0.1
        while time.monotonic() < deadline and set(active(name, clusters)) & set(cancelled):
            time.sleep(pause)
            pause *= 1.3
    return cancelled


def job(number: str) -> QueuedJob | None:
    """Of this machine's own cluster. None if SLURM no longer knows it."""
    try:
        return _squeue("", f"--jobs={number}").get(Job(number))
    except Refused as refusal:
        if "Invalid job id" in str(refusal):
            return None
        raise


def has_ended(number: str) -> bool:
    """False too where SLURM cannot be asked, or the id may be another cluster's."""
    try:
        return (found := job(number)) is not None and found.ended
    except Refused:
        return False


def _on(cluster: str) -> list[str]:
    return [f"--clusters={cluster}"] if cluster else []


def _squeue(cluster: str, *filters: str) -> dict[Job, QueuedJob]:
    options = ["--noheader", "--all", "--states=all", "--format=%A|%T|%L|%r", *_on(cluster)]
    rows = re.findall(
        r"(?m)^\s*(\d+)\|([A-Z_]+)\|([^|]*)\|(.*)$", call(["squeue", *options, *filters])
    )
    return {
        Job(number, cluster): QueuedJob(state, why.strip(), _seconds(left))
        for number, state, left, why in rows
    }


def _seconds(text: str) -> float:
    """From [days-][hours:]minutes:seconds. A job past its limit shows INVALID."""
    if ":" not in text:
        return 0.0 if text == "INVALID" else float("inf")
    days, _, clock = text.rpartition("-")
    parts = reversed(clock.split(":"))
    return int(days or 0) * 86400.0 + sum(int(part) * 60**place for place, part in enumerate(parts))
