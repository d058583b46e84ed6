# yaml-language-server: $schema=../../study.schema.json
# WS₂ on pairs of unequal silicon bars, whose quasi-bound state makes one narrow line.
period: [850 nm, 850 nm]
cover: {n: 1}
stack:
  - sheet: {model: WS2, chi2: 1140 pm/V}
  - layer: {n: 1}
    thickness: 270 nm
    shapes:
      - {rectangle: [650 nm, 190 nm], material: {epsilon: 12.3}}
      - {rectangle: [550 nm, 190 nm], center: [0 nm, 425 nm], material: {epsilon: 12.3}}
substrate: {epsilon: 2.1}
source: {wavelength: $wavelength, polarization: TM, intensity: 1e12 W/m^2}
process: SHG
sweep:
  wavelength: {start: 1480 nm, stop: 1580 nm, count: 1001}
numerics: {tolerance: 0.1}
interpolate: {along: wavelength}
