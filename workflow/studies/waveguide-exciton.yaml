# yaml-language-server: $schema=../study.schema.json
# A WS₂ monolayer on a grating waveguide, whose guided modes cross the A exciton as it grows taller.
name: waveguide-exciton
period: 400 nm
cover: {n: 1}
stack:
  - sheet: WS2
  - layer: {n: 2}
    thickness: $height
    shapes:
      - {stripe: 200 nm, center: 0 nm, material: {n: 1.8}}
substrate: {n: 1.46}
source:
  wavelength: $wavelength
  theta: 0 deg
  phi: 0 deg
  polarization: TM
  intensity: 1e12 W/m^2
process: SHG
numerics: {orders: 25}
sweep:
  height: {start: 50 nm, stop: 300 nm, count: 501}
  wavelength: {start: 200 nm, stop: 700 nm, count: 1001}
refine: {along: wavelength, budget: 6000, rounds: 2}
plot:
  panels:
    - {var: R}
    - {var: harmonic}
    - {var: A, sel: [wavelength=590:645, height=90:230], branches: A}
