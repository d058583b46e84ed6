# yaml-language-server: $schema=../../study.schema.json
# The WS₂ grating, to be tuned for the most SH from a pump at 800 nm with `sheetwave optimize`.
period: $period
cover: {n: 1}
stack:
  - sheet: WS2
  - layer: {n: 2}
    thickness: $height
    shapes: [{stripe: $fill * $period, material: {n: 1.5}}]
substrate: {n: 1.46}
source: {wavelength: 800 nm, polarization: TE, intensity: 1e10 W/m^2}
process: SHG
outputs: [enhancement]
sweep:
  period: {start: 420 nm, stop: 540 nm, count: 16}
  height: {start: 80 nm, stop: 300 nm, count: 17}
  fill: {start: 0.1, stop: 0.9, count: 17}
optimize: {vary: [period, height, fill], maximize: enhancement, trials: 450}
