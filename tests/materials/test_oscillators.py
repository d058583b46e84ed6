"""Terms, sheet susceptibilities and the absorption edge, as a study writes them."""

import jsonschema
import numpy as np
import pytest

import sheetwave
from sheetwave.study import load_study
from sheetwave.study.schema.json_schema import study_schema
from study.study_samples import first_problem, flat_study, nanometres, refusal

EV_NM = 1239.8419843320025
Z0 = 376.730313412
SILICA = [
    {"B": 0.6961663, "C": "0.0684043 um"},
    {"B": 0.4079426, "C": f"{0.1162414**2} um^2"},
    {"B": 0.8974794, "C": "9896.161 nm"},
]
GRATING = {
    "layer": {"n": 1},
    "thickness": "100 nm",
    "shapes": [{"stripe": "200 nm", "material": {"n": 2}}],
}


def epsilon_of(material, energy):
    problem = first_problem(flat_study(substrate=material))
    return problem.substrate.permittivity(nanometres(EV_NM / energy))[0]


def sheet_of(sheet, **changes):
    return first_problem(flat_study(stack=[{"sheet": sheet}], **changes)).stack[0].material


@pytest.mark.parametrize(
    "damping",
    ["0.1 eV", "24.17989242 THz", "806.5543937 cm-1", "1.519267447e14 rad/s", "6.582119569 fs"],
)
def test_drude_in_any_unit(damping):
    material = {"epsilon": 9.5, "drude": {"plasma": "9 eV", "damping": damping}}
    assert epsilon_of(material, 1.5) == pytest.approx(9.5 - 81 / (1.5 * (1.5 + 0.1j)), rel=1e-9)


@pytest.mark.parametrize("strength", [0.5, "2 eV^2", "2e6 meV²"])
def test_lorentz_at_its_centre(strength):
    term = {"position": "2 eV", "width": "40 meV", "strength": strength}
    assert epsilon_of({"lorentz": term}, 2) == pytest.approx(1 + 25j)


def test_sellmeier_gives_fused_silica_also_as_a_cover():
    study = flat_study(cover={"sellmeier": SILICA})
    jsonschema.validate(study, study_schema())
    index = np.sqrt(first_problem(study).cover.permittivity(nanometres(587.56)))
    np.testing.assert_allclose(index, 1.45846, atol=1e-5)


def test_an_exciton_in_vacuum_follows_its_swept_numbers():
    term = {"position": "$energy", "width": "$width", "radiative_width": "3 meV"}
    study = flat_study(stack=[{"sheet": {"lorentz": term}}], substrate={"n": 1})
    study["source"]["wavelength"] = "$energy"
    study["sweep"] = {"energy": ["1.6 eV", "2 eV"], "width": ["9 meV", "1 meV", "3 meV"]}
    result = sheetwave.solve(study)
    np.testing.assert_allclose(result.R, [[1 / 16, 9 / 16, 1 / 4]] * 2, atol=1e-12)
    np.testing.assert_allclose(result.A, [[6 / 16, 6 / 16, 1 / 2]] * 2, atol=1e-12)


def test_a_sheet_takes_bulk_terms_with_a_thickness():
    bulk = {"epsilon": 15, "lorentz": {"position": "2 eV", "width": "40 meV", "strength": 0.5}}
    sigma = sheet_of(bulk | {"thickness": "1 nm"}).conductance(nanometres(EV_NM / 2))
    np.testing.assert_allclose(sigma * Z0, -2j * np.pi * 2 / EV_NM * (14 + 25j))


def test_a_term_adds_to_a_model_and_keeps_its_tensor():
    at = nanometres(EV_NM / 0.1)
    drude = {"dc_conductance": "2 mS", "damping": "0.1 eV"}
    plain, doped = sheet_of("graphene"), sheet_of({"model": "graphene", "drude": drude})
    np.testing.assert_allclose(doped.conductance(at) - plain.conductance(at), 1e-3 + 1e-3j)
    np.testing.assert_array_equal(*(s.nonlinear_conductance((at,) * 3) for s in (plain, doped)))


def test_another_unit_of_the_same_number_is_another_study():
    studies = [
        load_study(flat_study(substrate={"sellmeier": {"B": 1, "C": pole}}))
        for pole in ("1e-7 m", "1e-7 m^2")
    ]
    assert studies[0].differences(studies[1])


@pytest.mark.parametrize(
    "sheet",
    [
        {"model": "MoSe2", "chi2": "0.65 nm^2/V"},
        {"conductance": 0, "chi2": "6.5e-19 m²/V"},
        {"model": "WS2", "chi2": "1 nm/V", "thickness": "0.65 nm"},
        {"n": 2, "chi2": "1000 pm/V", "thickness": "0.65 nm"},
        {"conductance": 0, "chi2": {"xxx": "6.5e5 pm^2/V", "xyy": "1 nm^2/V", "yyy": 0}},
    ],
)
def test_chi2_of_the_sheet_or_of_the_bulk(sheet):
    tensor = sheet_of(sheet, process="SHG").nonlinear_conductance((nanometres(800),) * 2)
    assert tensor[0, 0, 0, 0] * Z0 / 1e-12 == pytest.approx(-2j * np.pi / 400e-9 * 6.5e-7)


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ({"model": "WS2", "chi2": {"zxx": "1 pm/V"}}, "chi2.zxx: there is no such component; a sh"),
        ({"model": "WS2", "chi2": {"xx": "1 pm/V"}}, "by 3 of the axes x, y"),
        ({"model": "WS2", "chi2": {"xxx": "1 pm/V", "yyy": "1 nm^2/V"}}, "all in one unit"),
        ({"model": "WS2", "chi2": "1 nm"}, "1140 pm/V, or for the sheet 0.7 nm^2/V"),
        ({"model": "WS2", "thickness": "1 nm"}, "only for a chi2"),
        ({"conductance": 0, "chi2": "1 pm/V"}, "thickness: missing"),
        ({"drude": {"plasma": "1 eV", "damping": "1 meV"}}, "add it, or give dc_conductance"),
        ({"drude": {"dc_conductance": "1 mS", "damping": "-1 THz"}}, "means gain"),
        ({"drude": {"dc_conductance": "1 mS", "damping": "1 nm"}}, "30 meV or 7 THz"),
        ({"model": "graphene", "absorption_edge": "1 eV"}, "does not take it"),
        ({"n": "2-0.1i", "thickness": "1 nm"}, "gain, which is not supported"),
    ],
)
def test_bad_sheets(sheet, cause):
    assert cause in refusal(flat_study(stack=[{"sheet": sheet}]))


def test_bad_bulk_terms():
    term = {"position": "2 eV", "width": "40 meV"}
    assert "describes a sheet" in refusal(
        flat_study(substrate={"lorentz": term | {"radiative_width": "1 meV"}})
    )
    assert "must be transparent" in refusal(flat_study(cover={"lorentz": term | {"strength": 1}}))
    with pytest.raises(ValueError, match="on the pole"):
        first_problem(
            flat_study(substrate={"sellmeier": {"B": 1, "C": "500 nm"}})
        ).substrate.permittivity(nanometres(500))


def test_an_absorption_edge_removes_only_the_loss_below_it():
    at = nanometres(1500, EV_NM / 1.8, EV_NM / 1.85, 617)
    fit = sheet_of("WS2").conductance(at)
    cut = sheet_of({"model": "WS2", "absorption_edge": "1.8 eV"}).conductance(at)
    np.testing.assert_allclose(cut, 1j * fit.imag + fit.real * [0, 0, 1, 1], rtol=1e-14)


@pytest.mark.parametrize(
    ("wavelength", "stack", "warned"),
    [
        ("1500 nm", [{"sheet": "WS2"}, GRATING], True),
        ("620 nm", [{"sheet": "WS2"}, GRATING], False),
        ("1500 nm", [{"sheet": "WS2"}], False),
        ("1500 nm", [{"sheet": {"model": "WS2", "absorption_edge": "1.8 eV"}}, GRATING], False),
    ],
)
def test_loss_below_the_gap_is_named_where_light_can_resonate(wavelength, stack, warned):
    study = load_study(flat_study(stack=stack), [f"source.wavelength={wavelength}"])
    assert any("absorption_edge: 1.8 eV" in caveat for caveat in study.caveats) == warned
