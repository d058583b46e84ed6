"""Tensors, bulk sources, circular light, wave vectors and thick layers."""

import numpy as np
import pytest

import sheetwave

pytestmark = pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
IMPEDANCE = 376.730313412


def film(material, thickness="150 nm", source=None, **more):
    return {
        "cover": {"n": 1},
        "stack": [{"layer": material, "thickness": thickness}],
        "substrate": {"n": 1.5},
        "source": {"wavelength": "700 nm", "polarization": "30 deg", "theta": "25 deg"}
        | (source or {}),
    } | more


def grating(material, method, **source):
    stack = [
        {
            "layer": {"n": 1},
            "thickness": "120 nm",
            "shapes": [{"stripe": "200 nm", "material": material}],
        }
    ]
    numerics = {"orders": 12} if method == "plane-waves" else {"method": "fitted", "level": 3}
    return film(
        None, source={"phi": "20 deg"} | source, period="450 nm", stack=stack, numerics=numerics
    )


def gyrotropic(hall, loss=0.0):
    return {"epsilon": {"xx": 5 + 1j * loss, "yy": 4, "zz": 3, "xy": 1j * hall, "yx": -1j * hall}}


BASES = pytest.mark.parametrize("method", ["plane-waves", "fitted"])


@BASES
def test_an_isotropic_tensor_is_the_scalar(method):
    tensor, scalar = (
        sheetwave.solve(grating({"epsilon": e}, method)) for e in ([4, 4, 4 + 1e-12], 4)
    )
    assert tensor.R.item() == pytest.approx(scalar.R.item(), abs=1e-8)


@BASES
@pytest.mark.parametrize("seed", range(3))
def test_a_hermitian_tensor_absorbs_nothing(method, seed):
    hall, theta = np.random.default_rng(seed).uniform(0.2, 1, 2)
    result = sheetwave.solve(grating(gyrotropic(hall), method, theta=f"{40 * theta} deg"))
    assert abs(result.A.item()) < 1e-7


@BASES
def test_onsagers_relation(method):
    def mirrored(hall, phi):
        plain = grating(gyrotropic(hall, 0.3), method, phi=f"{phi} deg", polarization="TE")
        return sheetwave.solve(plain | {"outputs": "amplitudes"}).r_s.sel(m=0).item()

    assert mirrored(0.6, 20) == pytest.approx(mirrored(-0.6, 200), abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_turning_crystal_and_light_together_changes_nothing(seed):
    def solved(turn):
        material = {
            "epsilon": [5, 4, 3],
            "rotation": f"{turn + 10} deg",
            "chi2": {"group": "3m", "d33": "25 pm/V", "d31": "5 pm/V", "d22": "2 pm/V"},
        }
        source = {"phi": f"{turn} deg", "intensity": "1e10 W/m^2"}
        return sheetwave.solve(film(material, source=source, process="SHG"))

    turned, plain = solved(np.random.default_rng(seed).uniform(0, 360)), solved(0)
    for name in ("R", "T", "harmonic_R", "harmonic_T"):
        assert turned[name].item() == pytest.approx(plain[name].item(), rel=1e-8)


@pytest.mark.parametrize("dispersion", [0.0, 0.01])
def test_maker_fringes(dispersion):
    medium = {"epsilon": 2.25, "sellmeier": {"B": dispersion, "C": "0.1 um^2"}}
    source = {
        "wavelength": "1 um",
        "theta": "0 deg",
        "polarization": "TM",
        "intensity": "1e10 W/m^2",
    }
    plain = film(
        medium | {"chi2": {"xxx": "1 pm/V"}},
        "$d",
        source,
        process="SHG",
        cover=medium,
        substrate=medium,
    )
    result = sheetwave.solve(
        plain | {"sweep": {"d": {"start": "1 um", "stop": "300 um", "count": 23}}}
    )
    n1, n2 = (np.sqrt(2.25 + dispersion * square / (square - 0.1)) for square in (1, 0.25))
    k, d = 4e6 * np.pi, result.d.values * 1e-6
    field = (
        1e-12
        / 2
        * (2 * IMPEDANCE * 1e10 / n1)
        * k
        * d
        / (2 * n2)
        * np.sinc(k * (n2 - n1) * d / 2 / np.pi)
    )
    np.testing.assert_allclose(result.harmonic_T, n2 * field**2 / (2 * IMPEDANCE * 1e10), rtol=1e-6)


def test_a_thin_bulk_layer_tends_to_the_sheet():
    chi = {"xxx": "100 pm/V", "xyy": "-100 pm/V", "yxy": "-100 pm/V", "yyx": "-100 pm/V"}
    source = {"theta": "0 deg", "intensity": "1e12 W/m^2"}
    thin = film({"epsilon": 12, "chi2": chi}, "0.01 nm", source, process="SHG")
    flat = thin | {
        "stack": [{"sheet": {"epsilon": 12, "thickness": "0.01 nm", "chi2": "100 pm/V"}}]
    }
    found, expected = (sheetwave.solve(one).harmonic_R.item() for one in (thin, flat))
    assert found == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("epsilon", "words"),
    [
        ({"xx": 2, "yy": 2}, "zz"),
        ({"xx": 2, "yy": 2, "zz": 2, "xz": 1}, "xz"),
        ([2, 2, "2-1j"], "gain"),
    ],
)
def test_a_bad_tensor_is_refused(epsilon, words):
    with pytest.raises(sheetwave.InputError, match=words):
        sheetwave.solve(film({"epsilon": epsilon}))


def test_a_circular_pump_gives_the_opposite_helicity():
    result = sheetwave.solve("gallery/valley-shg", {"crystal": ["10 deg"]}).sel(m=0)
    for power in ("harmonic_R", "harmonic_T"):
        seen = sheetwave.detector(result, power, analyser=[0, 37])
        for pump, dark in (("sigma+", "sigma_plus"), ("sigma-", "sigma_minus")):
            assert seen[dark].sel(pump=pump) < 1e-20 * result[power].sel(pump=pump)
        np.testing.assert_allclose(seen.S0, result[power], rtol=1e-10)
        # A linear pump at 10° to the armchair gives SH at -20° to it, which is 30° from x.
        expected = np.cos(np.radians([30, -7])) ** 2 * result[power].sel(pump="linear").item()
        np.testing.assert_allclose(seen.analysed.sel(pump="linear").squeeze(), expected, rtol=1e-8)


def test_wave_vectors_are_angles_inside_the_light_cone():
    source = {"wavelength": "700 nm", "polarization": "TM", "kx": "$kx", "ky": 0.3}
    result = sheetwave.solve(film({"n": 2}) | {"source": source, "sweep": {"kx": [0.4, 0.99]}})
    angles = {"theta": "30 deg", "phi": f"{np.arctan2(0.3, 0.4)} rad", "polarization": "TM"}
    assert result.R[0] == pytest.approx(sheetwave.solve(film({"n": 2}, source=angles)).R.item())
    assert result.status.values.tolist() == [1, 4] and np.isnan(result.R[1])


def test_a_thick_slide_adds_powers():
    slide = film({"n": 1.5}, "1 mm", {"theta": "0 deg"}, substrate={"n": 1})
    slide["stack"][0]["coherent"] = False
    assert sheetwave.solve(slide).R.item() == pytest.approx(2 * 0.04 / 1.04, abs=1e-9)


def test_a_thick_slide_is_the_mean_over_its_phase():
    stack = [{"sheet": "WS2"}, {"layer": {"n": 1.5}, "thickness": "$d"}]
    plain = film(
        None, source={"theta": "0 deg", "wavelength": "600 nm"}, stack=stack, substrate={"n": 3}
    )
    phases = sheetwave.solve(
        plain | {"sweep": {"d": {"start": "1000 nm", "stop": "1195 nm", "count": 40}}}
    )
    stack[1] |= {"thickness": "1 mm", "coherent": False}
    assert sheetwave.solve(plain).A.item() == pytest.approx(phases.A.mean().item(), abs=1e-8)
