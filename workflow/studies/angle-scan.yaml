# yaml-language-server: $schema=../study.schema.json
# Six graphene ribbons on a grating waveguide. Tilting the light splits the TM₀ mode into two
# branches, which sweep across the ribbons' plasmons.
name: angle-scan
period: 5.5 um
cover: {n: 1}
stack:
  - sheet: {model: graphene, fermi_level: 0.6 eV, relaxation_time: 39.78873577 fs}
    shapes:
      - {stripe: 230 nm, center: -0.69 um}
      - {stripe: 230 nm, center: 0 um}
      - {stripe: 230 nm, center: 0.69 um}
      - {stripe: 230 nm, center: 2.06 um}
      - {stripe: 230 nm, center: 2.75 um}
      - {stripe: 230 nm, center: 3.44 um}
  - layer: {n: 2}
    thickness: 1.5 um
    shapes:
      - {stripe: 2.75 um, center: 0 um, material: {n: 1.8}}
substrate: {n: 1.46}
source:
  wavelength: $wavelength
  theta: $theta
  phi: 0 deg
  polarization: TM
  intensity: 1e12 W/m^2
process: THG
numerics: {orders: 19, basis: 11, harmonic_basis: 21}
sweep:
  theta: {start: 0 deg, stop: 20 deg, count: 201}
  wavelength: {start: 6 um, stop: 9 um, count: 601}
refine: {along: wavelength, budget: 16000, rounds: 8}
interpolate: {along: wavelength}
plot:
  panels: [{var: "A:log", limits: [0.0025, 0.01]}, {var: harmonic}]
