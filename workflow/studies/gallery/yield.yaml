# yaml-language-server: $schema=../../study.schema.json
# An antireflection grating, made a thousand times with errors in its height and width.
period: 300 nm
cover: {n: 1}
stack:
  - layer: {n: 1}
    thickness: $height
    shapes: [{stripe: $width, material: {n: 1.5}}]
substrate: {n: 1.5}
source: {wavelength: 633 nm, polarization: TE}
sweep:
  sample:
    samples: 1000
    seed: 1
    draw: {height: {mean: 130 nm, sd: 8 nm}, width: {mean: 115 nm, sd: 12 nm}}
