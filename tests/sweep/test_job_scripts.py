"""Cluster files and the scripts that follow from them. No job is submitted here."""

import json
import re
import subprocess

import pytest

from sheetwave.study import load_study
from sheetwave.sweep.cluster.settings import read_settings
from sheetwave.sweep.workers.resources import Share, share_out
from sweep.project import Project

CLUSTER = "kind: slurm\njobs: 3\ncores: 4\nmemory: 1GB\nwalltime: 02:00:00\n"


def cluster_file(project, text):
    path = project.folder / "cluster.yaml"
    path.write_text(text)
    return path


def test_a_dry_run_prints_both_scripts_and_makes_nothing(project, capsys):
    more = "queue: long\naccount: optics\ndirectives: ['#SBATCH --qos=low', -J mine]\n"
    more += "prologue: [module load python, export OMP_NUM_THREADS=64]\ninterface: ib0"
    cluster = cluster_file(project, CLUSTER + more)
    arguments = (project.study, "--out", project.store, "--cluster", cluster, "--dry-run")
    assert project.command("submit", *arguments) == 0
    _, driver, worker = capsys.readouterr().out.split("#!/usr/bin/env bash")
    assert not list(project.folder.glob("film.zarr*"))
    for script in (driver.split("ORDER")[0], worker):
        assert all(text in script for text in ("long", "optics", "#SBATCH --qos=low", "02:00:00"))
        assert re.findall(r"OMP_NUM_THREADS=(\d+)", script) == ["64", "1"]
        assert re.findall(r"(?:-J |--job-name=)(\w+)", script)[-2:] == ["mine", "sheetwave"]
    for text in ("--mem=1G\n", "--cpus-per-task=4", "--nthreads 4", "--interface ib0", " tls://"):
        assert text in worker
    assert "--lifetime-stagger" in worker and "--dashboard-address 127.0.0.1:0" in worker


@pytest.mark.parametrize(
    ("kind", "mark", "job"),
    [("pbs", "#PBS", "PBS_JOBID"), ("lsf", "#BSUB", "LSB_JOBID"), ("sge", "#$", "JOB_ID")],
)
def test_other_batch_systems_get_scripts_in_which_paths_stay_text(
    tmp_path, capsys, kind, mark, job
):
    project = Project(tmp_path / 'it\'s $(touch oops) "here"\n`touch oops`')
    cluster = cluster_file(project, CLUSTER.replace("slurm", kind) + "prologue: [echo hello, exit]")
    assert project.run("--cluster", cluster, "--dry-run") == 0
    script = capsys.readouterr().out
    assert f"\n{mark} " in script
    logs = project.folder / "film.zarr.work/logs"
    logs.mkdir(parents=True)
    subprocess.run(["/bin/bash"], input=script, text=True, cwd=tmp_path, env={job: "7"}, check=True)
    assert (logs / "worker-7.log").read_text() == "hello\n"
    assert not list(tmp_path.rglob("oops"))


def test_a_queued_rerun_carries_its_options(project, capsys):
    project.empty_store()
    options = ("--rerun", "--where", "height>100 nm", "--set", "orders=3", "--memory", "1500MB")
    cluster = cluster_file(project, CLUSTER)
    assert (
        project.command("submit", project.store, "--cluster", cluster, *options, "--dry-run") == 0
    )
    scripts = capsys.readouterr().out
    request = json.loads(scripts.split("ORDER'")[1].split("\nORDER")[0])["request"]
    assert (request["where"], request["numerics"]) == (["height>100 nm"], ["orders=3"])
    assert "--mem=1500M" in scripts


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("02:00:00", 7200),
        ("2:00:00", 7200),
        ("30", 1800),
        ("10:30", 630),
        ("1-12", 129_600),
        ("2-00:30:00", 174_600),
        ("90 min", 5400),
    ],
)
def test_wall_times_mean_what_they_mean_to_slurm(project, text, seconds):
    path = cluster_file(project, CLUSTER.replace("02:00:00", text))
    assert read_settings(path).walltime == seconds


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("jobs", "job", "jobs"),
        ("jobs: 3\n", "", "add a line such as `jobs: 4`"),
        ("jobs: 3", "jobs: 0", "not a whole number from 1"),
        ("slurm", "condor", "not a known batch system"),
        ("1GB", "1000", "write it like 4 GB"),
        ("02:00:00", "noon", "not a length of time"),
        ("jobs: 3", 'jobs: 3\nqueue: "a\\nb"', "not a name"),
        ("jobs: 3", "jobs: 3\nprologue: [{a: b}]", "put quotes round"),
        ("jobs: 3", "jobs: 3\njobs: 4", "jobs"),
    ],
)
def test_a_bad_cluster_file_is_refused(project, capsys, old, new, message):
    assert project.run("--cluster", cluster_file(project, CLUSTER.replace(old, new))) == 2
    said = capsys.readouterr().err
    assert "cluster.yaml" in said and message in said
    assert not project.store.exists()


def test_only_large_points_get_several_threads():
    assert share_out(load_study("waveguide-exciton"), 8, 2**32, 2, "") == Share(8, 1)
    large = load_study("waveguide-exciton", ["numerics.orders=500"])
    assert share_out(large, 8, 2**36, 1000, "") == Share(8, 1)
    assert share_out(large, 8, 2**36, 2, "") == Share(2, 4)
    tight = share_out(large, 8, 2**32, 1000, "")
    assert tight.slots < 8 and tight.threads == 8 // tight.slots
