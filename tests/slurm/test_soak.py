"""`make soak`: kills at seeded random moments, after which the store must be as if undisturbed."""

import os
import time
from contextlib import suppress

import numpy as np
import psutil
import pytest

from sweep.project import Project

pytestmark = pytest.mark.soak
KILLS = int(os.environ.get("KILLS", "200")) // 2


def soak(project, start, kill_worker, seed):
    project.write_study(wavelengths=60 * KILLS, heights=2)
    project.misbehave(seconds=0.1)
    random, driver, solved = np.random.default_rng(seed), start(), 0
    for _ in range(KILLS):
        time.sleep(random.uniform(0, 5))
        assert driver.poll() is None, driver.log.read_text()
        if random.random() < 0.5:
            kill_worker(driver, random)
            continue
        driver.kill()
        driver.wait()
        solved, before = project.status()["ok"], solved
        assert solved >= before
        driver = start()
    assert solved
    project.misbehave()
    project.finish(driver)
    project.assert_as_undisturbed()


def test_on_one_machine(tmp_path):
    def kill_worker(driver, random):
        if children := psutil.Process(driver.pid).children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                children[random.integers(len(children))].kill()

    project = Project(tmp_path)
    try:
        soak(project, lambda: project.start_run("--workers", 2), kill_worker, 1)
    finally:
        project.close()


def test_on_several_hosts(spread_project, hosts):
    def kill_worker(driver, random):
        if jobs := spread_project.jobs(states="RUNNING"):
            hosts.call("scancel", "--signal=KILL", "--full", random.choice(jobs), check=False)

    soak(spread_project, spread_project.start_on_cluster, kill_worker, 2)
