"""The gallery's commands at a small size, and the notebook."""

import runpy
from pathlib import Path

import jupytext
import pytest
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
GALLERY = runpy.run_path(ROOT / "workflow/scripts/draw_gallery.py")
SMALL = {
    "polariton": ["--set=theta.count=13"],
    "gold-grating": ["--set=theta.count=2", "--set=wavelength.count=5"],
    "silicon-metasurface": ["--set=wavelength.count=2", "--set=numerics.level=0"],
    "yield": ["--set=sample.samples=30"],
    "tuned-grating": ["--trials=30"],
}


@pytest.mark.parametrize("name", GALLERY["commands"]())
def test_an_example_ends_ok_with_a_picture(name, tmp_path):
    picture = GALLERY["draw"](name, tmp_path, "--workers=1", *SMALL.get(name, []))
    assert picture.stat().st_size > 10_000


def test_the_notebook_shows_its_pictures(tmp_path):
    notebook = jupytext.read(ROOT / "docs/notebook.md")
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 3
