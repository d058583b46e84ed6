"""A program written against a release keeps working: nothing of its interface may go."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from released import interface
from sheetwave.sweep.cluster.settings import read_settings
from sheetwave.sweep.cluster.submission import Order

RELEASED = json.loads(Path(__file__).with_name("0.1.0.json").read_text())
# A value for each key of the released cluster file.
CLUSTER_FILE = {
    "kind": "slurm",
    "jobs": 2,
    "cores": 4,
    "memory": "8 GB",
    "walltime": "02:00:00",
    "queue": "short",
    "account": "optics",
    "interface": "ib0",
    "scheduler_interface": "eth0",
    "scheduler_port": 8786,
    "prologue": ["module load gcc"],
    "directives": ["--constraint=avx2"],
    "tls": False,
    "connect_timeout": "2 min",
    "driver_memory": "4 GB",
    "driver_walltime": "1-00:00:00",
    "driver_queue": "long",
    "driver_directives": ["--qos=long"],
    "successors": 3,
}


@pytest.mark.parametrize("name", RELEASED["commands"])
def test_a_command_keeps_its_arguments_and_flags(name):
    then, now = RELEASED["commands"][name], interface.commands()[name]
    assert len(now["arguments"]) >= len(then["arguments"])
    for index, argument in enumerate(now["arguments"]):
        assert not argument["required"] or then["arguments"][index]["required"]
    for flag, was in then["flags"].items():
        assert now["flags"][flag]["takes_value"] == was["takes_value"], flag
        assert now["flags"][flag]["repeatable"] >= was["repeatable"], flag
    for flag, option in now["flags"].items():
        assert not option["required"] or then["flags"][flag]["required"], flag


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_a_function_takes_the_same_calls(name):
    then, now = RELEASED["functions"][name], interface.functions()[name]
    if isinstance(then, str):
        assert now == then, "an exception or a warning is caught by its base class"
        return
    by_name = {parameter["name"]: parameter for parameter in now}
    for place, was in enumerate(then):
        if was["kind"] == "VAR_KEYWORD":
            assert now[-1]["kind"] == "VAR_KEYWORD"
            continue
        parameter = now[place] if was["kind"].startswith("POSITIONAL") else by_name[was["name"]]
        assert parameter["kind"] in (was["kind"], "POSITIONAL_OR_KEYWORD"), was
        assert parameter["name"] == was["name"] or was["kind"] == "POSITIONAL_ONLY"
        assert "default" not in was or parameter["default"] == was["default"], was

    def required(parameters):
        return [p for p in parameters if "default" not in p and not p["kind"].startswith("VAR")]

    assert len(required(now)) <= len(required(then))


def test_no_study_key_goes():
    assert set(RELEASED["study_keys"]) - set(interface.study_keys()) == set()


@pytest.mark.parametrize("kind", ["slurm", "pbs", "lsf", "sge", "local"])
def test_a_cluster_file_with_every_key_is_read(tmp_path, kind):
    assert list(CLUSTER_FILE) == RELEASED["cluster_keys"]
    path = tmp_path / "cluster.yaml"
    path.write_text(json.dumps(CLUSTER_FILE | {"kind": kind}))
    settings = read_settings(path)
    assert (settings.kind, settings.jobs, settings.walltime) == (kind, 2, 7200)


@pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
def test_a_result_keeps_its_variables_and_attributes():
    found = interface.variables()
    for title, then in RELEASED["results"].items():
        now = found[title]
        assert {name: now["variables"].get(name) for name in then["variables"]} == then["variables"]
        assert set(then["attributes"]) <= set(now["attributes"])


def test_a_driver_job_that_is_queued_already_still_starts(tmp_path):
    """Its script holds the name of a module, and an order as JSON."""
    order = Order.parse(RELEASED["queued_order"])
    assert (order.request.store, order.settings.jobs) == (Path("/project/half.zarr"), 2)
    ended = subprocess.run(
        [sys.executable, "-P", "-m", "sheetwave.sweep.cluster.queued"],
        input=RELEASED["queued_order"].replace("/project", str(tmp_path)),
        # With no SLURM on the path, it gets as far as looking for its store.
        env={"SLURM_JOB_ID": "1", "PATH": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert ended.returncode == 2, ended.stderr
    assert "half.zarr does not exist" in ended.stderr
