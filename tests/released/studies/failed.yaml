# Its material raises at one wavelength and gives NaN at another, while FILM_HAS_A_GAP is set.
period: 300 nm
cover: {n: 1}
stack:
  - {layer: {python: "gapped_film:permittivity"}, thickness: $height}
substrate: {n: 1.5}
source: {wavelength: $wavelength, polarization: TE}
numerics: {orders: 1}
sweep:
  height: [100 nm, 150 nm]
  wavelength: {start: 500 nm, stop: 550 nm, step: 10 nm}
