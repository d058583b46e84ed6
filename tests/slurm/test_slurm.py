"""Sweeps on a real SLURM. Each ends by comparing its store with an undisturbed run."""

import shutil
import signal
import stat

import pytest

from sheetwave.study.bundled import template_root
from slurm.ports import listeners
from sweep.project import wait_for

AWKWARD = 'it\'s a "folder" $(touch oops) 100%j; #1'


@pytest.fixture(scope="module", autouse=True)
def slow_sweeps(new_project):
    """SLURM's shortest wall time is a minute, so these idle along beside the other tests."""

    def slow(**settings):
        project = new_project(wavelengths=2000, heights=1)
        project.misbehave(seconds=0.5)
        project.write_cluster(jobs=1, cores=1, interface="lo", **settings)
        return project

    # A limit that is cut later takes that worker by surprise.
    expiring, retiring = slow(), slow(walltime="00:01:00")
    surprised = expiring.start_on_cluster()
    expiring.wait_for_more()
    expiring.slurm.call("scontrol", "update", f"JobId={expiring.jobs()[0]}", "TimeLimit=1")
    queued, last = (slow(driver_walltime="00:01:00", successors=count) for count in (10, 0))
    return {
        "TIMEOUT": (expiring, surprised),
        "COMPLETED": (retiring, retiring.start_on_cluster()),
        "driver": (queued, queued.submit()),
        "last driver": (last, last.submit()),
    }


@pytest.fixture(scope="module", autouse=True)
def workflow(new_project):
    """Started early too: Snakemake's plugin first asks after a job when 40 s have passed."""
    project = new_project()
    shutil.copy(template_root() / "Snakefile", project.folder)
    for folder in ("workflow", "profiles"):
        shutil.copytree(template_root() / folder, project.folder / folder)
    studies = project.folder / "workflow/studies"
    shutil.copy(project.study, studies / "film.yaml")
    for name in ("film.py", "faults.json"):
        shutil.copy(project.folder / name, studies)
    project.store = project.folder / "results/film.zarr"

    arguments = ("--profile", "profiles/slurm", "--config", "studies=[film]")
    return project, project.start(*arguments, module="snakemake")


def test_cancelled_workers_are_replaced_and_only_tls_is_exposed(new_project, slurm):
    project = new_project(AWKWARD, wavelengths=400)
    project.misbehave(seconds=0.2)
    driver = project.start_on_cluster()
    project.wait_for_more()
    (keys,) = project.folder.glob("*.work/claim.*/keys")
    assert stat.S_IMODE(keys.stat().st_mode) == 0o700
    first = project.jobs()
    assert " tls://" in slurm.call("scontrol", "write", "batch_script", first[0], "-")
    listening = listeners(slurm, driver, first)
    assert {host for host, protocol in listening if protocol != "tls"} == {"127.0.0.1"}
    assert ("0.0.0.0", "tls") in listening, "no worker's port was seen"

    slurm.call("scancel", *first)
    wait_for(lambda: not set(first) & set(project.jobs()))
    project.misbehave()
    project.finish(driver)
    assert len(project.jobs(states="all")) > len(first)
    assert not project.jobs()
    assert not keys.exists()
    assert (project.folder / f"film.zarr.work/logs/worker-{first[0]}.log").exists()
    assert not list(project.folder.rglob("oops"))
    project.assert_as_undisturbed()


def test_an_interface_confines_every_port(new_project, slurm):
    project = new_project(wavelengths=400, heights=1)
    project.misbehave(seconds=0.2)
    project.write_cluster(jobs=1, interface="lo")
    driver = project.start_on_cluster()
    project.wait_for_more()
    assert {host for host, _ in listeners(slurm, driver, project.jobs())} == {"127.0.0.1"}
    project.misbehave()
    project.finish(driver)
    project.assert_as_undisturbed()


def test_a_killed_driver_resumes_and_ctrl_c_leaves_no_job(new_project):
    project = new_project(wavelengths=400, heights=1)
    project.misbehave(seconds=0.2)
    project.write_cluster(jobs=1)
    for number, status in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)):
        driver = project.start_on_cluster()
        project.wait_for_more(3)
        driver.send_signal(number)
        project.finish(driver, status)
    assert not project.jobs()

    result = project.result()
    done = set(result.wavelength.values[result.status.values[0] == 1])
    project.misbehave()
    project.calls()
    project.finish(project.start_on_cluster())
    assert not done & project.solved_wavelengths()
    project.assert_as_undisturbed()


def test_submit_then_mend_the_material_and_submit_a_rerun(new_project):
    project = new_project(AWKWARD)
    project.write_cluster(jobs=1)
    project.misbehave({"raise": [503], "exit": [511]})
    job = project.submit()
    assert job in project.jobs("driver", states="all")
    wait_for(lambda: not project.jobs())
    assert project.jobs("driver", states="FAILED") == [job]
    assert project.failures() == {
        "ValueError: no data at 503 nm": {503},
        "killed its worker process (exit status 3)": {511},
    }

    project.misbehave()
    project.calls()
    project.submit(project.store, "--rerun", "--memory", "3GB")
    wait_for(lambda: not project.jobs())
    assert project.solved_wavelengths() == {503, 511}
    assert "3.0 GiB" in project.runs()[-1]["workers"]
    project.assert_as_undisturbed()


def test_cancel_ends_the_driver_and_its_workers(new_project):
    project = new_project(wavelengths=400, heights=1)
    project.misbehave(seconds=0.5)
    project.write_cluster(jobs=1)
    job = project.submit()
    again = project.start("submit", project.store, "--cluster", project.cluster)
    assert f"job {job}" in project.finish(again, 2)
    project.wait_for_more()
    assert f"driver job {job}" in project.finish(project.start("cancel", project.store))
    assert not project.jobs()
    assert project.jobs("driver", states="all") == [job]
    project.misbehave()
    assert project.command("run", project.store) == 0
    project.assert_as_undisturbed()


def test_work_starts_with_the_first_job_and_idle_ones_are_released(new_project):
    project = new_project(wavelengths=8, heights=1)
    project.misbehave(hang=[500])
    # Nodes have 8 cores, and the slow sweeps use some: not all of these fit at once.
    project.write_cluster(jobs=4, cores=5, directives=["--nodelist=node3"], memory="300MB")
    driver = project.start_on_cluster("--time-limit", "12s")
    wait_for(lambda: len(project.jobs()) > 1)
    wait_for(lambda: project.status()["ok"] == 7 and len(project.jobs()) == 1)
    assert project.status()["pending"] == 1
    assert "time limit" in project.finish(driver, 1)
    assert not project.jobs()


@pytest.mark.parametrize(
    ("settings", "status", "message"),
    [
        ({"queue": "no such 'queue'"}, 2, "invalid partition specified: no such 'queue'"),
        ({"queue": "brief"}, 1, "never start the worker jobs (Partition"),
        ({"interface": "ib7", "scheduler_interface": "lo"}, 1, "'ib7' is not a valid network"),
        ({"prologue": ["echo the licence server is down", "exit 1"]}, 1, "licence server is down"),
    ],
)
def test_jobs_that_cannot_work_end_the_run_with_the_cause(new_project, settings, status, message):
    project = new_project()
    project.write_cluster(**settings)
    assert message in project.finish(project.start_on_cluster(), status)
    assert not project.jobs()


def test_the_snakemake_profile(workflow):
    project, snakemake = workflow
    project.finish(snakemake)
    assert (project.folder / "results/film.png").exists()
    assert project.jobs("worker", states="all")
    assert not project.jobs()
    project.assert_as_undisturbed()


def test_a_driver_at_its_wall_time_queues_its_successor(slow_sweeps):
    project, first = slow_sweeps["driver"]
    wait_for(lambda: first not in project.jobs())
    project.misbehave()
    wait_for(lambda: not project.jobs())
    assert len(project.jobs("driver", states="COMPLETED")) > 1
    outcomes = [run["outcome"] for run in project.runs()]
    assert "wall time" in outcomes[0]
    assert outcomes[-1] == "finished"
    project.assert_as_undisturbed()


def test_successors_are_bounded(slow_sweeps):
    project, only = slow_sweeps["last driver"]
    wait_for(lambda: not project.jobs())
    assert project.jobs("driver", states="all") == [only]
    log = project.folder / f"film.zarr.work/logs/driver-{only}.log"
    assert "`successors` is used up" in log.read_text()
    project.misbehave()
    assert project.command("run", project.store) == 0
    project.assert_as_undisturbed()


@pytest.mark.parametrize("ending", ["COMPLETED", "TIMEOUT"])
def test_a_worker_that_retires_or_meets_its_wall_time_is_replaced(slow_sweeps, ending):
    project, driver = slow_sweeps[ending]
    wait_for(lambda: project.jobs(states=ending), 150)
    project.misbehave()
    project.finish(driver)
    assert len(project.jobs(states="all")) > 1 and not project.jobs()
    project.assert_as_undisturbed()
