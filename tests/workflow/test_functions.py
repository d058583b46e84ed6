"""The public functions: their examples, and what the stages must satisfy."""

import doctest
import inspect

import numpy as np
import pytest
import xarray as xr

import sheetwave

pytestmark = pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
FUNCTIONS = [name for name in sheetwave.__all__ if inspect.isfunction(getattr(sheetwave, name))]
GRATING = {
    "period": "900 nm",
    "cover": {"n": 1},
    "stack": [
        {
            "layer": {"n": 1},
            "thickness": "200 nm",
            "shapes": [{"stripe": "300 nm", "center": "70 nm", "material": {"n": 2}}],
        },
        {"layer": {"n": 1.7}, "thickness": "90 nm"},
    ],
    "substrate": {"n": 1.5},
    "source": {"wavelength": "700 nm", "theta": "12 deg", "phi": "25 deg", "polarization": "TE"},
    "numerics": {"orders": 12},
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_function_explains_its_arguments_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(sheetwave, name)
    assert all(
        f"{argument}:" in function.__doc__ for argument in inspect.signature(function).parameters
    )
    example = doctest.DocTestParser().get_doctest(
        function.__doc__, {"sheetwave": sheetwave}, name, None, 0
    )
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed


@pytest.mark.parametrize("numerics", [{"orders": 12}, {"method": "fitted", "level": 3}])
def test_a_lossless_scattering_matrix_is_unitary(numerics):
    matrix = sheetwave.scattering_matrix(GRATING | {"numerics": numerics})
    assert len(matrix) == 14
    np.testing.assert_allclose(matrix.values.conj().T @ matrix.values, np.eye(14), atol=2e-3)
    column = matrix[
        :, (matrix.m_in == 0) & (matrix.side_in == "cover") & (matrix.polarization_in == "s")
    ]
    reflected = (abs(column[matrix.side_out == "cover"]) ** 2).sum()
    assert reflected == pytest.approx(sheetwave.solve(GRATING | {"numerics": numerics}).R.item())


def test_a_uniform_layers_modes_are_plane_waves():
    found = sheetwave.modes(GRATING, 1, overrides={"source.phi": "0 deg"})
    orders = found.m.values[abs(found.E.sel(component="y")).argmax("order")]
    expected = 1.7**2 - (np.sin(np.radians(12)) + orders * 7 / 9) ** 2
    np.testing.assert_allclose(found.effective_index**2, expected, atol=1e-10)
    assert sorted(orders) == list(range(-12, 13))


def test_a_gratings_first_mode_obeys_rytovs_equation():
    normal = {
        "source.theta": "0 deg",
        "source.phi": "0 deg",
        "numerics": {"method": "fitted", "level": 4},
    }
    index = sheetwave.modes(GRATING, 0, overrides=normal).effective_index[0].item()
    inside, outside = (np.sqrt(n**2 - index**2 + 0j) for n in (2, 1))
    phase = np.pi / 700
    assert (
        abs(inside * np.tan(phase * 300 * inside) + outside * np.tan(phase * 600 * outside)) < 1e-6
    )


def test_a_refined_dataset_serves_as_its_store(tmp_path):
    small = {"height": ["180 nm", "200 nm"], "wavelength.count": 101}
    result = sheetwave.solve("waveguide-exciton", small, refine=True)
    sheetwave.run("waveguide-exciton", tmp_path / "a.zarr", overrides=small)
    found, stored = (sheetwave.spectrum(one, height=180) for one in (result, tmp_path / "a.zarr"))
    assert found.refined.any()
    xr.testing.assert_allclose(found.R, stored.R)
    assert "largest" in sheetwave.fields(result, peak="A", points=10).peak


def test_a_study_shows_its_structure():
    assert sheetwave.load_study(GRATING)._repr_png_().startswith(b"\x89PNG")
