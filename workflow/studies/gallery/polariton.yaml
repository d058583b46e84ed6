# yaml-language-server: $schema=../../study.schema.json
# WS₂ in the middle of a Bragg cavity. Tilting the light tunes the cavity through the A exciton.
cover: {n: 1}
stack:
  - repeat: 6
    stack:
      - {layer: {n: 2.3}, thickness: 69.3 nm}
      - {layer: {n: 1.45}, thickness: 110 nm}
  - {layer: {n: 2.3}, thickness: 69.3 nm}
  - {layer: {n: 1.45}, thickness: 110 nm}
  - sheet: WS2
  - {layer: {n: 1.45}, thickness: 110 nm}
  - repeat: 9
    stack:
      - {layer: {n: 2.3}, thickness: 69.3 nm}
      - {layer: {n: 1.45}, thickness: 110 nm}
substrate: {n: 1.45}
source: {wavelength: $energy, theta: $theta, polarization: TE}
sweep:
  theta: {start: 0 deg, stop: 36 deg, count: 73}
  energy: {start: 1.92 eV, stop: 2.1 eV, count: 361}
plot: {x: theta, y: energy, panels: [{var: R, branches: R}]}
