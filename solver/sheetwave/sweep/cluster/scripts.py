"""Job scripts. dask-jobqueue writes a worker's; what it is given is quoted here."""

import hashlib
import math
import re
import shlex
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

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


@dataclass(frozen=True)
class Contact:
    """How a worker reaches the scheduler. `keys` is the folder of the TLS files."""

    address: str
    keys: Path | None


def job_name(store: Path, role: str) -> str:
    """The same for every run on a store, so that its jobs can be found without a record."""
    store = store.resolve()
    digest = hashlib.sha256(bytes(store)).hexdigest()[:8]
    return f"sheetwave-{role}-{re.sub(r'[^A-Za-z0-9_-]+', '_', store.stem)[:24]}-{digest}"


def log_folder(store: Path) -> Path:
    return work_folder(store) / "logs"


def log_file(store: Path, role: str, job: str) -> Path:
    return next(log_folder(store).glob(f"{role}-{job}.*"), log_folder(store) / f"{role}-{job}.log")


def worker_job(settings: Settings, store: Path, share: Share, contact: Contact, name: str) -> Any:
    """A dask-jobqueue Job: one Dask worker, with a thread for each block solved at once."""
    # Importing it would turn Ctrl-C into a silent exit with status 0.
    with mock.patch("signal.signal"):
        from dask_jobqueue import lsf, pbs, sge, slurm

    arguments = [
        *("--lifetime", f"{_LIFETIME * settings.walltime:.0f}s"),
        *("--lifetime-stagger", f"{_STAGGER * settings.walltime:.0f}s"),
        *("--no-dashboard", "--dashboard-address", LOOPBACK_HTTP),
        *(("--interface", settings.interface) if settings.interface else ()),
    ]
    if contact.keys:
        certificate, key = str(contact.keys / "certificate.pem"), str(contact.keys / "key.pem")
        arguments += ["--protocol", "tls", "--tls-ca-file", certificate]
        arguments += ["--tls-cert", certificate, "--tls-key", key]
    own_directives, prologue = _start(settings, store, "worker", share.threads)
    clock, megabytes = _clock(settings.walltime), math.ceil(settings.memory / _MIB)
    account = settings.account
    classes: dict[str, tuple[Any, dict[str, Any]]] = {
        "slurm": (
            slurm.SLURMJob,
            {
                "account": _word(account),
                "job_cpu": settings.cores,
                "job_mem": _slurm_memory(settings.memory),
            },
        ),
        "pbs": (
            pbs.PBSJob,
            {
                "account": account,
                "resource_spec": f"select=1:ncpus={settings.cores}:mem={megabytes}mb",
            },
        ),
        "lsf": (lsf.LSFJob, {"project": account, "ncpus": settings.cores, "mem": settings.memory}),
        "sge": (sge.SGEJob, {"project": account}),
    }
    job_class, own = classes[settings.kind]
    return job_class(
        scheduler=shlex.quote(contact.address),
        name=name,
        job_name=job_name(store, "worker"),
        queue=_word(settings.queue),
        walltime=clock[:-3] if settings.kind == "lsf" else clock,
        cores=share.slots,
        memory=settings.memory,
        processes=1,
        nanny=False,
        death_timeout=math.ceil(settings.connect_timeout),
        python=f"exec {shlex.quote(sys.executable)} -P",
        shebang="#!/usr/bin/env bash",
        job_extra_directives=[*_directives(settings.directives), *own_directives],
        job_script_prologue=[*prologue, "export DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED=False"],
        worker_extra_args=[shlex.quote(argument) for argument in arguments],
        **own,
    )


def driver_script(settings: Settings, store: Path, order: str) -> str:
    """`order` is one line of JSON."""
    own_directives, prologue = _start(settings, store, "driver", threads=1)
    queue = settings.driver_queue or settings.queue
    given = (
        settings.directives if settings.driver_directives is None else settings.driver_directives
    )
    directives = [
        *([f"--partition={_word(queue)}"] if queue else []),
        *([f"--account={_word(settings.account)}"] if settings.account else []),
        "--ntasks=1",
        "--cpus-per-task=1",
        f"--mem={_slurm_memory(settings.driver_memory)}",
        f"--time={_clock(settings.driver_walltime or settings.walltime)}",
        *_directives(given),
        *own_directives,
    ]
    command = shlex.join([sys.executable, "-P", "-m", "sheetwave.sweep.cluster.queued"])
    header = [f"#SBATCH {directive}" for directive in directives]
    # Not as an argument, which other users could read: the prologue may hold a secret.
    body = [*prologue, f"exec {command} <<'ORDER'", order, "ORDER"]
    return "\n".join(["#!/usr/bin/env bash", *header, "", *body, ""])


def _start(settings: Settings, store: Path, role: str, threads: int) -> tuple[list[str], list[str]]:
    """The directives and the first lines that give a job its name, its log and its environment.

    These directives come after the user's, and so win: jobs are found by name and log.
    """
    stem = str(log_folder(store) / f"{role}-")
    # The last word on threads is ours: a job inherits its submitter's.
    counts = " ".join(f"{variable}={threads}" for variable in THREAD_VARIABLES)
    lines = [*settings.prologue, f"export {counts}"]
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
