"""Families of seeded random studies, for the benchmark of the error estimate."""

from collections.abc import Callable
from typing import Any

from numpy.random import Generator

Spec = dict[str, Any]

POINTS = 3


def nm(value: float) -> str:
    return f"{value:.3f} nm"


def dielectric(rng: Generator) -> Spec:
    return {"n": complex(rng.uniform(1, 3.5), rng.choice([0, 0, rng.uniform(0, 0.2)]))}


def graphene(rng: Generator) -> Spec:
    level, time = rng.uniform(0.45, 0.8), rng.uniform(20, 150)
    return {"model": "graphene", "fermi_level": f"{level} eV", "relaxation_time": f"{time} fs"}


def stripes(rng: Generator, period: float) -> list[Spec]:
    """One or two that do not touch."""
    count, start = rng.integers(1, 3), rng.uniform(0, period)
    widths = rng.uniform(0.1, 0.85, count) * period / count
    return [
        {"stripe": nm(width), "center": nm(start + i * period / count)}
        for i, width in enumerate(widths)
    ]


def grating(rng: Generator, period: float, material: Callable[[Generator], Spec]) -> Spec:
    shapes = [shape | {"material": material(rng)} for shape in stripes(rng, period)]
    thickness = nm(period * rng.uniform(0.05, 0.8))
    return {"layer": dielectric(rng), "thickness": thickness, "shapes": shapes}


def study(rng: Generator, period: float, stack: list[Spec], band: tuple[float, float]) -> Spec:
    """`band` holds the least and the greatest wavelength in nm."""
    return {
        "period": nm(period),
        "cover": {"n": float(rng.choice([1, 1.33]))},
        "stack": stack,
        "substrate": {"n": rng.uniform(1, 2)},
        "source": {
            "wavelength": "$wavelength",
            "theta": f"{rng.choice([0, *rng.uniform(0, 60, 2)])} deg",
            "phi": f"{rng.choice([0, 0, 0, 0, 90, rng.uniform(0, 90)])} deg",
            "polarization": f"{rng.choice([0, 90, 90, rng.uniform(0, 90)])} deg",
            "intensity": "1e10 W/m^2",
        },
        "sweep": {"wavelength": [nm(value) for value in rng.uniform(*band, POINTS)]},
    }


def dielectric_gratings(rng: Generator) -> Spec:
    period = rng.uniform(300, 1500)
    stack = [grating(rng, period, dielectric) for _ in range(rng.integers(1, 3))]
    return study(rng, period, stack, (500, 1500))


def metal_gratings(rng: Generator) -> Spec:
    period, metal = rng.uniform(300, 900), complex(-rng.uniform(15, 80), rng.uniform(1, 8))
    layer = grating(rng, period, lambda _: {"epsilon": metal})
    layer["layer"] = {"n": rng.uniform(1, 1.6)}
    return study(rng, period, [layer], (600, 1500))


def sheets_on_gratings(rng: Generator) -> Spec:
    period = rng.uniform(250, 700)
    stack = [grating(rng, period, dielectric)]
    stack.insert(
        rng.integers(2), {"sheet": {"model": "WS2", "armchair": f"{rng.uniform(0, 60)} deg"}}
    )
    return study(rng, period, stack, (600, 1300)) | {"process": "SHG"}


def graphene_ribbons(rng: Generator) -> Spec:
    period = 100 * 10 ** rng.uniform(0, 1.3)
    slab = {"layer": dielectric(rng), "thickness": nm(10 ** rng.uniform(1, 3))}
    stack = [{"sheet": graphene(rng), "shapes": stripes(rng, period)}, slab]
    band = (600 * period**0.5, 1500 * period**0.5)
    return study(rng, period, stack[: rng.integers(1, 3)], band) | {"process": "THG"}


def tmdc_ribbons(rng: Generator) -> Spec:
    period = rng.uniform(100, 700)
    sheet = {"model": str(rng.choice(["WS2", "MoS2"])), "armchair": f"{rng.uniform(0, 60)} deg"}
    stack = [{"sheet": sheet, "shapes": stripes(rng, period)}]
    return study(rng, period, stack, (500, 1300)) | {"process": "SHG"}


def ribbons_on_gratings(rng: Generator) -> Spec:
    """Most lie across a permittivity step."""
    period = rng.uniform(200, 1500)
    stack = [{"sheet": graphene(rng), "shapes": stripes(rng, period)[:1]}]
    stack.append(grating(rng, period, lambda rng: {"n": rng.uniform(1, 2.2)}))
    spec = study(rng, period, stack, (600 * period**0.5, 1500 * period**0.5))
    return spec


def fourier_ribbons(rng: Generator) -> Spec:
    period = rng.uniform(200, 4000)
    stack = [{"sheet": graphene(rng), "shapes": stripes(rng, period)[:1]}]
    spec = study(rng, period, stack, (600 * period**0.5, 1500 * period**0.5))
    return spec | {"numerics": {"sheets": "fourier", "max_orders": 107}}


def outline(rng: Generator, period: float) -> Spec:
    width, height = (nm(side) for side in period * rng.uniform(0.3, 0.8, 2))
    return {"disk": width} if rng.random() < 0.6 else {"rectangle": [width, height]}


def pillars(rng: Generator) -> Spec:
    period = rng.uniform(300, 700)
    shape = outline(rng, period) | {"material": {"n": rng.uniform(1.3, 2.5)}}
    layer = {"layer": {"n": 1}, "thickness": nm(rng.uniform(50, 300)), "shapes": [shape]}
    spec = study(rng, period, [layer], (700, 1500))
    # Normal incidence keeps the reference affordable.
    spec["source"] |= {"theta": "0 deg"}
    return spec | {"period": [nm(period)] * 2}


def graphene_patches(rng: Generator) -> Spec:
    period = rng.uniform(150, 600)
    stack = [{"sheet": graphene(rng), "shapes": [outline(rng, period)]}]
    spec = study(rng, period, stack, (400 * period**0.5, 1200 * period**0.5))
    return spec | {"period": [nm(period)] * 2}


def metal(rng: Generator) -> Spec:
    return {"epsilon": complex(-(10 ** rng.uniform(1, 2.5)), rng.uniform(0.5, 8))}


def sheets_over_metal(rng: Generator) -> Spec:
    period, ridge = rng.uniform(300, 900), metal(rng)
    ridges = grating(rng, period / 4, lambda _: ridge) | {"layer": {"n": 1}}
    spacer = {"layer": {"n": rng.uniform(1, 1.8)}, "thickness": nm(10 ** rng.uniform(-0.5, 1.3))}
    spec = study(rng, period, [{"sheet": "WS2"}, spacer, ridges], (700, 1300))
    return spec | {"process": "SHG"} | ({"substrate": ridge} if rng.random() < 0.5 else {})


def buried_metal(rng: Generator) -> Spec:
    """Just outside the range in which a corner's field has no limit."""
    period, host = rng.uniform(150, 500), rng.uniform(1.5, 3)
    ridge = {"epsilon": complex(-host * rng.uniform(3.2, 5), rng.uniform(0.3, 1))}
    layer = grating(rng, period, lambda _: ridge) | {"layer": {"epsilon": host}}
    return study(rng, period, [layer], (450, 800))


def slope(rng: Generator, period: float, material: Spec, height: float) -> Spec:
    top, bottom = sorted(period * rng.uniform(0.05, 0.95, 2))
    shape = {"stripe": nm(top), "bottom": {"stripe": nm(bottom)}, "material": material}
    profile = str(rng.choice(["straight", "straight", "sine", "dome"]))
    return {"layer": {"n": 1}, "thickness": nm(height), "shapes": [shape], "profile": profile}


def dielectric_slopes(rng: Generator) -> Spec:
    period = rng.uniform(300, 1000)
    layer = slope(rng, period, {"n": rng.uniform(1.4, 3.5)}, period * rng.uniform(0.1, 0.5))
    return study(rng, period, [layer], (600, 1500))


def metal_staircases(rng: Generator) -> Spec:
    period = rng.uniform(300, 800)
    layer = slope(rng, period, metal(rng), rng.uniform(20, 100)) | {
        "slices": int(rng.integers(3, 9))
    }
    spec = study(rng, period, [layer], (600, 1500))
    spec["source"] |= {"phi": "0 deg"}
    return spec


def on_lattice(rng: Generator, period: float, stack: list[Spec], band: tuple[float, float]) -> Spec:
    """Mostly at normal incidence, which keeps the reference affordable."""
    spec = study(rng, period, stack, band)
    theta = rng.choice([0, 0, 0, rng.uniform(0, 40)])
    spec["source"] |= {
        "theta": f"{theta} deg",
        "phi": "0 deg",
        "polarization": str(rng.choice(["TE", "TM"])),
    }
    return spec | {"period": [nm(period)] * 2}


def posts(rng: Generator, period: float, inside: Spec, outside: Spec, height: float) -> Spec:
    shape = outline(rng, period) | {"material": inside}
    return {"layer": outside, "thickness": nm(height), "shapes": [shape]}


def silicon_pillars(rng: Generator) -> Spec:
    period = rng.uniform(400, 700)
    layer = posts(rng, period, {"epsilon": 12.3}, {"n": 1}, rng.uniform(100, 300))
    return on_lattice(rng, period, [layer], (1100, 1700))


def sheets_on_silicon(rng: Generator) -> Spec:
    spec = silicon_pillars(rng)
    spec["source"] |= {"theta": "0 deg"}
    return spec | {"stack": [{"sheet": "WS2"}, *spec["stack"]], "process": "SHG"}


def metal_particles(rng: Generator) -> Spec:
    period = rng.uniform(250, 600)
    return on_lattice(
        rng, period, [posts(rng, period, metal(rng), {"n": 1}, rng.uniform(25, 80))], (700, 1500)
    )


def holes_in_metal(rng: Generator) -> Spec:
    period = rng.uniform(350, 700)
    return on_lattice(
        rng, period, [posts(rng, period, {"n": 1}, metal(rng), rng.uniform(40, 300))], (600, 1300)
    )


def holes_in_graphene(rng: Generator) -> Spec:
    period = rng.uniform(150, 600)
    stack = [{"sheet": graphene(rng), "holes": [outline(rng, period)]}]
    return on_lattice(rng, period, stack, (500 * period**0.5, 1500 * period**0.5))


FAMILIES = {
    family.__name__: family
    for family in (
        dielectric_gratings,
        metal_gratings,
        sheets_on_gratings,
        graphene_ribbons,
        tmdc_ribbons,
        ribbons_on_gratings,
        fourier_ribbons,
        sheets_over_metal,
        buried_metal,
        dielectric_slopes,
        metal_staircases,
        pillars,
        graphene_patches,
        silicon_pillars,
        sheets_on_silicon,
        metal_particles,
        holes_in_metal,
        holes_in_graphene,
    )
}
# Of these, a third as many are solved.
COSTLY = (
    "dielectric_slopes",
    "metal_staircases",
    *list(FAMILIES)[list(FAMILIES).index("pillars") :],
)
