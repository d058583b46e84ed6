# yaml-language-server: $schema=../../study.schema.json
# WS₂ on a gold grating, behind a thin spacer. The surface plasmon lifts its SH as the light tilts.
period: 1100 nm
cover: {n: 1}
stack:
  - sheet: WS2
  - {layer: {n: 1.7}, thickness: 3 nm}
  - layer: {n: 1}
    thickness: 55 nm
    shapes: [{stripe: 750 nm, material: &gold {epsilon: 9, drude: {plasma: 8.9 eV, damping: 70 meV}}}]
substrate: *gold
source: {wavelength: $wavelength, theta: $theta, polarization: TM, intensity: 1e11 W/m^2}
process: SHG
numerics: {tolerance: 1e-2}
sweep:
  theta: {start: 0 deg, stop: 20 deg, count: 21}
  wavelength: {start: 1250 nm, stop: 1550 nm, count: 401}
interpolate: {along: wavelength}
