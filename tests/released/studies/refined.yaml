# A guided-mode resonance that is narrower than the grid.
period: 400 nm
cover: {n: 1}
stack:
  - layer: {n: 2}
    thickness: 150 nm
    shapes: [{stripe: 200 nm, material: {n: 1.8}}]
substrate: {n: 1.46}
source: {wavelength: $wavelength, theta: $theta, polarization: TE}
numerics: {orders: 7}
sweep:
  theta: [0 deg, 2 deg]
  wavelength: {start: 640 nm, stop: 720 nm, count: 11}
refine: {along: wavelength, budget: 30, rounds: 3}
