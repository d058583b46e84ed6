"""Job scripts. dask-jobqueue writes a worker's; what it is given is quoted here."""

import hashlib
import math
import re
import shlex
import signal
import sys
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from sheetwave.store.claim import work_folder
from sheetwave.sweep.cluster.settings import Settings
from sheetwave.sweep.workers.pools import LOOPBACK_HTTP
from sheetwave.sweep.workers.resources import Share
from sheetwave.sweep.workers.sandbox import THREAD_VARIABLES

# Shares of the wall time. Workers retire before it ends, and not all at once.
_LIFETIME, _STAGGER = 0.85, 0.08
LONGEST_POINT = 0.7
_JOB_ID = {"slurm": "SLURM_JOB_ID", "pbs": "PBS_JOBID", "lsf": "LSB_JOBID", "sge": "JOB_ID"}
_MIB = 2**20
_DRIVER_MEMORY = 2**31


@dataclass(frozen=True)
class Contact:
    """How a worker reaches the scheduler. `address` may list several, with commas. `keys` is the
    folder of the TLS files."""

    address: str
    keys: Path | None
    interfaces: str = ""


def job_name(store: Path, role: str) -> str:
    """The same for every run on a store, so that its jobs can be found without a record."""
    store = store.resolve()
    digest = hashlib.sha256(bytes(store)).hexdigest()[:8]
    return f"sheetwave-{role}-{re.sub(r'[^A-Za-z0-9_-]+', '_', store.stem)[:24]}-{digest}"


def log_folder(store: Path) -> Path:
    return work_folder(store) / "logs"


def log_file(store: Path, role: str, job: str) -> Path:
    return next(log_folder(store).glob(f"{role}-{job}.*"), log_folder(store) / f"{role}-{job}.log")


def worker_name(kind: str, number: int | str) -> str:
    """A SLURM worker is named by its job, so that one whose id sbatch never told is known too."""
    return f"worker-{'$SLURM_JOB_ID' if kind == 'slurm' else number}"


def _job_queue() -> ModuleType:
    """On import, dask-jobqueue makes Ctrl-C a silent exit with status 0, and fails outside the main
    thread. So it is imported while no handler can be set."""
    setter = signal.signal
    signal.signal = lambda *_: None  # type: ignore[assignment]
    try:
        import dask_jobqueue
    finally:
        signal.signal = setter
    return dask_jobqueue


def worker_job(settings: Settings, store: Path, share: Share, contact: Contact, name: str) -> Any:
    """A dask-jobqueue Job: one Dask worker, with a thread for each block solved at once."""
    slurm, pbs, lsf, sge = (getattr(_job_queue(), kind) for kind in ("slurm", "pbs", "lsf", "sge"))
    arguments = [
        *("--lifetime", f"{_LIFETIME * settings.walltime:.0f}s"),
        *("--lifetime-stagger", f"{_STAGGER * settings.walltime:.0f}s"),
        *("--point-bytes", str(share.point_bytes), "--blas-threads", str(share.threads)),
        *(["--all-cores"] if not settings.cores else []),
        *("--no-dashboard", "--dashboard-address", LOOPBACK_HTTP),
        *(("--interface", settings.interface) if settings.interface else ()),
    ]
    if contact.keys:
        certificate, key = str(contact.keys / "certificate.pem"), str(contact.keys / "key.pem")
        arguments += ["--protocol", "tls", "--tls-ca-file", certificate]
        arguments += ["--tls-cert", certificate, "--tls-key", key]
    our_directives, prologue = _start(settings, store, "worker", share.threads)
    clock, megabytes = _clock(settings.walltime), math.ceil(settings.job_memory / _MIB)
    if settings.kind == "slurm":
        our_directives = [
            *_memory_directives(settings.memory, settings.memory_per_core),
            *["--exclusive"] * settings.exclusive,
            *our_directives,
        ]
    # We write the memory ourselves, since a site may forbid --mem.
    skipped = (
        ["--mem=", *["--cpus-per-task="] * (not settings.cores)] if settings.kind == "slurm" else []
    )
    skipped += ["-M "] * (settings.kind == "lsf" and not megabytes)
    account = settings.account
    classes: dict[str, tuple[Any, dict[str, Any]]] = {
        "slurm": (
            slurm.SLURMJob,
            {
                "account": _word(account),
                "job_cpu": settings.cores,
            },
        ),
        "pbs": (
            pbs.PBSJob,
            {
                "account": account,
                "resource_spec": f"select=1:ncpus={settings.cores}"
                + f":mem={megabytes}mb" * bool(megabytes),
            },
        ),
        "lsf": (
            lsf.LSFJob,
            {"project": account, "ncpus": settings.cores, "mem": settings.job_memory or 1},
        ),
        "sge": (sge.SGEJob, {"project": account}),
    }
    job_class, specific = classes[settings.kind]
    return job_class(
        scheduler=shlex.quote(contact.address),
        name=name,
        job_name=job_name(store, "worker"),
        queue=_word(settings.queue),
        walltime=clock[:-3] if settings.kind == "lsf" else clock,
        cores=share.slots,
        memory=settings.job_memory or _MIB,  # the worker finds its own limit
        processes=1,
        nanny=False,
        death_timeout=math.ceil(settings.connect_timeout),
        python=" ".join(
            filter(None, ["exec", settings.launcher, shlex.quote(sys.executable), "-P"])
        ),
        worker_command="sheetwave.sweep.cluster.worker",
        job_directives_skip=skipped,
        shebang="#!/usr/bin/env bash",
        job_extra_directives=[*_directives(settings.directives), *our_directives],
        job_script_prologue=[*prologue, "export DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED=False"],
        worker_extra_args=[shlex.quote(argument) for argument in arguments],
        **specific,
    )


def driver_script(settings: Settings, store: Path, order: str) -> str:
    """`order` is one line of JSON."""
    our_directives, prologue = _start(settings, store, "driver", threads=1)
    queue = settings.driver_queue or settings.queue
    given = (
        settings.directives if settings.driver_directives is None else settings.driver_directives
    )
    directives = [
        *([f"--partition={_word(queue)}"] if queue else []),
        *([f"--account={_word(settings.account)}"] if settings.account else []),
        "--ntasks=1",
        "--cpus-per-task=1",
        *_driver_memory(settings),
        *["--exclusive"] * (settings.exclusive and not settings.driver_queue),
        f"--time={_clock(settings.driver_walltime or settings.walltime)}",
        *_directives(given),
        *our_directives,
    ]
    command = shlex.join([sys.executable, "-P", "-m", "sheetwave.sweep.cluster.queued"])
    header = [f"#SBATCH {directive}" for directive in directives]
    # Not as an argument, which other users could read: the prologue may hold a secret.
    body = [*prologue, f"exec {command} <<'ORDER'", order, "ORDER"]
    return "\n".join(["#!/usr/bin/env bash", *header, "", *body, ""])


def _driver_memory(settings: Settings) -> list[str]:
    """Unless it has its own, the driver asks for memory in the way that the workers do."""
    if settings.driver_memory or settings.driver_memory_per_core:
        return _memory_directives(settings.driver_memory, settings.driver_memory_per_core)
    return _memory_directives(_DRIVER_MEMORY * bool(settings.memory), settings.memory_per_core)


def _memory_directives(whole: int, per_core: int) -> list[str]:
    if whole:
        return [f"--mem={_slurm_memory(whole)}"]
    return [f"--mem-per-cpu={_slurm_memory(per_core)}"] if per_core else []


def _start(settings: Settings, store: Path, role: str, threads: int) -> tuple[list[str], list[str]]:
    """The directives and the first lines that give a job its name, its log and its environment.

    These directives come after the user's, and so win: jobs are found by name and log.
    """
    stem = str(log_folder(store) / f"{role}-")
    # The last word on threads is ours: a job inherits its submitter's.
    counts = " ".join(f"{variable}={threads}" for variable in THREAD_VARIABLES)
    lines = [*settings.prologue, f"export {counts}"]
    if settings.launcher and role == "worker":
        # From version 22.05 on, srun does not take this over from the job.
        lines.append('export SRUN_CPUS_PER_TASK="$SLURM_CPUS_ON_NODE"')
    name = [f"--job-name={job_name(store, role)}"] if settings.kind == "slurm" else []
    if settings.kind == "slurm" and stem.isprintable() and "\\" not in stem:
        return [*name, f"--output={_word(stem.replace('%', '%%') + '%j.log')}"], lines
    redirect = f'exec >> {shlex.quote(stem)}"${_JOB_ID[settings.kind]}".log 2>&1'
    return [*name, "-o /dev/null", "-e /dev/null"], [redirect, *lines]


def _directives(lines: tuple[str, ...]) -> list[str]:
    """With or without their #SBATCH."""
    return [re.sub(r"^\s*#(SBATCH|PBS|BSUB|\$)\s+", "", line) for line in lines]


def _word(text: str | None) -> str | None:
    """sbatch reads quotes as a shell does, but a backslash escapes within them too."""
    return shlex.quote(text).replace("\\", "\\\\") if text else None


def _slurm_memory(count: int) -> str:
    megabytes = math.ceil(count / _MIB)
    return f"{megabytes}M" if megabytes % 1024 else f"{megabytes // 1024}G"


def _clock(seconds: float) -> str:
    """In whole minutes, as batch systems count."""
    hours, minutes = divmod(math.ceil(seconds / 60), 60)
    return f"{hours:02d}:{minutes:02d}:00"
