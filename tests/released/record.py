"""Records a release: its interface, and small stores that it wrote.

    PYTHON_OF_THE_RELEASE tests/released/record.py VERSION

It writes VERSION.json and VERSION.tar.xz beside this file. Never record a release twice: every
later version must pass with its files as they are.
"""

import json
import os
import shutil
import socket
import sys
import tarfile
import tempfile
import warnings
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import interface

import sheetwave
from sheetwave.study import load_study
from sheetwave.sweep.cluster.settings import Settings
from sheetwave.sweep.cluster.submission import Order
from sheetwave.sweep.driver import Request, _Run

HERE = Path(__file__).parent.resolve()
SMALL_GRIDS = {
    "waveguide-exciton": ["height.count=3", "wavelength.count=21", "refine.budget=20"],
    "angle-scan": ["theta.count=2", "wavelength.count=21", "refine.budget=12", "refine.rounds=2"],
}


def write_stores(folder):
    for name in ("refined", "orders", "table", "failed"):
        sheetwave.run(folder / f"{name}.yaml", folder / f"{name}.zarr", workers=1)
    _run_partly(folder / "half.yaml", folder / "half.zarr")
    for name, changes in SMALL_GRIDS.items():
        study = load_study(name, changes)
        (folder / f"{name}.yaml").write_text(json.dumps(study.document()["study"], indent=1))
        sheetwave.run(folder / f"{name}.yaml", folder / f"{name}.zarr", workers=1)


def _run_partly(study, store):
    keep = _Run._keep

    def keep_a_few(run, *arguments):
        keep(run, *arguments)
        if run._stored >= 3:
            raise sheetwave.SweepStopped("interrupted")

    _Run._keep = keep_a_few
    with suppress(sheetwave.SweepStopped):
        sheetwave.run(study, store, workers=1)
    _Run._keep = keep


def pack(folder, archive):
    """The folder's path and the host's name are all that is changed in the stores."""

    def anonymous(entry):
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        return None if "__pycache__" in entry.name else entry

    for root in folder.glob("*.zarr/zarr.json"):
        text = root.read_text().replace(str(folder), "/project")
        root.write_text(text.replace(f'\\"{socket.gethostname()}\\"', '\\"workstation\\"'))
    with tarfile.open(archive, "x:xz") as file:
        for path in sorted(folder.iterdir()):
            file.add(path, path.name, filter=anonymous)


def main(version):
    warnings.simplefilter("ignore", sheetwave.SweepWarning)
    os.environ["FILM_HAS_A_GAP"] = "yes"
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(HERE / "studies", Path(scratch).resolve() / "project")
        write_stores(folder)
        status = json.loads(interface.command("status", folder / "failed.zarr", "--json")[1])
        pack(folder, HERE / f"{version}.tar.xz")
    settings = Settings("slurm", jobs=2, cores=1, memory=2**30, walltime=600.0)
    script = Order(Request(Path("/project/half.zarr")), settings).script()
    recorded = {
        "commands": interface.commands(),
        "functions": interface.functions(),
        "study_keys": interface.study_keys(),
        "cluster_keys": [field.name for field in fields(Settings)],
        "results": interface.variables(),
        "status_keys": sorted(status),
        "queued_order": next(line for line in script.splitlines() if line.startswith("{")),
    }
    (HERE / f"{version}.json").write_text(json.dumps(recorded, indent=1) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
