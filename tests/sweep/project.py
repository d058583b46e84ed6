"""A user's folder with a study of one film, whose result is known in closed form."""

import json
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr
import yaml

import sheetwave
from sheetwave.cli import main
from sheetwave.store.claim import live_claim
from sheetwave.store.store import Store
from sheetwave.store.summary import Summary
from sheetwave.study import load_study
from sheetwave.sweep import slurm
from sheetwave.sweep.driver import claimed_store


def film_study(wavelengths=21, heights=3, **changes):
    return {
        "name": "film",
        "period": "300 nm",
        "cover": {"n": 1},
        "stack": [{"layer": {"python": "film:permittivity"}, "thickness": "$height"}],
        "substrate": {"n": 1.5},
        "source": {"wavelength": "$wavelength", "polarization": "TE"},
        "numerics": {"orders": 1},
        "sweep": {
            "height": [f"{100 + 50 * step} nm" for step in range(heights)],
            "wavelength": {"start": "500 nm", "stop": f"{499 + wavelengths} nm", "step": "1 nm"},
        },
    } | changes


def airy_reflectance(result):
    index = np.sqrt(4 + 0.1j + result.wavelength / 1000)
    top, bottom = (1 - index) / (1 + index), (index - 1.5) / (index + 1.5)
    round_trip = np.exp(4j * np.pi * index * result.height / result.wavelength)
    return abs((top + bottom * round_trip) / (1 + top * bottom * round_trip)) ** 2


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return value


class Project:
    def __init__(self, folder, launcher=(), **study):
        self.folder, self.launcher = folder, list(launcher)
        self.study, self.store = folder / "study.yaml", folder / "film.zarr"
        self.processes = []
        folder.mkdir(parents=True, exist_ok=True)
        shutil.copy(Path(__file__).with_name("film.py"), folder)
        self.write_study(**study)
        self.misbehave()

    def write_study(self, **study):
        self.study.write_text(yaml.safe_dump(film_study(**study), sort_keys=False))

    def misbehave(self, faults=None, **more):
        draft = self.folder / "faults.draft"
        draft.write_text(json.dumps((faults or {}) | more))
        draft.replace(self.folder / "faults.json")

    def calls(self):
        """The process and wavelength of each call of the material since this was last asked."""
        log = self.folder / "calls.log"
        lines = log.read_text().splitlines() if log.exists() else []
        log.unlink(missing_ok=True)
        return [(int(pid), float(wavelength)) for pid, wavelength in map(str.split, lines)]

    def solved_wavelengths(self):
        return {wavelength for _, wavelength in self.calls()}

    def command(self, *arguments):
        """The exit status of a command in this process."""
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return ended.value.code

    def run(self, *options):
        return self.command("run", self.study, "--out", self.store, *options)

    def start(self, *arguments, module="sheetwave", **options):
        """A command in a process of its own; `finish` gives its status and output."""
        log = self.folder / f"output-{len(self.processes)}.log"
        with log.open("w") as file:
            process = subprocess.Popen(
                [*self.launcher, sys.executable, "-P", "-m", module, *map(str, arguments)],
                **{"stdout": file, "stderr": file, "cwd": self.folder} | options,
            )
        process.log = log
        self.processes.append(process)
        return process

    def start_run(self, *options, **more):
        return self.start("run", self.study, "--out", self.store, *options, **more)

    def finish(self, process, status=0):
        assert process.wait(240) == status, process.log.read_text()
        return process.log.read_text()

    def close(self):
        for process in self.processes:
            if process.poll() is None:
                # Snakemake's drivers would outlive it.
                parent = psutil.Process(process.pid)
                for member in (parent, *parent.children(recursive=True)):
                    with suppress(psutil.NoSuchProcess):
                        member.kill()
            process.wait()

    def status(self):
        if not self.store.exists():
            return {"ok": 0}
        driver = live_claim(self.store, slurm.has_ended)
        return Summary.of(Store(self.store), None, True, driver).as_json()

    def failures(self):
        """The wavelengths that failed for each reason."""
        groups = self.status()["failures"]
        return {group["reason"]: {p["wavelength"] for p in group["points"]} for group in groups}

    def empty_store(self):
        """The store as a run finds it before its first block."""
        with claimed_store(self.store, load_study(self.study), False) as (store, _):
            return store

    def record(self, name):
        return xr.open_zarr(self.store, group="record")[name].load()

    def wait_for_more(self, points=1):
        wanted = self.status()["ok"] + points
        wait_for(lambda: self.status()["ok"] >= wanted)

    def result(self):
        return xr.open_zarr(self.store).load()

    def runs(self):
        return json.loads(self.result().attrs["runs"])

    def files(self):
        return {
            p.relative_to(self.store): p.read_bytes() for p in self.store.rglob("*") if p.is_file()
        }

    def assert_as_undisturbed(self):
        self.misbehave()
        result = self.result()
        assert (result.status == 1).all()
        undisturbed = sheetwave.solve(self.study).transpose(*result.status.dims, ...)
        xr.testing.assert_allclose(result, undisturbed, rtol=1e-12, atol=1e-14)
