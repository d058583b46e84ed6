"""Sweeps whose nodes are hosts of their own, each with a second interface that leads nowhere."""

import time

import pytest

from sweep.project import wait_for


def busy_node(project):
    return project.slurm.call(
        "squeue", "-h", "-tR", "-o%N", f"-j{','.join(project.jobs())}"
    ).split()[0]


def test_the_interface_is_found_and_lost_packets_do_no_harm(spread_project, hosts):
    project = spread_project
    driver = project.start_on_cluster()
    project.wait_for_more()
    with hosts.losing_packets(busy_node(project), 10):
        project.wait_for_more(30)
        project.misbehave()
        project.finish(driver)
    project.assert_as_undisturbed()


def test_a_driver_on_another_node_takes_over(spread_project, hosts):
    project = spread_project
    first = project.start_on_cluster()
    project.wait_for_more()
    first.kill()
    first.wait()
    project.misbehave()
    project.launcher = hosts.launchers["node3"]
    project.finish(project.start_on_cluster())
    wait_for(lambda: not project.jobs())
    project.assert_as_undisturbed()


@pytest.mark.slow
def test_a_node_that_is_cut_off_for_a_minute(spread_project, hosts):
    project = spread_project
    project.misbehave(seconds=0.3)
    driver = project.start_on_cluster()
    project.wait_for_more(5)
    node = busy_node(project)
    hosts.shell(f"ip link set {node} down")
    time.sleep(60)
    hosts.shell(f"ip link set {node} up")
    project.misbehave()
    project.finish(driver)
    project.assert_as_undisturbed()
