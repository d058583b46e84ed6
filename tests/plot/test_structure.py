"""Cuts through a structure, and its picture."""

import json
import math

import numpy as np
import pytest

from sheetwave.analysis.planes import Cut, bulk_materials, regions_on, sheets_on
from sheetwave.drawing.structure import draw_structure
from sheetwave.study import load_study

STUDY = {
    "period": ["400 nm", "400 nm"],
    "cover": {"n": 1},
    "stack": [
        {
            "layer": {"n": 2},
            "thickness": "100 nm",
            "shapes": [{"disk": "200 nm", "center": ["200 nm", "0 nm"], "material": {"n": 3}}],
        },
        {"sheet": "WS2", "shapes": [{"rectangle": ["100 nm", "100 nm"]}]},
    ],
    "substrate": {"n": 1.5},
    "source": {"wavelength": "600 nm", "polarization": "TM"},
}
NM = 1e-9


def test_a_cut_finds_shapes_that_wrap_round_the_cell():
    problem = load_study(STUDY).problem({})
    cut = Cut("xz", NM * np.array([-150, 0, 75, 150]), NM * np.array([-120, -50, 10]))
    indices = np.sqrt([material.epsilon for material in bulk_materials(problem)]).real
    assert indices[regions_on(problem, cut)].tolist() == [[1.5] * 4, [3, 2, 2, 3], [1] * 4]
    [(_, trace)] = sheets_on(problem, cut)
    np.testing.assert_allclose(trace / NM, [np.nan, -100, np.nan, np.nan])


def test_tilting_and_turning_lead_from_one_plane_to_the_others():
    u, v = np.array([-1.0, 1]), np.array([-2.0, 0, 2])

    def positions(*arguments, **angles):
        return np.array(np.broadcast_arrays(*Cut(*arguments, **angles).positions()))

    for turned, plain in (
        (positions("xz", u, v, turn=math.pi / 2), positions("yz", u, v)),
        (positions("xy", u, v, tilt=math.pi / 2), positions("xz", u, v)),
    ):
        assert turned == pytest.approx(plain, abs=1e-15)


def test_the_picture_names_each_material_and_runs_no_code(tmp_path):
    (tmp_path / "glass.py").write_text("raise SystemExit")
    study = STUDY | {"substrate": {"python": "glass:permittivity"}}
    (tmp_path / "study.yaml").write_text(json.dumps(study))
    side, *plans = draw_structure(load_study(tmp_path / "study.yaml")).axes
    keys = [text.get_text() for text in side.get_legend().get_texts()]
    assert keys[2:] == ["n = 3, in stack[0]", "substrate", "WS2, stack[1]"]
    assert [axes.get_ylabel() for axes in (side, *plans)] == ["z (nm)", "y (nm)", "y (nm)"]
