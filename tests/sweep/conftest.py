import pytest

from sheetwave.store import layout
from sweep.project import Project


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    yield project
    project.close()


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(layout, "_CHUNK_POINTS", 30)
