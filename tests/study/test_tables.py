"""Tables as instruments and databases write them."""

import numpy as np
import openpyxl
import pytest

import sheetwave
from sheetwave.study import load_study

FILES = {
    "blocks.txt": (
        "lambda (um)\tn\tlambda (um)\tk\n0.5\t3\t0.5\t0.5\n0.7\t3\t0.55\t0.5\n"
        "\t\t0.6\t0.5\n\t\t0.7\t0.5"
    ),
    "download.csv": "wl,n\n0.5,3\n0.7,3\n\nwl,k\n0.5,0.5\n0.7,0.5",
    "before.csv": "Wavelength (nm),MoTe2_n,MoTe2_k\n500,3,0.5\n700,3,0.5",
    "after.csv": "Wavelength (nm),n_MoTe2,k_MoTe2\n500,3,0.5\n700,3,0.5",
    "twice.csv": "Wavelength (nm),n,k\n500,3,0.5\n600,3,0.5\n600,3.000001,0.5\n700,3,0.5",
    "sopra.MAT": (
        "VERSION*1*\nFORMAT*1*\nPOINTS*2*\nDATA1*1*5.0e2*3.0*0.5*\nDATA1*2*7.0e2*3.0*0.5*\nEOF*"
    ),
}


def study_of(path, text=None, wavelength=650):
    if text:
        path.write_text(text)
    return {
        "cover": {"n": 1},
        "stack": [{"layer": {"file": str(path)}, "thickness": "20 nm"}],
        "substrate": {"n": 1.46},
        "source": {"wavelength": f"{wavelength} nm", "polarization": "TE"},
    }


def index_in(study):
    return np.sqrt(
        load_study(study).first_point().stack[0].background.permittivity(np.array([650e-9]))
    )


@pytest.mark.parametrize("name", FILES)
def test_ordinary_files(tmp_path, name):
    assert index_in(study_of(tmp_path / name, FILES[name])) == pytest.approx(3 + 0.5j, abs=1e-6)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Wavelength (nm)", "n", "k"], [500, 3, 0.5], [700, 3, 0.5]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert index_in(study_of(tmp_path / "a.xlsx")) == pytest.approx(3 + 0.5j)


@pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
def test_the_complete_description_is_taken(tmp_path):
    study = study_of(tmp_path / "a.csv", "Energy (eV);n;eps1;eps2\n1.5;3;8.75;3\n3.5;3;8.75;3", 450)
    assert sheetwave.solve(study).A.item() == pytest.approx(0.21861, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "Energy (eV);n;eps1;eps2\n1.5;2;8.75;3\n3.5;2;8.75;3",
        FILES["twice.csv"].replace("3.000001", "3.5"),
    ],
)
def test_what_disagrees_is_refused(tmp_path, text):
    with pytest.raises(sheetwave.InputError, match=r"a\.csv"):
        load_study(study_of(tmp_path / "a.csv", text))


def test_what_was_read_and_left_is_named(tmp_path):
    study = study_of(tmp_path / "a.csv", "wavelength (um),n,k,Psi\n0.5,3,0.5,1\n0.7,3,0.5,2")
    with pytest.warns(sheetwave.SweepWarning) as notes:
        result = sheetwave.solve(study)
    assert "Psi" in str(result.caveats) and any("Psi" in str(note.message) for note in notes)
    report = str(sheetwave.check(study))
    assert "Psi" in report and "500 to 700 nm" in report
