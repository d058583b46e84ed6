import numpy as np
import pytest

from sheetwave.study import load_study
from study.study_samples import first_problem, flat_study, nanometres, refusal

CLEAN = "wavelength (nm),n,k\n500,1.5,0.01\n600,1.625,0.02\n1200,1.75,0.125\n"
INDEX = np.array([1.5 + 0.01j, 1.5625 + 0.015j, 1.75 + 0.125j])
AT = nanometres(500, 550, 1200)
BODY = CLEAN.partition("\n")[2]


def substrate_study(tmp_path, text, encoding="utf-8", name="data.csv", **keys):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return flat_study(substrate={"file": str(tmp_path / name), **keys})


def index_of(study, wavelengths=AT):
    return np.sqrt(first_problem(study).substrate.permittivity(wavelengths))


def commas(separator):
    return CLEAN.replace(",", separator).replace(".", ",")


SAVED = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", " "),
    "aligned": CLEAN.replace(",", "     "),
    "bars": CLEAN.replace(",", " | "),
    "semicolons and decimal commas": "sep=;\n" + commas(";"),
    "tabs and decimal commas": commas("\t"),
    "blanks and decimal commas": commas(" "),
    "quoted decimal commas": "\n".join(f'"{line}"' for line in commas('","').splitlines()),
    "thousands": commas(";").replace("1200", "1.200"),
    "windows": CLEAN.replace("\n", ",,\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "titles": "Sample 7, 2024\n3,1024\nThickness: 100 um\n\n" + CLEAN + "End of data\n",
    "blank rows": CLEAN.replace("\n", "\n\n,,\n"),
    "descending": "λ [nm],n,k\n" + "\n".join(BODY.splitlines()[::-1]),
    "repeated row": CLEAN + "600,1.625,0.02\n",
    "comment header": "# wavelength_nm, n, k\n" + BODY.replace(",", " "),
    "long names": "Wavelength/nm Refractive index Extinction coefficient\n"
    + BODY.replace(",", " "),
    "row of units": "Wavelength,n,k\nnm,,\n" + BODY,
    "unit in a title": "Wavelength in nm\nwl,n,k\n" + BODY,
    "micrometres": "lambda (μm),n,k\n.5,1.5,1E-2\n0.6,1.625,2D-2\n1.2,1.75,0.125\n",
    "capitals": "WAVELENGTH (\u039cM),N,K\n0.5,1.5,0.01\n0.6,1.625,0.02\n1.2,1.75,0.125\n",
    "other columns": "k,note,n,Å\n0.01,a,1.5,5000\n0.02,b,1.625,6000\n0.125,c,1.75,12000\n",
    "n then k": "nm,n\n500,1.5\n600,1.625\n1200,1.75\n\nnm,k\n500,0.01\n600,0.02\n1200,0.125\n",
    "ellipsometer": "film on Si\nnm\nnk\n" + BODY.replace(",", " "),
    "primes": "lambda (A),n',n''\n" + BODY.replace("00,", "000,"),
    "german": "Wellenlänge [nm],Brechungsindex n,Extinktionskoeffizient k\n" + BODY,
    "complex": "nm;n\n500;1.5+0.01i\n600;1.625+0.02i\n1200;1.75+0.125i\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms_give_the_clean_result(tmp_path, form):
    np.testing.assert_allclose(index_of(substrate_study(tmp_path, SAVED[form])), INDEX, rtol=1e-14)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding):
    text = SAVED["micrometres"].replace("\u03bc", "\u00b5")
    np.testing.assert_allclose(index_of(substrate_study(tmp_path, text, encoding)), INDEX)


def test_a_stray_byte_leaves_the_rest_of_the_file_utf8(tmp_path):
    study = substrate_study(tmp_path, "")
    (tmp_path / "data.csv").write_bytes(b"# caf\xe9\n" + SAVED["micrometres"].encode())
    np.testing.assert_allclose(index_of(study), INDEX)


def test_the_study_can_name_columns_and_unit(tmp_path):
    named = substrate_study(tmp_path, BODY, columns=["wavelength nm", "n", "k"])
    np.testing.assert_allclose(index_of(named), INDEX)
    np.testing.assert_allclose(
        index_of(substrate_study(tmp_path, "wl,n,k\n" + BODY, unit="nm")), INDEX
    )


@pytest.mark.parametrize("header", ["eps1,eps2", "ε′,ε″", "Re(epsilon),Im(epsilon)", "e1,e2"])
def test_permittivity_against_energy(tmp_path, header):
    study = substrate_study(tmp_path, f"Photon energy (eV),{header}\n1,-40,3\n2,-9,1\n3,-1,5\n")
    epsilon = first_problem(study).substrate.permittivity(nanometres(619.920992))
    np.testing.assert_allclose(epsilon, -9 + 1j, rtol=1e-7)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("wavelength,n,k\n" + BODY, "has no unit, and none is stated anywhere"),
        ("Thickness: 100 nm\nwavelength,n,k\n" + BODY, "has no unit"),
        (BODY, "with no header; name them"),
        ("nm,n,kk\n" + BODY, "cannot tell what the column 'kk' holds"),
        ("nm,n,n\n" + BODY, "'n' more than once"),
        ("nm,n\n" + BODY, "3 cells for 2 named columns"),
        (commas(","), "separate the columns by semicolons"),
        (commas(";").replace("1,5", "1.5"), "both decimal points and commas"),
        ("nm\teps\n1,200\t2\n1,400\t3\n", "decimal comma or a thousands separator"),
        (CLEAN.replace("1.625", "#N/A"), "line 3, column 'n': '#N/A' is not a finite number"),
        (CLEAN.replace("1.625", "(1.625)"), "line 3"),
        (CLEAN.replace("500", "nan"), "line 2"),
        (CLEAN.replace("600", "#DIV/0!"), "line 3"),
        ("nm,n\n400,NaN\n500,2\n700,3\n", "line 2, column 'n': 'NaN'"),
        (CLEAN.replace("1.625", ""), "line 3, column 'n': the cell is empty"),
        (CLEAN + "600,1.7,0.02\n", "lines 3 and 5 give different values"),
        (CLEAN.replace("0.02", "-0.02"), "gain at 600 nm, which is not supported"),
        ("nm,Re eps\n500,2\n700,3\n", "only one part"),
        ("nm,sigma (S)\n500,2\n700,3\n", "a layer needs n or ε"),
        ("NM,SIGMA (MS)\n500,2\n700,3\n", "write its prefix in lower case"),
        (SAVED["tabs"].replace("500", "about 500"), "line 2"),
        ("wl\tn\n500 nm\t2\n700 nm\t3\n", "line 2 has the unit 'nm' among its numbers"),
        ("nm,n\n600,2\n", "at least two rows"),
        ("", "no rows"),
        ("PK\x03\x04", "save it as CSV"),
    ],
)
def test_doubtful_tables_are_refused_with_the_cause(tmp_path, text, cause):
    message = refusal(substrate_study(tmp_path, text))
    assert "substrate.file" in message
    assert "data.csv" in message
    assert cause in message


def test_no_extrapolation_at_the_pump_or_the_harmonic(tmp_path):
    study = substrate_study(tmp_path, CLEAN) | {"stack": [{"sheet": "WS2"}]}
    assert "the source needs 1201 nm" in refusal(study, ["source.wavelength=1201 nm"])
    assert "500 to 1200 nm, but the harmonic needs 300 nm" in refusal(study, ["process=SHG"])
    assert load_study(study, ["process=SHG", "source.wavelength=1 um"]).points == 1
    with pytest.raises(ValueError, match="covers only 500 to 1200 nm"):
        index_of(study, nanometres(499))


def test_other_numbers_are_a_difference_and_another_form_is_none(tmp_path):
    clean = load_study(substrate_study(tmp_path, CLEAN))
    same = load_study(substrate_study(tmp_path, SAVED["micrometres"], name="other.txt"))
    edited = load_study(substrate_study(tmp_path, CLEAN.replace("1.75", "1.7500001")))
    assert clean.differences(same) == []
    assert clean.differences(edited)[0].startswith("substrate.file: material data")


def test_a_cover_drops_only_a_negligible_k(tmp_path):
    (tmp_path / "water.csv").write_text("nm,n,k\n500,1.33,1e-9\n700,1.33,1e-9\n800,1.33,0.1\n")
    study = flat_study(cover={"file": str(tmp_path / "water.csv")})
    assert "taken as 0" in load_study(study).caveats[0]
    assert "lossless: true" in refusal(study, ["source.wavelength=800 nm"])
    cover = first_problem(study, ["source.wavelength=800 nm", "cover.lossless=true"]).cover
    assert cover.permittivity(nanometres(800)) == pytest.approx(1.33**2)


def sheet_of(sheet, **changes):
    return first_problem(flat_study(stack=[{"sheet": sheet}], **changes)).stack[0].material


def test_sheet_from_conductance_or_from_a_film(tmp_path):
    (tmp_path / "sigma.txt").write_text("nm  Re σ (mS)  Im σ (µS)\n500 1 -10\n700 3 -30\n")
    (tmp_path / "film.csv").write_text("nm,n\n500,3\n700,3\n")
    sigma = sheet_of({"file": str(tmp_path / "sigma.txt")}).conductance(nanometres(600))
    np.testing.assert_allclose(sigma, 2e-3 - 2e-5j)
    film = {"file": str(tmp_path / "film.csv")}
    sigma = sheet_of(film | {"thickness": "1 nm"}).conductance(nanometres(600))
    np.testing.assert_allclose(sigma, -2j * np.pi / 600 * (9 - 1) / 376.730313)
    assert "sheet.thickness: missing" in refusal(flat_study(stack=[{"sheet": film}]))


@pytest.mark.parametrize(("axis", "expected"), [("pump", "500 pm/V"), ("harmonic", "200 pm/V")])
def test_chi2_table_runs_over_the_stated_wave(tmp_path, axis, expected):
    (tmp_path / "chi2.csv").write_text("wavelength (nm),|χ(2)| (pm/V)\n200,100\n700,600\n")
    table = {"file": str(tmp_path / "chi2.csv")}
    tensors = [
        sheet_of({"model": "MoSe2", "chi2": chi2}, process="SHG").nonlinear_conductance(
            (nanometres(600),) * 2
        )
        for chi2 in (table | {"axis": axis}, expected)
    ]
    np.testing.assert_allclose(*tensors)
    unstated = flat_study(stack=[{"sheet": {"model": "WS2", "chi2": table}}])
    assert "axis: pump or axis: harmonic" in refusal(unstated)


PAGE = """\
REFERENCES: "made up for this test"
DATA:
  - type: formula 5
    wavelength_range: 0.3 2
    coefficients: 1.5 0.01 -2
  - type: tabulated k
    data: |
        0.4 0.0
        0.8 0.2
"""


def test_page_with_separate_n_and_k(tmp_path):
    study = substrate_study(tmp_path, PAGE, "utf-16", "page.yml")
    np.testing.assert_allclose(index_of(study, nanometres(500)), 1.54 + 0.05j)
    assert "covers 400 to 800 nm" in refusal(study, ["source.wavelength=1 um"])
    assert load_study(study, ["source.wavelength=1 um", "substrate.lossless=true"]).points == 1


def test_page_with_a_formula_that_its_table_of_k_repeats(tmp_path):
    text = PAGE.replace("tabulated k", "tabulated nk")
    text = text.replace("0.4 0.0", "0.4 1.5625 0.0").replace("0.8 0.2", "0.8 1.515625 0.2")
    study = substrate_study(tmp_path, text, name="page.yml")
    np.testing.assert_allclose(index_of(study, nanometres(500)), 1.54 + 0.05j)


@pytest.mark.parametrize(("kind", "rows", "index"), [("nk", "2 1", 2 + 1j), ("n", "2", 2)])
def test_tabulated_page(tmp_path, kind, rows, index):
    text = f"DATA:\n  - type: tabulated {kind}\n    data: |\n      0.7 {rows}\n      0.5 {rows}\n"
    study = substrate_study(tmp_path, text, name="page.yml")
    np.testing.assert_allclose(index_of(study, nanometres(600)), index)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("formula 5", "formula 10", "formula 1 to 9"),
        ("0.8 0.2", "0.8", "the row '0.8' must hold"),
        ("    wavelength_range: 0.3 2\n", "", "wavelength_range must be"),
        ("DATA", "DATE", "no list DATA"),
    ],
)
def test_bad_page(tmp_path, old, new, cause):
    assert cause in refusal(substrate_study(tmp_path, PAGE.replace(old, new), name="page.yml"))


CATALOG = """\
- SHELF: main
  content:
    - DIVIDER: glasses
    - {BOOK: Clear, content: [{PAGE: Smith, data: main/Grey/nk/Smith.yml}]}
    - {BOOK: Grey, content: [{PAGE: Smith-2020, data: main/Grey/nk/Smith.yml}]}
"""


def test_material_by_name_is_not_misled_by_a_slip_in_the_catalog(tmp_path, monkeypatch):
    files = {
        "__init__.py": "raise ImportError",
        "database/catalog-nk.yml": CATALOG,
        "database/data/main/Grey/nk/Smith.yml": PAGE,
        "database/data/main/Clear/nk/Smith.yml": PAGE.replace("0.8 0.2", "0.8 0"),
    }
    for name, text in files.items():
        path = tmp_path / "refractiveindex" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    for name, index in (("main/grey/smith-2020", 1.54 + 0.05j), ("main/Clear/Smith", 1.54)):
        study = flat_study(substrate={"refractiveindex": name})
        np.testing.assert_allclose(index_of(study, nanometres(500)), index)
    misspelt = flat_study(substrate={"refractiveindex": "main/Clear/Smyth"})
    assert "did you mean 'Smith'" in refusal(misspelt)


def test_material_by_name_from_the_real_package():
    pytest.importorskip("refractiveindex")
    study = flat_study(substrate={"refractiveindex": "main/SiO2/Malitson"})
    # Fused silica at the helium d line.
    np.testing.assert_allclose(index_of(study, nanometres(587.56)), 1.45846, atol=1e-5)
