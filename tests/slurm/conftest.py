import pytest
import yaml

from sheetwave.sweep.cluster.scripts import job_name
from slurm.scratch import ScratchSlurm, obstacle
from sweep.project import Project


class ClusterProject(Project):
    def __init__(self, folder, slurm, **study):
        super().__init__(folder, slurm.launcher, **study)
        self.slurm, self.cluster = slurm, folder / "cluster.yaml"
        self.write_cluster()

    def write_cluster(self, **changes):
        settings = {"kind": "slurm", "jobs": 2, "cores": 2, "memory": "1GB", "walltime": "00:10:00"}
        self.cluster.write_text(yaml.safe_dump(settings | changes))

    def start_on_cluster(self, *options, **more):
        return self.start_run("--cluster", self.cluster, *options, **more)

    def submit(self, *arguments):
        arguments = arguments or (self.study, "--out", self.store)
        return self.finish(self.start("submit", *arguments, "--cluster", self.cluster)).split()[0]

    def jobs(self, *roles, states=None):
        names = ",".join(job_name(self.store, role) for role in roles or ("driver", "worker"))
        return self.slurm.jobs(f"--name={names}", *([f"--states={states}"] if states else []))


def running(require, has_hosts):
    reason = obstacle()
    require(reason is None, reason)
    cluster = ScratchSlurm(has_hosts)
    try:
        cluster.start()
        yield cluster
    finally:
        cluster.stop()


@pytest.fixture(scope="session")
def slurm(require):
    yield from running(require, has_hosts=False)


@pytest.fixture(scope="session")
def hosts(require):
    yield from running(require, has_hosts=True)


@pytest.fixture
def spread_project(hosts, tmp_path):
    project = ClusterProject(tmp_path, hosts, wavelengths=400, heights=1)
    project.write_cluster(jobs=2, cores=1, exclusive=True)
    project.misbehave(seconds=0.1)
    yield project
    project.close()


@pytest.fixture(scope="session")
def new_project(slurm, tmp_path_factory):
    projects = []

    def new_project(name="project", **study):
        projects.append(ClusterProject(tmp_path_factory.mktemp("slurm") / name, slurm, **study))
        return projects[-1]

    yield new_project
    for project in projects:
        project.close()
