import numpy as np
import pytest

from sheetwave.materials.python import PythonBulk, PythonSheet
from sheetwave.study.load import from_document, load_study
from study.study_samples import first_problem, write_study

WAVELENGTHS = np.array([1e-6, 2e-6])


def test_the_module_runs_only_when_a_point_is_solved(tmp_path):
    marker = tmp_path / "ran"
    code = f"open({str(marker)!r}, 'w').close()\ndef eps(metres): return 1e6 * metres + 1j"
    (tmp_path / "glass.py").write_text(code)
    study = load_study(write_study(tmp_path, {"{n: 1.46}": "{python: 'glass:eps'}"}))
    substrate = first_problem(from_document(study.document())).substrate
    assert not marker.exists()
    np.testing.assert_allclose(substrate.permittivity(WAVELENGTHS), [1 + 1j, 2 + 1j])
    assert marker.exists()


def test_a_mended_module_is_seen_by_a_running_process(tmp_path):
    sheet = PythonSheet("mine:sigma", str(tmp_path))
    for value in (1, 2):
        (tmp_path / "mine.py").write_text(f"def sigma(metres): return {value}")
        assert sheet.conductance(WAVELENGTHS).tolist() == [value, value]


@pytest.mark.parametrize(
    ("returned", "cause"),
    [("2 - 1j", "n - ik"), ("None", "one number for each"), ("[1, 2, 3]", "one number for each")],
)
def test_bad_returns(tmp_path, returned, cause):
    (tmp_path / "mine.py").write_text(f"def eps(metres): return {returned}")
    with pytest.raises(ValueError, match=cause):
        PythonBulk("mine:eps", str(tmp_path)).permittivity(WAVELENGTHS)
