# A metal grating with a tolerance. Its store was interrupted after the first few points.
period: 600 nm
cover: {n: 1}
stack:
  - layer: {n: 1}
    thickness: 40 nm
    shapes: [{stripe: 300 nm, material: {epsilon: -25+1.6j}}]
substrate: {n: 1.46}
source: {wavelength: $wavelength, polarization: TM}
numerics: {tolerance: 3e-3}
sweep:
  wavelength: {start: 700 nm, stop: 810 nm, count: 12}
