# yaml-language-server: $schema=../../study.schema.json
# A model sheet that absorbs along x, between two uniaxial flakes, over all directions of the light.
cover: {n: 1}
stack:
  - &flake {layer: {n: [2.1, 2.1, 1.6]}, thickness: 10 nm}
  - sheet: {conductance: {xx: 2e-4 S, yy: 1e-5 S}}
  - *flake
substrate: {n: 1.46}
source: {wavelength: 800 nm, kx: $kx, ky: $ky, polarization: TE}
sweep:
  ky: {start: -1, stop: 1, count: 100}
  kx: {start: -1, stop: 1, count: 100}
plot: {panels: [{var: A}]}
