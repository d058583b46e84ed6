"""Other sites' SLURM, as wrappers round the real commands."""

import os
import shlex
from types import SimpleNamespace

import pytest

from sheetwave.sweep import slurm as commands
from sheetwave.sweep.workers.resources import control_group_limits
from slurm.scratch import SEARCH_PATH

TIMED_OUT = "echo 'sbatch: error: Socket timed out on send/recv operation' >&2; exit 1"
COUNTED = 'echo >> "$0.calls"; calls=$(wc -l < "$0.calls")'
SITES = {
    "banner": (
        'echo "--- Welcome to Cluster42, 7 jobs ahead ---"; $real "$@"; echo "quota: 12 of 99"'
    ),
    "busy": f'{COUNTED}; [ $calls -gt 2 ] || {{ {TIMED_OUT}; }}; $real "$@"',
    "queued all the same": (
        f'{COUNTED}; [ $calls -gt 1 ] || {{ $real "$@" >/dev/null; {TIMED_OUT}; }}; $real "$@"'
    ),
    "job limit": (
        f"{COUNTED}; "
        f'[ $calls -gt 2 ] || {{ echo QOSMaxSubmitJobPerUserLimit >&2; exit 1; }}; $real "$@"'
    ),
}
NO_MEMORY = (
    "script=$(cat); "
    'case $script in *--mem=*) echo "--mem is forbidden" >&2; exit 1;; esac; '
    'echo "$script" | $real "$@"'
)


def at_site(project, **wrappers):
    folder, real = project.folder / "site", project.slurm.folder / "bin"
    folder.mkdir()
    for name, body in wrappers.items():
        (folder / name).write_text(f"#!/bin/sh\nreal={shlex.quote(str(real / name))}\n{body}\n")
        (folder / name).chmod(0o755)
    project.launcher.append(f"PATH={os.pathsep.join([str(folder), str(real), SEARCH_PATH])}")
    return project


def assert_runs_in_one_job(project, **settings):
    project.write_cluster(jobs=1, cores=1, **settings)
    output = project.finish(project.start_on_cluster())
    assert not project.jobs()
    assert len(list(project.folder.glob("*.work/logs/worker-*.log"))) == 1
    project.assert_as_undisturbed()
    return output


@pytest.mark.parametrize("site", SITES)
def test_a_sweep_runs_once_and_leaves_no_job(new_project, site):
    assert_runs_in_one_job(at_site(new_project(), sbatch=SITES[site]))


def test_submit_reads_the_id_between_banners(new_project):
    project = at_site(new_project(), sbatch=SITES["banner"])
    assert project.submit() in project.jobs("driver")
    project.slurm.call("scancel", *project.jobs())


@pytest.mark.parametrize("memory", [{}, {"memory_per_core": "1GB"}])
def test_a_site_that_forbids_mem(new_project, memory):
    assert_runs_in_one_job(at_site(new_project(), sbatch=NO_MEMORY), memory=None, **memory)


def test_a_job_on_a_named_cluster_is_followed_there(new_project):
    # The scratch cluster has no database, so the name is checked and then taken out.
    checked = (
        'for a; do shift; case $a in --clusters=far) seen=1;; *) set -- "$@" "$a";; esac; done; '
        '[ -z "$seen" ] || echo >> "$0.far"; $real "$@"'
    )
    project = at_site(
        new_project(), sbatch='echo "$($real "$@");far"', squeue=checked, scancel=checked
    )
    assert_runs_in_one_job(project)
    assert (project.folder / "site/scancel.far").exists()


def test_a_variable_that_overrides_the_file_is_named(new_project):
    project = new_project()
    project.launcher.append("SBATCH_TIMELIMIT=5")
    assert "SBATCH_TIMELIMIT" in assert_runs_in_one_job(project, launcher="srun")


def test_a_node_that_boots_is_still_waiting():
    assert commands.QueuedJob("CONFIGURING", "None", 600).waits


def test_checking_a_cluster_file(new_project):
    project = at_site(new_project(), sbatch=NO_MEMORY)
    check = ("check", "--cluster", project.cluster)
    assert "memory_per_core" in project.finish(project.start(*check), status=2)
    project.write_cluster(memory=None)
    assert "works; one point" in project.finish(project.start(*check))
    assert not list(project.folder.glob("sheetwave-trial-*"))


def test_a_controller_that_is_down_for_ten_minutes(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(
        commands,
        "time",
        SimpleNamespace(
            monotonic=lambda: clock[0], sleep=lambda pause: clock.append(clock.pop() + pause)
        ),
    )

    def ask():
        if clock[0] < 600:
            raise commands.Refused("Unable to contact slurm controller (connect failure)")
        return "queued"

    said = []
    assert commands.patiently(ask, said.append) == "queued" and len(said) == 1


def test_the_memory_limit_is_that_of_the_jobs_own_control_group(tmp_path):
    files = {
        "proc/self/cgroup": "0::/slurm/job_7/step_batch\n",
        "sys/fs/cgroup/memory.max": "max\n",
        "sys/fs/cgroup/slurm/job_7/memory.max": "4000\n",
        "sys/fs/cgroup/slurm/job_8/memory.max": "5\n",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert list(control_group_limits(tmp_path)) == [4000]
